//! The statements about a design that the summary and the page share.

use study::results::{Gap, Optimality};
use study::text::at_most_percent;
use study::{Criterion, Linearize, Outcome};

use crate::measure::{Measure, offset};

/// A gap larger than this share of what the design adds tells nothing that a reader could use.
const USELESS_GAP: f64 = 1.0;
/// Nor does one that leaves open a cut of this share in the standard deviation that remains.
const USELESS_CUT: f64 = 0.9;

/// The best design found for one number of new sensors.
pub struct BudgetStep<'a> {
    /// The number of new sensors.
    pub budget: usize,
    /// The design's worst-case utility.
    pub worst_case: f64,
    /// The names of the design's sensors, the installed ones included.
    pub design: &'a [String],
}

/// Whether the design was judged by runs of the model alone.
pub fn is_from_runs(outcome: &Outcome) -> bool {
    outcome.linearize == Some(Linearize::None)
}

/// Whether the values rest on a linearisation that runs of the model have contradicted.
pub fn is_contradicted(outcome: &Outcome) -> bool {
    let by_true_gain = outcome.true_gain.as_ref().is_some_and(|true_gain| true_gain.held == Some(false));
    !is_from_runs(outcome) && (outcome.linearization.held == Some(false) || by_true_gain)
}

/// The amount by which the utility on fresh samples is higher, or 0 if the two agree within two standard errors. Without
/// both errors, that cannot be judged.
pub fn change_on_fresh_samples(outcome: &Outcome) -> Option<f64> {
    let fresh = outcome.fresh_samples.as_ref()?;
    let margin = 2.0 * outcome.worst_case.standard_error?.hypot(fresh.standard_error?);
    let change = fresh.utility - outcome.worst_case.utility;
    Some(if change.abs() <= margin { 0.0 } else { change })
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
    } else if !outcome.targets.is_empty() {
        "proven cheapest"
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
    let claim = match outcome.gap.as_ref().and_then(|gap| lead_of_best(outcome, gap)) {
        Some(lead) => format!("no design {lead}{samples}{caveat}"),
        None => "no useful bound on other designs is known".into(),
    };
    Some(claim)
}

/// Says by how much the best design could beat this one, unless the bound is too wide to be of use.
fn lead_of_best(outcome: &Outcome, gap: &Gap) -> Option<String> {
    if let Some(cut) = gap.relative_std {
        let is_useful = cut < USELESS_CUT;
        return is_useful.then(|| format!("leaves an uncertainty that is lower by more than {}", at_most_percent(cut)));
    }
    let measure = Measure::of(outcome);
    let lead = measure.share(gap.upper_bound - outcome.worst_case.utility).filter(|&lead| lead <= USELESS_GAP)?;
    Some(format!("is better by more than {} of {}", at_most_percent(lead), measure.whole_name))
}

/// Says how much a rival design could gain with more samples. Returns `None` if the study did not estimate that.
pub fn other_samples(outcome: &Outcome) -> Option<String> {
    let sampling = outcome.sampling.as_ref()?;
    let gain = sampling.possible_gain?;
    let samples = outcome.samples;
    if gain == 0.0 {
        return Some(format!("more than these {samples} would favour no rival design, at 95% confidence"));
    }
    let measure = Measure::of(outcome);
    let share = measure.share(gain * (outcome.worst_case.utility - offset(outcome)))?;
    let gain = format!("{} of {}", at_most_percent(share), measure.whole_name);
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
