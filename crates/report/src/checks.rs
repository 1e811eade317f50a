//! The short list of what was checked, which the summary and the page share.

use study::results::Resolution;
use study::text::at_most_percent;
use study::{Linearize, Outcome};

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
}

impl Status {
    pub fn word(self) -> &'static str {
        match self {
            Self::Held => "held",
            Self::Failed => "did not hold",
            Self::Avoided => "not used",
            Self::NotChecked => "not checked",
        }
    }
}

pub fn list(outcome: &Outcome) -> Vec<Check> {
    let mut checks = vec![linearization(outcome)];
    let has_mesh = outcome.problem.get("mesh").is_some();
    if !has_mesh {
        let finding = "They belong to your own model, and roed cannot refine them.".into();
        checks.push(Check { subject: "Mesh and time step", status: Status::NotChecked, finding });
        return checks;
    }
    if outcome.problem.pointer("/time/end").is_some() {
        checks.push(resolution("Time step", "Halving every step", outcome.resolution.step));
    }
    checks.push(resolution("Mesh", "Refining it once", outcome.resolution.mesh));
    checks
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

fn linearization(outcome: &Outcome) -> Check {
    let status = if is_from_runs(outcome) {
        Status::Avoided
    } else if is_contradicted(outcome) {
        Status::Failed
    } else if outcome.linearization.held == Some(true) {
        Status::Held
    } else {
        Status::NotChecked
    };
    let finding = match &outcome.true_gain {
        // The true gain is the sharper test.
        Some(true_gain) if status == Status::Failed && true_gain.held == Some(false) => &true_gain.statement,
        _ => &outcome.linearization.statement,
    };
    Check { subject: "Linearisation", status, finding: without_verdict(finding, status) }
}

/// A statement without its opening words, where those only repeat the status.
fn without_verdict(statement: &str, status: Status) -> String {
    match statement.strip_prefix(&format!("The linearisation {}: ", status.word())) {
        Some(rest) => capitalized(rest),
        None => statement.into(),
    }
}

pub fn capitalized(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

fn resolution(subject: &'static str, trial: &str, change: Option<f64>) -> Check {
    let Some(change) = change else {
        let finding = "Set `resolution = true` under [assess] to check it.".into();
        return Check { subject, status: Status::NotChecked, finding };
    };
    let status = if change <= Resolution::TOLERANCE { Status::Held } else { Status::Failed };
    let amount = if change < 1e-3 { "less than 0.1%".into() } else { at_most_percent(change) };
    Check { subject, status, finding: format!("{trial} changes the value by {amount}.") }
}
