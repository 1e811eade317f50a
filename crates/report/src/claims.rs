//! What the summary and the page both say of a design.

use study::Outcome;
use study::text::at_most_percent;

/// A gap above this share tells nothing that a reader could use.
const USELESS_GAP: f64 = 1.0;

/// `None` for a design that was given or proven.
pub fn gap(outcome: &Outcome) -> Option<String> {
    if outcome.search.is_none() || outcome.optimality.as_ref().is_some_and(|optimality| optimality.proven) {
        return None;
    }
    let samples = if outcome.samples > 1 { " on these samples" } else { "" };
    Some(match outcome.gap.as_ref().filter(|gap| gap.relative <= USELESS_GAP) {
        Some(gap) => format!("no design is more than {} better{samples}", at_most_percent(gap.relative)),
        None => "no useful bound on other designs is known".into(),
    })
}

pub fn other_samples(outcome: &Outcome) -> Option<String> {
    let gain = outcome.sampling.as_ref()?.possible_gain?;
    if gain == 0.0 {
        return Some(format!("more than these {} would favour no rival design, at 95% confidence", outcome.samples));
    }
    let gain = at_most_percent(gain);
    Some(format!(
        "with more than these {}, a rival design would gain at most {gain}, at 95% confidence",
        outcome.samples
    ))
}

/// Each budget with its worst case and its design, from no new sensor on. Empty unless the curve was asked for.
pub fn budget_curve(outcome: &Outcome) -> Vec<(usize, f64, &[String])> {
    let start = outcome
        .installed_utility
        .filter(|_| !outcome.budget_curve.is_empty())
        .map(|alone| (0, alone, &outcome.installed[..]));
    start
        .into_iter()
        .chain(outcome.budget_curve.iter().map(|point| (point.budget, point.worst_case, &point.design[..])))
        .collect()
}
