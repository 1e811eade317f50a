//! What a reader must know before relying on a design.

use roed::DesignSpace;

use super::choice::Choice;
use super::utilities::{ScenarioUtility, Utilities};
use crate::choices::{Criterion, Method};
use crate::error::Result;
use crate::problem::MAX_SAMPLES;
use crate::results::Outcome;
use crate::setup::Study;
use crate::text::{list, number};

/// Held-out runs differ from the fit if they give this much less information, or a forecast this much more error.
const INFORMATION_MARGIN: f64 = 0.05;
const ERROR_MARGIN: f64 = 0.1;

/// Says so if rounding may have decided between designs or taken digits, and refuses a value that it has ruined.
///
/// `precision` is the relative error of the Gram matrices' entries.
pub fn rounding(study: &Study, choice: &Choice, precision: f64) -> Result<Option<String>> {
    if choice.is_precise() && !choice.is_in_doubt {
        return Ok(None);
    }
    let is_coarse = study.problem.keys.model.gram.is_some() && precision > 1e-9;
    let (cause, cure) = if is_coarse {
        let digits = -precision.log10().floor() - 1.0;
        let cause = format!(
            "the Gram matrices hold only about {digits} digits, too few for noise this small beside the signal"
        );
        (cause, "save them in double precision, or give `jacobians`")
    } else if study.problem.keys.model.gram.is_some() {
        (
            "a Gram matrix holds squares, and the noise is too small beside the signal for double precision".into(),
            "give `jacobians`, or raise the noise to cover the model's error",
        )
    } else {
        ("the noise is too small beside the signal for double precision".into(), "raise it to cover the model's error")
    };
    if choice.worst.rounding_error == f64::MAX && !is_coarse {
        return Err(study.problem.source.fail("noise", format!("{cause}; {cure}")));
    }
    let effect = if choice.is_in_doubt || !choice.worst.precise {
        "rounding may have decided between designs, and values may have fewer than six digits"
    } else {
        "rounding leaves a forecast's standard deviation fewer than six digits"
    };
    Ok(Some(format!("{effect}: {cause}; {cure}")))
}

/// `unconverged_fresh` are the fresh samples whose MAP point did not converge.
pub fn all(
    study: &Study,
    space: &DesignSpace,
    choice: &Choice,
    outcome: &Outcome,
    rounding: Option<String>,
    unconverged_fresh: &[usize],
) -> Vec<String> {
    let own_best = outcome.scenarios.get(choice.worst.scenario()).and_then(|scenario| scenario.best_utility);
    let gain = (outcome.worst_case.utility - outcome.utility_offset) * own_best.unwrap_or(1.0);
    let mut warnings = study.notes.warnings.clone();
    warnings.extend(space.check(&choice.design).err().map(|broken| broken.to_string()));
    warnings.extend(rounding);
    warnings.extend(no_gain(study, &choice.added(space), gain));
    warnings.extend(idle_sensors(outcome, gain));
    warnings.extend(flattered(outcome));
    warnings.extend(capped(study, outcome));
    warnings.extend(unconverged("sample", &outcome.ensemble.unconverged));
    warnings.extend(unconverged("fresh sample", unconverged_fresh));
    if choice.search.as_ref().is_some_and(|search| !search.converged) {
        warnings.push("the search ran out of rounds, so a better design may exist".into());
    }
    if let Some(better) = &outcome.better_design {
        let (design, value) = (list(&better.design), number(better.worst_case));
        let cure = match study.problem.keys.search.method {
            Method::Exchange => "use that one, or raise `starts` under [search]",
            _ => "use that one, or set `polish = true` under [search]",
        };
        warnings.push(format!("a better design than the search's is known: {design}, with {value}; {cure}"));
    }
    if !choice.worst.converged {
        warnings.push("the search for the worst case ran out of steps, so it may be slightly lower".into());
    }
    warnings
}

