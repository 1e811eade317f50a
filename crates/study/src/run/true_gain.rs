//! The information gain without linearisation, beside the linearised one.

use std::ops::ControlFlow;

use bayes::NoiseFactor;
use eig::{Estimate, TrueGainOptions};
use roed::WorstCase;

use super::utilities::{ScenarioUtility, Utilities};
use crate::error::{Error, Result};
use crate::results::{GainBracket, TrueGain};
use crate::samples::Job;
use crate::setup::Physics;
use crate::text::number;
use crate::{Event, Options, Stage, Study};

/// A linearised gain this close to the bracket, as a share of it, has held, however small the standard errors.
const CLOSE: f64 = 0.02;

/// A bracket wider than this share confirms nothing.
const WIDE: f64 = 0.1;

/// A design and its worst case.
pub type Case<'a> = (&'a [usize], &'a WorstCase);

/// Refuses, before any long work, a problem whose true gain nothing tells.
pub fn check(study: &Study, options: &Options<'_>) -> Result<()> {
    let is_unknown =
        |physics: &Physics| matches!(physics, Physics::Files(files) if files.samples() > 1 || files.runs().is_some());
    if options.true_gain && study.scenarios.iter().any(|scenario| is_unknown(&scenario.physics)) {
        let cause = "the true gain takes runs of the model, and these sensitivities come from files; do without it";
        return Err(study.problem.source.fail("model", cause));
    }
    Ok(())
}

pub fn assess(job: Job<'_>, utilities: &Utilities<'_>, chosen: Case<'_>, nominal: Case<'_>) -> Result<TrueGain> {
    let (own, linearized) = (bracket(job, utilities, chosen)?, linearized(job.study, utilities, chosen)?);
    let nominal = if nominal.0 == chosen.0 { own.clone() } else { bracket(job, utilities, nominal)? };
    let (held, statement) = if job.study.problem.is_linear() {
        (Some(true), format!("The model is linear, so its gain of {} nats is exact.", number(linearized.value)))
    } else if job.study.problem.has_simulator() {
        verdict(&own, &linearized)
    } else {
        (
            None,
            "One Jacobian is a linear model, whose gain is exact; it cannot tell whether the real one is linear."
                .into(),
        )
    };
    let GainBracket { lower, upper, standard_error } = own;
    Ok(TrueGain { lower, upper, standard_error, nominal, linearized: linearized.value, held, statement })
}

fn linearized(study: &Study, utilities: &Utilities<'_>, (design, worst): Case<'_>) -> Result<Estimate> {
    let (samples, sensors) = (&utilities.samples[worst.scenario()], &study.candidates.sensors);
    ScenarioUtility::of(eig::Criterion::InformationGain, study, samples, study.criterion_noise(), sensors)?
        .estimate(design, &worst.theta)
}

fn bracket(job: Job<'_>, utilities: &Utilities<'_>, (design, worst): Case<'_>) -> Result<GainBracket> {
    let study = job.study;
    let (Physics::Simulator(simulator), false) =
        (&study.scenarios[worst.scenario()].physics, study.problem.is_linear())
    else {
        let exact = linearized(study, utilities, (design, worst))?.value;
        return Ok(GainBracket { lower: exact, upper: exact, standard_error: 0.0 });
    };
    job.begin(Stage::Bracketing);
    let noise = NoiseFactor::new(&study.noise, &worst.theta, &study.candidates.sensors.readings(design)?)?;
    let options = TrueGainOptions::default().with_seed(study.problem.seed());
    let found = eig::true_gain(&*simulator.model, &*simulator.prior, &noise, &options, |progress| {
        job.tell(Event::Samples { done: progress.solved, total: progress.total });
        if (job.is_cancelled)() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    let found =
        found.map_err(|error| if matches!(error, eig::Error::Stopped) { Error::Cancelled } else { error.into() })?;
    Ok(GainBracket { lower: found.lower, upper: found.upper, standard_error: found.standard_error.unwrap_or(0.0) })
}

fn verdict(truth: &GainBracket, linearized: &Estimate) -> (Option<bool>, String) {
    let error = truth.standard_error.hypot(linearized.standard_error.unwrap_or(0.0));
    let distance = (truth.lower - linearized.value).max(linearized.value - truth.upper);
    let (held, finding) = if distance > (2.0 * error).max(CLOSE * truth.upper) {
        (Some(false), "The linearisation did not hold")
    } else if truth.upper - truth.lower > WIDE * truth.upper {
        (None, "The bracket is too wide to tell whether the linearisation held")
    } else {
        (Some(true), "The linearisation held")
    };
    let [linearized, lower, upper] = [linearized.value, truth.lower, truth.upper].map(number);
    let figures = format!("it gives {linearized} nats, and the true gain lies between {lower} and {upper}");
    (held, format!("{finding}: {figures}, with a standard error of {error:.2} on their difference."))
}
