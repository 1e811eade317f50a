//! How much of a result may be owed to its samples.

use eig::Estimate;

use super::choice::{Choice, Decision};
use super::context::Run;
use crate::error::Result;
use crate::results::Sampling;

const RIVALS: usize = 32;

/// The first two fields are shares of the design's gain.
pub struct SamplingError {
    /// The standard error of the value.
    error: f64,
    /// How much better another design may be on endless samples.
    possible_gain: Option<f64>,
    /// The greatest standard error of a standard deviation that has a target, as a share of it.
    in_targets: f64,
}

/// A design that gains nothing has no error to speak of.
fn share(amount: f64, gain: f64) -> f64 {
    if gain > 0.0 { amount / gain } else { 0.0 }
}

impl SamplingError {
    pub fn of(run: Run<'_>, decision: &Decision<'_>) -> Result<Self> {
        let gain = match decision.reported.by_runs {
            Some(_) => decision.reported.value,
            None => decision.utilities.objective(run)?.gain(&decision.choice.worst),
        };
        let error = decision.standard_error()?.unwrap_or(0.0);
        let possible_gain = possible_gain(run, decision)?.map(|amount| share(amount, gain));
        let of_targets =
            decision.targets.iter().map(|target| share(target.standard_error.unwrap_or(0.0), target.worst_std));
        Ok(Self { error: share(error, gain), possible_gain, in_targets: of_targets.fold(0.0, f64::max) })
    }

    /// The error of one value, with no look at other designs.
    pub fn of_value(estimate: &Estimate, offset: f64) -> Self {
        Self {
            error: share(estimate.standard_error.unwrap_or(0.0), estimate.value - offset),
            possible_gain: None,
            in_targets: 0.0,
        }
    }

    /// How many times as many samples it takes to reach `precision`.
    pub fn shortfall(&self, precision: f64) -> f64 {
        let largest = self.error.max(self.possible_gain.unwrap_or(0.0)).max(self.in_targets);
        (largest / precision).powi(2)
    }
}

/// Gives `None` for a design that was given, and where the samples are too few or cannot be paired.
fn possible_gain(run: Run<'_>, decision: &Decision<'_>) -> Result<Option<f64>> {
    let utilities = &decision.utilities;
    let Choice { design, worst, runners_up, .. } = &decision.choice;
    let samples = decision.samples();
    let are_paired = utilities.estimators.iter().all(|estimator| estimator.count() == samples);
    if !decision.choice.is_chosen_by_value() || samples < eig::FEWEST_TO_COMPARE || !are_paired {
        return Ok(None);
    }
    let Some(own) = utilities.deviations(design, worst)? else { return Ok(None) };
    let mut comparisons = Vec::new();
    for rival in roed::rivals(&utilities.objective(run)?, run.space, design, worst, runners_up, RIVALS)? {
        let Some(theirs) = utilities.deviations(&rival.design, &rival.worst_case)? else { return Ok(None) };
        let differences = theirs.iter().zip(&own).map(|(theirs, own)| theirs - own).collect();
        comparisons.push((rival.worst_case.value - worst.value, differences));
    }
    Ok(eig::possible_gain(&comparisons, run.study.spec.seed)?)
}

/// What a result says of its sampling error, or `None` with a single sample.
pub fn report(run: Run<'_>, decision: &Decision<'_>) -> Result<Option<Sampling>> {
    let samples = decision.samples();
    if samples == 1 {
        return Ok(None);
    }
    let found = SamplingError::of(run, decision)?;
    let shortfall = run.study.spec.sampling.precision().map_or(0.0, |precision| found.shortfall(precision));
    let capped = samples == run.study.plan.most_samples && shortfall > 1.0;
    let needed = (samples as f64 * shortfall).ceil().min(1e15) as u64;
    Ok(Some(Sampling {
        relative_error: found.error,
        possible_gain: found.possible_gain,
        capped,
        samples_needed: if capped { Some(needed) } else { None },
    }))
}
