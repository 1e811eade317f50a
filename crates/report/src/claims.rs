//! The statements about a design that the summary and the page share.

use study::results::Optimality;
use study::text::at_most_percent;
use study::{Criterion, Outcome};

use crate::checks::{is_contradicted, is_from_runs};

/// A gap larger than this share of the design's worth tells nothing that a reader could use.
const USELESS_GAP: f64 = 1.0;

/// The best design found for one number of new sensors.
pub struct BudgetStep<'a> {
    /// The number of new sensors.
    pub budget: usize,
    /// The design's worst-case utility.
    pub worst_case: f64,
    /// The names of the design's sensors, the installed ones included.
    pub design: &'a [String],
}

/// Says what kind of figure the design's value is, unless it can be taken as it stands.
pub fn caveat_on_value(outcome: &Outcome) -> Option<&'static str> {
    if is_from_runs(outcome) {
        Some("an estimate from runs of the model, with no linearisation")
    } else if outcome.runs.is_some() && outcome.criterion == Criterion::InformationGain {
        Some("an upper bound, as an ensemble's information gain always is")
    } else if is_contradicted(outcome) {
        Some("the value of a linearisation that did not hold")
    } else {
        None
    }
}

/// Says in a few words what a proof has shown, starting in lower case.
pub fn verdict(outcome: &Outcome, proof: &Optimality) -> &'static str {
    if !proof.proven {
        "not proven"
    } else if is_contradicted(outcome) {
        "best only for a linearisation that did not hold"
    } else if is_from_runs(outcome) {
        "ranked first on these runs"
    } else if proof.conditional {
        "proven on one condition"
    } else {
        "proven best"
    }
}

/// Says how much better another design can be. Returns `None` for a design that was given or is proven best.
pub fn gap(outcome: &Outcome) -> Option<String> {
    let was_given = outcome.search.is_none();
    let is_proven = outcome.optimality.as_ref().is_some_and(|optimality| optimality.proven);
    if was_given || is_proven {
        return None;
    }
    let samples = if outcome.samples > 1 { " on these samples" } else { "" };
    let caveat = if is_contradicted(outcome) { ", by a linearisation that did not hold" } else { "" };
    let claim = match &outcome.gap {
        Some(gap) if gap.relative <= USELESS_GAP => {
            format!("no design is more than {} better{samples}{caveat}", at_most_percent(gap.relative))
        }
        Some(_) | None => "no useful bound on other designs is known".into(),
    };
    Some(claim)
}

/// Says how much a rival design could gain with more samples. Returns `None` if the study did not estimate that.
pub fn other_samples(outcome: &Outcome) -> Option<String> {
    let sampling = outcome.sampling.as_ref()?;
    let gain = sampling.possible_gain?;
    let samples = outcome.samples;
    if gain == 0.0 {
        return Some(format!("more than these {samples} would favour no rival design, at 95% confidence"));
    }
    let gain = at_most_percent(gain);
    Some(format!("with more than these {samples}, a rival design would gain at most {gain}, at 95% confidence"))
}

/// Lists the best design for each budget, starting from no new sensor. The list is empty unless it was asked for.
pub fn budget_curve(outcome: &Outcome) -> Vec<BudgetStep<'_>> {
    let mut steps = Vec::new();
    if !outcome.budget_curve.is_empty()
        && let Some(installed_utility) = outcome.installed_utility
    {
        steps.push(BudgetStep { budget: 0, worst_case: installed_utility, design: &outcome.installed });
    }
    for point in &outcome.budget_curve {
        steps.push(BudgetStep { budget: point.budget, worst_case: point.worst_case, design: &point.design });
    }
    steps
}
