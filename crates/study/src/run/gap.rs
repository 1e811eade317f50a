//! A bound on how much better any other design can be.

use roed::{GapOptions, WorstCase};

use super::choice::{Choice, Decision};
use super::context::Run;
use super::utilities::Utilities;
use crate::error::Result;
use crate::estimators::Setting;
use crate::results::Gap;

/// The bound gets at least this many seconds of one core, by a count of its work.
const LEAST_SECONDS: f64 = 0.4;
/// In a long run, it gets this share of the work.
const SHARE_OF_RUN: f64 = 0.1;

/// Gives `None` for a design that was given, and where no bound is known.
pub fn bound(run: Run<'_>, decision: &Decision<'_>) -> Result<Option<Gap>> {
    let Choice { design, worst, proof, .. } = &decision.choice;
    if !decision.choice.is_chosen_by_value() || run.study.spec.route.only_ranks() {
        return Ok(None);
    }
    if proof.as_ref().is_some_and(|proof| proof.optimality.proven) {
        return Ok(Some(described(run, worst, worst.value, 0.0)));
    }
    let seconds_of_run = 1e-9 * decision.samples() as f64 * run.study.plan.work_per_sample;
    let options = GapOptions::default().with_effort(LEAST_SECONDS.max(SHARE_OF_RUN * seconds_of_run));
    let bounds = [
        roed::gap(&decision.utilities.objective(run)?, run.space, design, worst, &options)?,
        at_worst_time_scale(run, decision, &options)?,
        proof.as_ref().and_then(|proof| proof.gap),
    ];
    let tightest = bounds.into_iter().flatten().min_by(|a, b| a.relative.total_cmp(&b.relative));
    Ok(tightest.map(|gap| described(run, worst, gap.upper_bound, gap.relative)))
}

fn described(run: Run<'_>, worst: &WorstCase, upper_bound: f64, relative: f64) -> Gap {
    let spec = &run.study.spec;
    if !spec.criterion.needs().is_share_of_variance || spec.is_relative {
        return Gap { upper_bound, relative, relative_std: None };
    }
    let remaining = 1.0 - worst.value;
    let kept = if remaining > 0.0 { ((1.0 - upper_bound) / remaining).clamp(0.0, 1.0) } else { 1.0 };
    Gap { upper_bound, relative, relative_std: Some(1.0 - kept.sqrt()) }
}

/// No design's worst case exceeds its value at one time scale, where the noise can be made independent and the
/// relaxation is far tighter.
fn at_worst_time_scale(run: Run<'_>, decision: &Decision<'_>, options: &GapOptions) -> Result<Option<roed::Gap>> {
    let study = run.study;
    let Choice { design, worst, .. } = &decision.choice;
    let is_uncertain = study.spec.noise.time_scale.is_some() && study.layout.recombined_noise.is_none();
    if !is_uncertain || !study.plan.can_copy_samples() {
        return Ok(None);
    }
    let uncertainty = &study.layout.uncertainty;
    let Some((matrix, noise)) = uncertainty.noise().innovations(uncertainty.noise_part(&worst.theta)) else {
        return Ok(None);
    };
    let mut estimators = Vec::new();
    for estimator in decision.utilities.estimators {
        let Some(recombined) = estimator.recombined(&matrix, &noise)? else { return Ok(None) };
        estimators.push(recombined);
    }
    let setting = Setting { noise: &noise, ..Setting::of(study) };
    let utilities = Utilities::new(&estimators, &setting)?.relative_to(decision.utilities.own_best.clone());
    Ok(roed::gap(&utilities.objective(run)?, run.space, design, worst, options)?)
}
