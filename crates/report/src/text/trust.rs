//! The summary's lines on how far to trust a design: on other samples, against other designs, and without
//! linearisation.

use study::Outcome;
use study::text::{list, number};

use super::Summary;
use super::digits::{Digits, with_error};
use crate::{checks, claims};

/// Adds whether the values are exact, and what the design is worth on samples or runs that did not help to choose it.
pub fn add_sampling_check(lines: &mut Summary, outcome: &Outcome) {
    if outcome.exact {
        lines.add("Exact", "the model is linear, so there is no sampling or linearisation error");
    }
    let Some(fresh) = &outcome.fresh_samples else { return };
    let value = with_error(fresh.utility, fresh.standard_error);
    let count = fresh.samples;
    if outcome.runs.is_some() {
        lines.add("Held-out runs", format!("{value} on {count}, each left out of both the choice and the fit"));
    } else {
        lines.add("Fresh samples", format!("{value} on {count} that the search never saw"));
    }
}

pub fn add_other_designs(lines: &mut Summary, outcome: &Outcome) {
    let Some(comparison) = &outcome.comparison else { return };
    let digits = Digits::of(outcome);
    let nominal = digits.utility(comparison.nominal_worst_case);
    lines.add("Other designs", format!("{nominal} for the best at mid-range noise"));
    let random = &comparison.random_worst_cases;
    let mean = digits.utility(random.iter().sum::<f64>() / random.len() as f64);
    lines.add("Other designs", format!("{mean} on average for {} random ones", random.len()));
}

pub fn add_optimality(lines: &mut Summary, outcome: &Outcome) {
    if let Some(optimality) = &outcome.optimality {
        let verdict = claims::verdict(outcome, optimality);
        lines.add("Optimality", format!("{verdict}. {}", optimality.statement));
    }
    if let Some(claim) = claims::gap(outcome) {
        lines.add("Gap", claim);
    }
    if let Some(claim) = claims::other_samples(outcome) {
        lines.add("Samples", claim);
    }
}

pub fn add_checks(lines: &mut Summary, outcome: &Outcome) {
    for check in checks::list(outcome) {
        lines.add("Checks", format!("{}: {}. {}", check.subject, check.status.word(), check.finding).trim_end());
    }
}

pub fn add_true_gain(lines: &mut Summary, outcome: &Outcome) {
    let Some(true_gain) = &outcome.true_gain else { return };
    let (lower, upper) = true_gain.nominal.with_error();
    let lower = number(lower);
    let upper = number(upper);
    lines.add("True gain", &true_gain.statement);
    lines.add("True gain", format!("The best design at mid-range noise has between {lower} and {upper}."));
}

pub fn add_better_design(lines: &mut Summary, outcome: &Outcome) {
    if let Some(better) = &outcome.better_design {
        lines.add("Better design", format!("{} gives {}", list(&better.design), number(better.worst_case)));
    }
}