/// Says so if every sensor's noise is ten times what the prior lets it vary by.
pub fn faint_signal(utilities: &Utilities<'_>) -> Option<String> {
    let strength = utilities
        .scenarios
        .iter()
        .filter_map(ScenarioUtility::as_gram)
        .map(|utility| utility.greatest_strength())
        .reduce(f64::max)?;
    (strength > 0.0 && strength < 0.01).then(|| {
        let cure = "check its units, and that no `std` is a weight, which is 1/std";
        format!(
            "the noise is at least {:.0} times every sensor's spread under the prior; {cure}",
            strength.sqrt().recip().min(1e12).floor()
        )
    })
}

fn idle_sensors(outcome: &Outcome, gain: f64) -> Option<String> {
    // A design that removes nearly all of a variance is judged by what it leaves.
    let is_fraction = matches!(outcome.criterion, Criterion::Variance | Criterion::Forecast);
    let scale = if is_fraction { gain.min(1.0 - gain) } else { gain };
    let idle =
        outcome.sensors.iter().filter(|sensor| sensor.loss <= 1e-9 * scale && outcome.added.contains(&sensor.name));
    let idle: Vec<&str> = idle.map(|sensor| sensor.name.as_str()).collect();
    (!idle.is_empty() && gain >= 1e-12 && scale > 0.0).then(|| {
        format!("these sensors add nothing to the others: {}; lower the budget, or offer other candidates", list(&idle))
    })
}

fn flattered(outcome: &Outcome) -> Option<String> {
    let (runs, held_out) = outcome.runs.as_ref().zip(outcome.fresh_samples.as_ref())?;
    let errors = outcome.forecasts.iter().filter_map(|(name, std)| Some((name, std.posterior_std, std.held_out_std?)));
    let worst = errors
        .filter(|&(_, fitted, error)| error > (1.0 + ERROR_MARGIN) * fitted)
        .max_by(|a, b| (a.2 / a.1).total_cmp(&(b.2 / b.1)));
    let fitted = outcome.worst_case.utility;
    let differs = (held_out.utility - fitted).abs() > INFORMATION_MARGIN * fitted;
    let finding = match worst {
        Some((name, fitted, error)) => format!("`{name}` has an error of {}, not {}", number(error), number(fitted)),
        None if differs && outcome.criterion != Criterion::Forecast => {
            format!("the worth is {}, not {}", number(held_out.utility), number(fitted))
        }
        None => return None,
    };
    Some(format!(
        "{} runs are too few to trust the fit: on held-out runs {finding}; plan on that, or add runs",
        runs.used
    ))
}

fn capped(study: &Study, outcome: &Outcome) -> Option<String> {
    let (samples, needed) = (outcome.samples, outcome.sampling.as_ref()?.samples_needed?);
    let precision = study.problem.keys.utility.precision?;
    let cure = if needed > MAX_SAMPLES as u64 {
        "raise `precision` under [utility]".into()
    } else {
        format!("set `max_samples = {needed}` under [utility], or raise `precision`")
    };
    Some(format!(
        "the ensemble reached its cap of {samples} samples; a precision of {} would take about {}, and {:.1} times as long: {cure}",
        number(precision),
        crate::text::count(needed as f64),
        needed as f64 / samples as f64
    ))
}

fn no_gain(study: &Study, added: &[usize], gain: f64) -> Option<String> {
    let cheapest = (0..study.candidates.count())
        .filter_map(|sensor| study.candidates.cost(sensor))
        .filter(|&cost| cost > 0.0)
        .reduce(f64::min);
    match cheapest.zip(study.problem.keys.sensors.max_cost) {
        Some((cost, limit)) if added.is_empty() && cost > limit => Some(format!("no candidate is affordable: the cheapest costs {cost}, and `max_cost` is {limit}")),
        _ if !added.is_empty() && gain < 1e-12 => Some("the design tells next to nothing; check the noise's units, and that the sensors are off the fixed boundaries".into()),
        _ => None,
    }
}

fn unconverged(what: &str, samples: &[usize]) -> Option<String> {
    let listed: Vec<String> = samples.iter().map(usize::to_string).collect();
    let cure = "the last iterate was used; raise `max_newton_steps` under [utility], or use linearize = \"prior\"";
    (!samples.is_empty()).then(|| format!("the MAP point did not converge for {what} {}: {cure}", list(&listed)))
}
