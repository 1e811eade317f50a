//! The information gain without linearisation, beside the linearised one.

use std::ops::ControlFlow;

use eig::{Ensemble, Estimate, GramUtility, Request, Sampler, Sensors, TrueGainOptions};
use rayon::prelude::*;
use roed::WorstCase;

use super::alternatives::Rival;
use super::choice::{Choice, Decision};
use super::context::Run;
use crate::choices::Criterion;
use crate::error::{Error, Result};
use crate::estimators::Setting;
use crate::models::{Forward, Simulator};
use crate::needs::{Ability, FIRST_SAMPLES, Purpose, TRUE_GAIN_RUNS};
use crate::observer::{Event, Stage};
use crate::options::Options;
use crate::results::{GainBracket, TrueGain};
use crate::study::Study;
use crate::text::number;

/// A linearised gain this close to the bracket, as a share of it, has held, however small the standard errors.
const CLOSE: f64 = 0.02;

/// A bracket or an error wider than this share confirms nothing.
const WIDE: f64 = 0.1;
/// The linearised gain is a mean over at most this many samples that are taken for it alone.
const MOST_SAMPLES_ANEW: usize = 512;

/// Refuses, before any long work, a problem whose true gain nothing tells.
pub fn check(study: &Study, options: &Options<'_>) -> Result<()> {
    if options.true_gain && study.spec.data.is_some() && !study.spec.offers.is_linear {
        let cause = "the true gain is bracketed on draws from the prior, which know nothing of the data; do without it";
        return Err(study.spec.source.fail_whole(cause));
    }
    if options.true_gain && !study.forwards.iter().all(|forward| has_true_gain(&**forward)) {
        let cause = "the true gain takes runs of the model, and these sensitivities come from files; do without it";
        return Err(study.spec.source.fail("model", cause));
    }
    Ok(())
}

/// A single linearisation is itself a linear model, whose gain is known.
fn has_true_gain(forward: &dyn Forward) -> bool {
    let offers = forward.offers();
    offers.serves(Purpose::TrueGain) || (offers.has(Ability::Linearizations) && forward.sample_count() == Some(1))
}

pub fn assess(run: Run<'_>, decision: &Decision<'_>, nominal: &Rival, is_exact: bool) -> Result<TrueGain> {
    let Choice { design, worst, .. } = &decision.choice;
    let working = &decision.utilities.at(worst).working(design, &worst.theta)?;
    let own = bracket(run, decision, working, worst, is_exact)?;
    let claim = linearized(run, decision, working, worst)?;
    let nominal = if nominal.design == *design {
        own.clone()
    } else {
        let working = decision.utilities.at(&nominal.worst).working(&nominal.design, &nominal.worst.theta)?;
        bracket(run, decision, &working, &nominal.worst, is_exact)?
    };
    let Verdict { held, statement } = verdict(run, &own, &claim, is_exact);
    let GainBracket { lower, upper, standard_error } = own;
    Ok(TrueGain { lower, upper, standard_error, nominal, linearized: claim.value, held, statement })
}

/// The linearised information gain, whatever the run's criterion.
fn linearized(run: Run<'_>, decision: &Decision<'_>, design: &[usize], worst: &WorstCase) -> Result<Estimate> {
    if run.study.spec.route.only_ranks()
        && let Some(simulator) = run.study.forwards[worst.scenario()].simulator()
    {
        return linearized_anew(run, simulator, design, worst);
    }
    let setting = Setting { criterion: Criterion::InformationGain, installed: None, ..Setting::of(run.study) };
    decision.utilities.estimators[worst.scenario()].utility(&setting)?.estimate(design, &worst.theta)
}

