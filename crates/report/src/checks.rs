//! The short list of what was checked, which the summary and the page share. It has no term of the method's own.

use study::results::Resolution;
use study::text::{at_most_percent, list};
use study::{Criterion, Outcome};

use crate::claims::{self, is_contradicted, is_from_runs};
use crate::measure::Measure;
use crate::numbers::{count, percent};
use crate::words::is_uncertain;

/// On held-out runs, the new sensors must keep this share of what they add.
const KEPT_ON_OTHER_RUNS: f64 = 0.8;

/// One assumption behind a result, and what became of it.
pub struct Check {
    pub subject: &'static str,
    pub status: Status,
    /// What was found, in whole sentences.
    pub finding: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Held,
    Failed,
    /// The result does not rest on the assumption.
    Avoided,
    NotChecked,
    /// Other words say it better, and are no cause for alarm.
    Other(&'static str),
}

impl Status {
    pub fn word(self) -> &'static str {
        match self {
            Self::Held => "held",
            Self::Failed => "did not hold",
            Self::Avoided => "not used",
            Self::NotChecked => "not checked",
            Self::Other(words) => words,
        }
    }
}

impl Check {
    fn new(subject: &'static str, status: Status, finding: impl Into<String>) -> Self {
        Self { subject, status, finding: finding.into() }
    }
}

pub fn all(outcome: &Outcome) -> Vec<Check> {
    let mut checks = vec![best_design(outcome)];
    checks.extend(worst_case(outcome));
    checks.push(linearization(outcome));
    checks.extend(other_samples(outcome));
    if outcome.problem.get("mesh").is_none() {
        let finding = "They belong to your own model, and roed cannot refine them.";
        checks.push(Check::new("Mesh and time step", Status::NotChecked, finding));
        return checks;
    }
    if outcome.problem.pointer("/time/end").is_some() {
        checks.push(resolution("Time step", "Halving every step", outcome.resolution.step));
    }
    checks.push(resolution("Mesh", "Refining it once", outcome.resolution.mesh));
    checks
}

fn best_design(outcome: &Outcome) -> Check {
    const SUBJECT: &str = "Choice";
    if let Some(better) = &outcome.better_design {
        let new: Vec<&String> = better.design.iter().filter(|name| !outcome.installed.contains(name)).collect();
        return Check::new(SUBJECT, Status::Failed, format!("A better design is known: {}.", list(&new)));
    }
    if outcome.search.is_none() {
        return Check::new(SUBJECT, Status::NotChecked, "This design was given; `roed run` looks for the best.");
    }
    let gap = claims::gap(outcome).filter(|_| outcome.targets.is_empty());
    let gap = gap.map_or(String::new(), |gap| format!("{}. ", capitalized(&gap)));
    match &outcome.optimality {
        Some(proof) if proof.proven => {
            let condition = if proof.conditional { ", provided that its worst case was found" } else { "" };
            let finding = format!("No other design that keeps your limits {}{condition}.", rivalry(outcome));
            Check::new(SUBJECT, Status::Other(claims::verdict(outcome, proof)), finding)
        }
        Some(proof) => Check::new(SUBJECT, Status::Other("not proven"), format!("{gap}{}", proof.statement)),
        None => Check::new(SUBJECT, Status::Other("the best found"), format!("{gap}`--prove` tries every design.")),
    }
}

/// What no rival of a proven design does.
fn rivalry(outcome: &Outcome) -> &'static str {
    match (outcome.targets.is_empty(), outcome.samples > 1) {
        (true, true) => "does better on these samples",
        (true, false) => "does better",
        (false, true) => "meets the targets for less on these samples",
        (false, false) => "meets the targets for less",
    }
}

fn worst_case(outcome: &Outcome) -> Option<Check> {
    if !is_uncertain(outcome) {
        return None;
    }
    let (word, finding) = if outcome.worst_case.certified {
        ("certified", "Nothing within the ranges and scenarios that you gave does worse.")
    } else {
        ("not certified", "It is the worst that searches of your ranges found.")
    };
    Some(Check::new("Worst case", Status::Other(word), finding))
}

fn linearization(outcome: &Outcome) -> Check {
    let check = &outcome.linearization;
    let (status, finding) = if is_from_runs(outcome) {
        let cause = if check.held == Some(false) { ", since a straight-line model of it did not hold" } else { "" };
        (Status::Avoided, format!("The design was judged on runs of the full model{cause}."))
    } else if is_contradicted(outcome) {
        (Status::Failed, "Runs of the full model contradict the straight-line model that gave these figures.".into())
    } else if check.held.is_none() {
        (Status::NotChecked, check.statement.clone())
    } else if outcome.exact {
        (Status::Held, check.statement.clone())
    } else {
        let is_of_variance = matches!(outcome.criterion, Criterion::Variance | Criterion::Forecast);
        let limit = if is_of_variance { " Only the information gain was checked." } else { "" };
        (Status::Held, format!("Runs of the full model agree with its straight-line model.{limit}"))
    };
    Check::new("Linearisation", status, finding)
}

fn other_samples(outcome: &Outcome) -> Option<Check> {
    let fresh = outcome.fresh_samples.as_ref()?;
    if outcome.runs.is_some() {
        let kept = Measure::of(outcome).share_added(fresh.utility).filter(|_| !outcome.added.is_empty())?;
        let status = if kept < KEPT_ON_OTHER_RUNS { Status::Failed } else { Status::Held };
        let finding = format!("On runs that had no part in the choice, the new sensors add {} as much.", percent(kept));
        return Some(Check::new("Held-out runs", status, finding));
    }
    let others = format!("On {} that had no part in the choice, the design does", count(fresh.samples, "sample"));
    Some(match claims::change_on_fresh_samples(outcome)? {
        0.0 => Check::new("Samples", Status::Held, format!("{others} as well.")),
        ..0.0 => Check::new("Samples", Status::Failed, format!("{others} worse; take more samples.")),
        _ => Check::new("Samples", Status::Held, format!("{others} better.")),
    })
}

pub fn capitalized(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

fn resolution(subject: &'static str, trial: &str, change: Option<f64>) -> Check {
    let Some(change) = change else {
        return Check::new(subject, Status::NotChecked, "Set `resolution = true` under [assess] to check it.");
    };
    let status = if change <= Resolution::TOLERANCE { Status::Held } else { Status::Failed };
    let amount = if change < 1e-3 { "less than 0.1%".into() } else { at_most_percent(change) };
    Check::new(subject, status, format!("{trial} changes the result by {amount}."))
}
