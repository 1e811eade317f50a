//! What a reader must know before relying on a design.

use std::collections::HashSet;

use super::assessment::Assessment;
use super::choice::Decision;
use super::context::Run;
use super::targets;
use super::utilities::Utilities;
use super::validation::Validation;
use crate::choices::Method;
use crate::results::{BetterDesign, EnsembleSummary, Sampling, SensorWorth, TrueGain};
use crate::spec::{MAX_SAMPLES, Question};
use crate::study::Study;
use crate::text::{count, list, number};

/// Held-out runs differ from the fit if they give this share less information.
const INFORMATION_MARGIN: f64 = 0.05;
/// They also differ if they give a forecast this share more error.
const ERROR_MARGIN: f64 = 0.1;
/// A gain below this is none.
const LEAST_GAIN: f64 = 1e-12;

pub fn all(run: Run<'_>, decision: &Decision<'_>, assessment: &Assessment, ensemble: &EnsembleSummary) -> Vec<String> {
    let study = run.study;
    let choice = &decision.choice;
    let added = choice.added(run);
    let gain = absolute_gain(decision);
    let mut warnings = study.notes.warnings.clone();
    warnings.extend(run.space.check(&choice.design).err().map(|broken| broken.to_string()));
    warnings.extend(assessment.misfits.iter().cloned());
    warnings.extend(missed_targets(run, decision));
    warnings.extend(assessment.rounding.clone());
    warnings.extend(assessment.linearization.warning.clone());
    warnings.extend(assessment.true_gain.as_ref().and_then(contradicted));
    warnings.extend(no_gain(study, &added, gain));
    if decision.reported.by_runs.is_none() {
        warnings.extend(idle_sensors(study, &assessment.alternatives.sensors, &added, gain));
    }
    warnings.extend(flattered(study, decision, &assessment.validation));
    warnings.extend(capped(study, decision.samples(), assessment.sampling.as_ref()));
    warnings.extend(unconverged(study, "sample", &ensemble.unconverged));
    warnings.extend(unconverged(study, "fresh sample", &assessment.validation.unconverged));
    if choice.search.as_ref().is_some_and(|search| !search.converged) {
        warnings.push("the search ran out of rounds, so a better design may exist".into());
    }
    warnings.extend(assessment.alternatives.better_design.as_ref().map(|better| beaten(study, better)));
    if !choice.worst.converged {
        warnings.push("the search for the worst case ran out of steps, so it may be slightly lower".into());
    }
    warnings.extend(assessment.resolution.warnings.iter().cloned());
    warnings.extend(faint_signal(&decision.utilities));
    if assessment.worths.are_too_costly {
        let cure = "set `worth = true` under [assess] to have it";
        warnings.push(format!("each candidate's worth was left out for its cost; {cure}"));
    }
    if study.spec.question.drops() && (run.options().budget_curve || study.spec.assessing.budget_curve) {
        warnings.push("`budget_curve` has no effect, since no sensor is added".into());
    }
    warnings.extend(assessment.parameters.warning.clone());
    warnings.extend(run.workers.cache.failure.get().cloned());
    warnings
}

/// Only a design that was given can miss a target: a search would have been refused.
fn missed_targets(run: Run<'_>, decision: &Decision<'_>) -> Option<String> {
    let misses = targets::misses(run, &decision.targets);
    if run.given.is_none() || misses.is_empty() {
        return None;
    }
    Some(format!("the design misses a target: it leaves a standard deviation of {}", misses.join(", and ")))
}

/// What the design gains in the criterion's own unit, even where values are relative.
fn absolute_gain(Decision { utilities, choice, .. }: &Decision<'_>) -> f64 {
    match &utilities.own_best {
        Some(best) => choice.worst.value * best.worst[choice.worst.scenario()].value,
        None => choice.worst.value - utilities.at(&choice.worst).offset(),
    }
}

/// Warns if every sensor's noise is ten times what the prior lets it vary by.
pub fn faint_signal(utilities: &Utilities<'_>) -> Option<String> {
    let strength = utilities.scenarios.iter().filter_map(|utility| utility.greatest_strength()).reduce(f64::max)?;
    let is_faint = strength > 0.0 && strength < 0.01;
    if !is_faint {
        return None;
    }
    let ratio = strength.sqrt().recip().min(1e12).floor();
    let cure = "check its units, and that no `std` is a weight, which is 1/std";
    Some(format!("the noise is at least {ratio:.0} times every sensor's spread under the prior; {cure}"))
}

fn contradicted(true_gain: &TrueGain) -> Option<String> {
    if true_gain.held != Some(false) {
        return None;
    }
    let (first, rest) = true_gain.statement.trim_end_matches('.').split_at(1);
    Some(format!("{}{rest}; plan on the true gain", first.to_lowercase()))
}

