//! The information gain without linearisation, beside the linearised one.

use std::ops::ControlFlow;

use eig::{Estimate, TrueGainOptions};
use roed::WorstCase;

use super::alternatives::Rival;
use super::choice::Decision;
use super::context::Run;
use crate::choices::Criterion;
use crate::error::{Error, Result};
use crate::estimators::Setting;
use crate::models::Forward;
use crate::needs::{Ability, Purpose};
use crate::observer::{Event, Stage};
use crate::options::Options;
use crate::results::{GainBracket, TrueGain};
use crate::study::Study;
use crate::text::number;

/// A linearised gain this close to the bracket, as a share of it, has held, however small the standard errors.
const CLOSE: f64 = 0.02;

/// A bracket wider than this share confirms nothing.
const WIDE: f64 = 0.1;

/// Refuses, before any long work, a problem whose true gain nothing tells.
pub fn check(study: &Study, options: &Options<'_>) -> Result<()> {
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

pub fn assess(run: Run<'_>, decision: &Decision<'_>, nominal: &Rival) -> Result<TrueGain> {
    let choice = &decision.choice;
    let own = bracket(run, decision, &choice.design, &choice.worst)?;
    let linearized = linearized(run, decision, &choice.design, &choice.worst)?;
    let nominal = if nominal.design == choice.design {
        own.clone()
    } else {
        bracket(run, decision, &nominal.design, &nominal.worst)?
    };
    let Verdict { held, statement } = verdict(run, &own, &linearized);
    let GainBracket { lower, upper, standard_error } = own;
    Ok(TrueGain { lower, upper, standard_error, nominal, linearized: linearized.value, held, statement })
}

/// The information gain that the run's samples give, whatever its criterion.
fn linearized(run: Run<'_>, decision: &Decision<'_>, design: &[usize], worst: &WorstCase) -> Result<Estimate> {
    let setting = Setting { criterion: Criterion::InformationGain, installed: None, ..Setting::of(run.study) };
    decision.utilities.estimators[worst.scenario()].utility(&setting)?.estimate(design, &worst.theta)
}

fn bracket(run: Run<'_>, decision: &Decision<'_>, design: &[usize], worst: &WorstCase) -> Result<GainBracket> {
    let study = run.study;
    let simulator = match study.forwards[worst.scenario()].simulator() {
        Some(simulator) if !study.spec.offers.is_linear => simulator,
        _ => {
            let exact = linearized(run, decision, design, worst)?.value;
            return Ok(GainBracket { lower: exact, upper: exact, standard_error: 0.0 });
        }
    };
    run.begin(Stage::Bracketing);
    let noise = study.layout.uncertainty.noise_at(&worst.theta, &study.layout.candidates.readings_of(design)?)?;
    let options = TrueGainOptions::default().with_seed(study.spec.seed);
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

fn verdict(run: Run<'_>, truth: &GainBracket, linearized: &Estimate) -> Verdict {
    let offers = run.study.spec.offers;
    let gain = number(linearized.value);
    if offers.is_linear {
        return Verdict {
            held: Some(true),
            statement: format!("The model is linear, so its gain of {gain} nats is exact."),
        };
    }
    if !offers.can_run() {
        let statement =
            "One Jacobian is a linear model, whose gain is exact; it cannot tell whether the real one is linear.";
        return Verdict { held: None, statement: statement.into() };
    }
    let error = truth.standard_error.hypot(linearized.standard_error.unwrap_or(0.0));
    let distance = (truth.lower - linearized.value).max(linearized.value - truth.upper);
    let held = if distance > (2.0 * error).max(CLOSE * truth.upper) {
        Some(false)
    } else if truth.upper - truth.lower > WIDE * truth.upper {
        None
    } else {
        Some(true)
    };
    let finding = match held {
        Some(false) => "The linearisation did not hold",
        None => "The bracket is too wide to tell whether the linearisation held",
        Some(true) => "The linearisation held",
    };
    let statement = format!(
        "{finding}: it gives {gain} nats, and the true gain lies between {} and {}, with a standard error of {error:.2} \
         on their difference.",
        number(truth.lower),
        number(truth.upper)
    );
    Verdict { held, statement }
}
