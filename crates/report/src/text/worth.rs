//! The summary's lines in the method's own terms: the design's value, where that is reached, and what was asked for besides.

use study::text::{list, number};
use study::{Criterion, Outcome};

use super::Summary;
use super::digits::{Digits, with_error};
use crate::claims;
use crate::measure::{Measure, Unit};
use crate::numbers::percent;
use crate::words::is_uncertain;

/// The line on the worst case names this many of its conditions.
const MOST_CONDITIONS: usize = 6;

pub fn add(lines: &mut Summary, outcome: &Outcome) {
    // A design for targets does not aim at this value, nor are its figures taken where that is least.
    if outcome.targets.is_empty() {
        add_value(lines, outcome);
        add_conditions(lines, outcome);
    }
    let digits = Digits::of(outcome);
    let steps = claims::budget_curve(outcome).into_iter();
    let steps: Vec<String> =
        steps.map(|step| format!("{}: {}", step.budget, digits.utility(step.worst_case))).collect();
    lines.add_list("By budget", &steps);
    if let Some(true_gain) = &outcome.true_gain {
        lines.add("True gain", &true_gain.statement);
    }
}

fn add_value(lines: &mut Summary, outcome: &Outcome) {
    let worst = &outcome.worst_case;
    let digits = Digits::of(outcome);
    let label = if is_uncertain(outcome) { "Worst case" } else { "Worth" };
    let value = if outcome.runs.is_some() && !claims::is_from_runs(outcome) {
        digits.utility(worst.utility)
    } else {
        with_error(worst.utility, worst.standard_error)
    };
    let mut parts = vec![format!("{value} {}", unit(outcome))];
    if !outcome.installed.is_empty() && !outcome.relative {
        parts = vec![change(outcome, digits), format!("{value} in all")];
    } else if outcome.utility_offset != 0.0 {
        parts.push(format!("every design gets {} of that", digits.utility(outcome.utility_offset)));
    }
    if let Some(intact) = outcome.intact_utility {
        parts.push(format!("{} if none fails", digits.utility(intact)));
    }
    lines.add(label, parts.join("; "));
    if let Some(caveat) = claims::caveat_on_value(outcome) {
        lines.add(label, format!("that is {caveat}"));
    }
}

/// Says what the design changes beside today's sensors.
fn change(outcome: &Outcome, digits: Digits) -> String {
    let measure = Measure::of(outcome);
    let change = measure.added(outcome.worst_case.utility).abs();
    match (measure.unit, outcome.dropped.is_empty()) {
        (Unit::VarianceRemoved, true) => format!("{} of today's variance removed", percent(change)),
        (Unit::VarianceRemoved, false) => format!("{} added to today's variance", percent(change)),
        (_, true) => format!("{} {} added", digits.utility(change), unit(outcome)),
        (_, false) => format!("{} {} lost", digits.utility(change), unit(outcome)),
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

/// Adds the scenario, the failures and the parameters at which the worst case is reached.
fn add_conditions(lines: &mut Summary, outcome: &Outcome) {
    let worst = &outcome.worst_case;
    let mut conditions: Vec<String> = worst.scenario.iter().map(|scenario| format!("scenario {scenario}")).collect();
    if !worst.failed.is_empty() {
        conditions.push(format!("the failure of {}", list(&worst.failed)));
    }
    let (deviations, others): (Vec<_>, Vec<_>) =
        worst.parameters.iter().partition(|(name, _)| name.starts_with("std."));
    let equation = |(name, value): &(&String, &f64)| format!("{name} = {}", number(**value));
    conditions.extend(others.iter().map(equation));
    match deviations[..] {
        [(_, first), _, ..] if deviations.iter().all(|(_, value)| *value == first) => {
            conditions.push(format!("every std = {}", number(*first)));
        }
        _ => conditions.extend(deviations.iter().map(equation)),
    }
    if conditions.len() > MOST_CONDITIONS {
        conditions.truncate(MOST_CONDITIONS);
        conditions.push("and more".into());
    }
    lines.add_list("Reached at", &conditions);
}