/// The same for a run that has no linearisations, from some on the design's readings alone.
fn linearized_anew(run: Run<'_>, simulator: &Simulator, design: &[usize], worst: &WorstCase) -> Result<Estimate> {
    let layout = &run.study.layout;
    let readings = layout.candidates.readings_of(design)?;
    // A sample needs a reading, although the design may have none.
    let covered = if readings.is_empty() { &[0][..] } else { &readings };
    let sampler = Sampler::at_prior_draws(&*simulator.model, &*simulator.prior, run.study.spec.seed);
    let request = Request::new(covered.iter().copied());
    // By differences, they would take no more runs than the bracket's table does.
    let count = (TRUE_GAIN_RUNS / (2 * simulator.model.parameter_count() + 1)).clamp(FIRST_SAMPLES, MOST_SAMPLES_ANEW);
    let samples = (0..count).into_par_iter().map(|index| {
        simulator.with_redraws(index, |draw| {
            let sample = sampler.point(draw).and_then(|point| sampler.sample(&point, &request));
            sample.map_err(|source| Error::Sample { index, source })
        })
    });
    let ensemble = Ensemble::new(samples.collect::<Result<_>>()?)?;
    let noise = layout.uncertainty.noise().subset(covered)?;
    let utility = GramUtility::new(&ensemble, &noise, Sensors::single(covered.len()), eig::Criterion::InformationGain)?;
    let all: Vec<usize> = (0..readings.len()).collect();
    Ok(utility.estimate(&all, layout.uncertainty.noise_part(&worst.theta))?)
}

fn bracket(
    run: Run<'_>,
    decision: &Decision<'_>,
    design: &[usize],
    worst: &WorstCase,
    is_exact: bool,
) -> Result<GainBracket> {
    let simulator = match run.study.forwards[worst.scenario()].simulator() {
        Some(simulator) if !is_exact => simulator,
        _ => {
            let exact = linearized(run, decision, design, worst)?.value;
            return Ok(GainBracket { lower: exact, upper: exact, standard_error: 0.0 });
        }
    };
    run.begin(Stage::Bracketing);
    let noise = run.noise_on(design, &worst.theta)?;
    let options = TrueGainOptions::default().with_seed(run.study.spec.seed).with_table_runs(TRUE_GAIN_RUNS);
    let found = eig::true_gain(&*simulator.model, &*simulator.prior, &noise, &options, |progress| {
        run.tell(Event::Samples { done: progress.solved, total: progress.total });
        if (run.is_cancelled)() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    let found = match found {
        Err(eig::Error::Stopped) => return Err(Error::Cancelled),
        other => other?,
    };
    Ok(GainBracket { lower: found.lower, upper: found.upper, standard_error: found.standard_error.unwrap_or(0.0) })
}

struct Verdict {
    held: Option<bool>,
    statement: String,
}

fn verdict(run: Run<'_>, truth: &GainBracket, claim: &Estimate, is_exact: bool) -> Verdict {
    let spec = &run.study.spec;
    let gain = number(claim.value);
    if is_exact {
        return Verdict {
            held: Some(true),
            statement: format!("The model is linear, so its gain of {gain} nats is exact."),
        };
    }
    if !spec.offers.can_run() {
        let statement =
            "One Jacobian is a linear model, whose gain is exact; it cannot tell whether the real one is linear.";
        return Verdict { held: None, statement: statement.into() };
    }
    let held = holds(truth, claim);
    let finding = match held {
        Some(false) => "The linearisation did not hold",
        None => "The bracket or the samples' error is too wide to tell whether the linearisation held",
        Some(true) => "The linearisation held",
    };
    let (lower, upper) = truth.with_error();
    let statement = format!(
        "{finding}: it gives {gain} nats, and the true gain lies between {} and {}, allowing for two standard errors.",
        number(lower),
        number(upper)
    );
    Verdict { held, statement }
}

fn holds(truth: &GainBracket, claim: &Estimate) -> Option<bool> {
    let error = truth.standard_error.hypot(claim.standard_error.unwrap_or(0.0));
    let distance = (truth.lower - claim.value).max(claim.value - truth.upper);
    if distance > (2.0 * error).max(CLOSE * truth.upper) {
        Some(false)
    } else if (truth.upper - truth.lower).max(2.0 * error) > WIDE * truth.upper {
        None
    } else {
        Some(true)
    }
}
