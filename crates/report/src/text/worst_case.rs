//! The summary's lines on the worst case: its value, where it is reached, and whether it is certified.

use study::text::number;
use study::{Criterion, Outcome};

use super::Summary;
use super::digits::{Digits, with_error};
use crate::{checks, claims};

pub fn add_value(lines: &mut Summary, outcome: &Outcome) {
    let worst = &outcome.worst_case;
    let digits = Digits::of(outcome);
    let value = if outcome.runs.is_some() && !checks::is_from_runs(outcome) {
        digits.utility(worst.utility)
    } else {
        with_error(worst.utility, worst.standard_error)
    };
    lines.add("Worst case", format!("{value} {}", unit(outcome)));
    if let Some(caveat) = claims::caveat_on_value(outcome) {
        lines.add("Worst case", format!("that is {caveat}"));
    }
    if outcome.utility_offset != 0.0 {
        let offset = digits.utility(outcome.utility_offset);
        let rest = digits.utility(worst.utility - outcome.utility_offset);
        lines.add("Worst case", format!("{rest} of that is the design's; {offset} is the same for every design"));
    }
}

fn unit(outcome: &Outcome) -> &'static str {
    if outcome.relative {
        return "of the scenario's own best";
    }
    match outcome.criterion {
        Criterion::FixedMap => "nats of fixed-MAP information gain",
        Criterion::InformationGain => "nats of information gain",
        Criterion::Variance => "of the field's variance removed",
        Criterion::Forecast => "of the forecast variance removed",
        _ => "",
    }
}

/// Adds the scenario and the noise parameters at which the worst case is reached.
pub fn add_conditions(lines: &mut Summary, outcome: &Outcome) {
    let worst = &outcome.worst_case;
    let mut conditions = Vec::new();
    if let Some(scenario) = &worst.scenario {
        conditions.push(format!("scenario {scenario}"));
    }
    let (deviations, others): (Vec<_>, Vec<_>) =
        worst.parameters.iter().partition(|(name, _)| name.starts_with("std."));
    let deviation_values: Vec<f64> = deviations.iter().map(|&(_, &value)| value).collect();
    if let Some(value) = repeated_value(&deviation_values) {
        conditions.push(format!("every std = {}", number(value)));
    } else {
        for (name, &value) in deviations {
            conditions.push(format!("{name} = {}", number(value)));
        }
    }
    for (name, &value) in others {
        conditions.push(format!("{name} = {}", number(value)));
    }
    lines.add_list("Reached at", &conditions);
}

/// Returns the value that all of `values` have, if there are at least two and they are equal.
fn repeated_value(values: &[f64]) -> Option<f64> {
    let first = *values.first()?;
    let is_repeated = values.len() > 1 && values.iter().all(|&value| value == first);
    if is_repeated { Some(first) } else { None }
}

/// Adds how sure it is that no noise within the ranges does worse.
pub fn add_certificate(lines: &mut Summary, outcome: &Outcome) {
    let worst = &outcome.worst_case;
    if worst.certified {
        if !worst.parameters.is_empty() {
            lines.add("Certified", "no noise within the ranges does worse");
        }
    } else if let Some(bound) = worst.lower_bound {
        let low = number(bound);
        let high = number(worst.utility);
        lines.add("Not certified", format!("the true worst case lies between {low} and {high}"));
    } else {
        lines.add("Not certified", "it is the lowest that local searches found");
    }
}