fn no_gain(study: &Study, added: &[usize], gain: f64) -> Option<String> {
    if added.is_empty() {
        return unaffordable(study);
    }
    let cure = "check the noise's units, and that the sensors are off the fixed boundaries";
    if gain < LEAST_GAIN { Some(format!("the design tells next to nothing; {cure}")) } else { None }
}

fn unaffordable(study: &Study) -> Option<String> {
    let limit = study.spec.limits.max_cost.filter(|_| study.spec.question == Question::Best)?;
    let candidates = &study.layout.candidates;
    let costs = (0..candidates.count()).filter_map(|sensor| candidates.cost(sensor));
    let cheapest = costs.filter(|&cost| cost > 0.0).reduce(f64::min)?;
    if cheapest <= limit {
        return None;
    }
    Some(format!("no candidate is affordable: the cheapest costs {cheapest}, and `max_cost` is {limit}"))
}

fn idle_sensors(study: &Study, sensors: &[SensorWorth], added: &[usize], gain: f64) -> Option<String> {
    // A design that removes nearly all of a variance is judged by what it leaves.
    let scale = if study.spec.criterion.needs().is_share_of_variance { gain.min(1.0 - gain) } else { gain };
    let added = study.layout.candidates.names_of(added);
    let idle = sensors.iter().filter(|sensor| sensor.loss <= 1e-9 * scale && added.contains(&sensor.name));
    let idle: Vec<&str> = idle.map(|sensor| sensor.name.as_str()).collect();
    if idle.is_empty() || gain < LEAST_GAIN || scale <= 0.0 {
        return None;
    }
    Some(format!(
        "these sensors add nothing to the others: {}; lower the budget, or offer other candidates",
        list(&idle)
    ))
}

/// Warns if held-out runs contradict the fit to a table of runs.
fn flattered(study: &Study, decision: &Decision<'_>, validation: &Validation) -> Option<String> {
    let worst = &decision.choice.worst;
    let runs = study.forwards[worst.scenario()].runs()?.runs.count();
    let held_out = validation.result.as_ref()?.utility;
    let differs = (held_out - worst.value).abs() > INFORMATION_MARGIN * worst.value;
    let finding = match most_flattered_forecast(study, decision, &validation.forecast_errors) {
        Some(finding) => finding,
        None if differs && !study.spec.criterion.needs().forecasts => {
            format!("the worth is {}, not {}", number(held_out), number(worst.value))
        }
        None => return None,
    };
    Some(format!("{runs} runs are too few to trust the fit: on held-out runs {finding}; plan on that, or add runs"))
}

fn most_flattered_forecast(study: &Study, decision: &Decision<'_>, errors: &[f64]) -> Option<String> {
    let fitted: Vec<f64> = decision.forecasts.iter().map(|std| std.posterior).collect();
    let flattered = (0..errors.len()).filter(|&at| errors[at] > (1.0 + ERROR_MARGIN) * fitted[at]);
    let worst = flattered.max_by(|&a, &b| (errors[a] / fitted[a]).total_cmp(&(errors[b] / fitted[b])))?;
    let name = &study.layout.forecasts[worst].name;
    Some(format!("`{name}` has an error of {}, not {}", number(errors[worst]), number(fitted[worst])))
}

fn capped(study: &Study, samples: usize, sampling: Option<&Sampling>) -> Option<String> {
    let needed = sampling?.samples_needed?;
    let precision = study.spec.sampling.precision()?;
    let cure = if needed > MAX_SAMPLES as u64 {
        "raise `precision` under [utility]".into()
    } else {
        format!("set `max_samples = {needed}` under [utility], or raise `precision`")
    };
    Some(format!(
        "the ensemble reached its cap of {samples} samples; a precision of {} would take about {}, and {:.1} times as long: {cure}",
        number(precision),
        count(needed as f64),
        needed as f64 / samples as f64
    ))
}

fn unconverged(study: &Study, what: &str, samples: &[usize]) -> Option<String> {
    if samples.is_empty() {
        return None;
    }
    let listed: Vec<String> = samples.iter().map(usize::to_string).collect();
    let other_cure = if study.spec.data.is_some() { "check the data" } else { "use linearize = \"prior\"" };
    let cure = format!("the last iterate was used; raise `max_newton_steps` under [utility], or {other_cure}");
    Some(format!("the MAP point did not converge for {what} {}: {cure}", list(&listed)))
}

fn beaten(study: &Study, better: &BetterDesign) -> String {
    let cure = match study.spec.method {
        Method::Exchange => "use that one, or raise `starts` under [search]",
        Method::Greedy | Method::PolicyGradient => "use that one, or set `polish = true` under [search]",
    };
    let candidates = &study.layout.candidates;
    let installed: HashSet<String> = candidates.names_of(&candidates.installed).into_iter().collect();
    let added: Vec<&String> = better.design.iter().filter(|name| !installed.contains(*name)).collect();
    let design = if added.is_empty() { list(&better.design) } else { list(&added) };
    format!("a better design than the search's is known: {design}, with {}; {cure}", number(better.worst_case))
}
