//! What a result says of its linearisation.

use super::by_runs::Comparison;
use crate::choices::Criterion;
use crate::estimators::GainByRuns;
use crate::run::choice::Decision;
use crate::run::context::Run;
use crate::spec::Spec;
use crate::text::{counted, number};

pub const NO_RUNS: &str = "The sensitivities come from files, so there are no runs of the model to check them on.";
pub const BEST_LINEAR: &str =
    "The errors are those of the best linear estimate from the runs, which does not take the model to be linear.";
pub const LINEAR_EQUATION: &str = "The model is linear, so one linearisation is exact.";
pub const LINEAR_RUNS: &str = "The model is declared linear, and runs away from the prior mean agree with that.";

pub const ALL_MEASURED: &str = "Every reading of the design has been measured, so no further one is left to check on.";
pub const AFTER_DATA: &str = " Those gains are what the further readings add to the data.";
const UPPER_BOUND: &str = "An ensemble's information gain is an upper bound on the true gain.";

pub fn too_few_runs(is_table: bool) -> String {
    if is_table {
        format!("{UPPER_BOUND} It takes {} runs to tell by how much.", eig::FEWEST_TO_CHECK)
    } else {
        "Too many runs of the model failed to check the linearisation on them.".into()
    }
}

/// The two gains, and the noise under which they were compared.
fn figures(Comparison { check, runs }: &Comparison) -> String {
    let linearized = check.linearized.value;
    let by_runs = check.by_runs.value;
    let figures = format!("it gives {linearized:.2} nats, where {} give {by_runs:.2}", counted(*runs, "run"));
    if check.inflation == 1.0 {
        return figures;
    }
    format!(
        "with the noise {} times as large, which the runs can resolve, {figures}",
        number((10.0 * check.inflation).round() / 10.0)
    )
}

pub fn compared(criterion: Criterion, comparison: &Comparison, is_table: bool) -> String {
    let figures = figures(comparison);
    let finding = match (is_table, comparison.check.held) {
        (true, true) => format!("{UPPER_BOUND} The runs show no large excess: {figures}."),
        (true, false) => format!("{UPPER_BOUND} Here it is far too high: {figures}."),
        (false, true) => format!("The linearisation held: {figures}."),
        (false, false) => format!("The linearisation did not hold: {figures}."),
    };
    if criterion.needs().is_share_of_variance {
        return format!("{finding} Only the information gain was checked, and not the variances.");
    }
    finding
}

pub fn failure(spec: &Spec, comparison: &Comparison, is_table: bool) -> String {
    let figures = figures(comparison);
    let cure = if spec.data.is_some() {
        "add few sensors at a time, and design again once those have been read"
    } else if !spec.ranges.is_empty() {
        "give [[scenarios]] in place of the ranges, and set linearize = \"none\" to design from runs alone"
    } else if spec.criterion == Criterion::InformationGain {
        "set linearize = \"none\" under [utility] to design from runs alone"
    } else {
        "compare with criterion = \"information-gain\" and linearize = \"none\", which designs from runs alone"
    };
    if is_table {
        return format!(
            "the model is far from linear, so the ensemble's gain is only an upper bound: {figures}; {cure}"
        );
    }
    format!("the linearisation did not hold, so the value may be wrong and the design poor: {figures}; {cure}")
}

pub fn falsely_linear(evidence: &str) -> String {
    format!(
        "The model is declared linear, but {evidence}. The values are those of one linearisation at the prior mean."
    )
}

pub fn falsely_linear_warning(evidence: &str) -> String {
    format!(
        "the model is declared linear, but {evidence}, so the values are first-order estimates and not exact; stop \
         declaring it linear"
    )
}

pub fn not_linearized(run: Run<'_>, decision: &Decision<'_>, estimate: &GainByRuns) -> String {
    let start = match run.failed_check {
        Some(failure) => format!("{failure} So the design was chosen"),
        None => "The design was judged".into(),
    };
    let ranking = counted(decision.samples(), "run");
    let basis = if estimate.is_on_other_runs { counted(estimate.runs, "other run") } else { "the same runs".into() };
    let forecasts = if decision.forecasts.is_empty() {
        ""
    } else {
        " Each forecast's error is that of the best linear estimate from the runs."
    };
    format!(
        "{start} without linearising, on {ranking}, and its value is the true gain as estimated from {basis}.{forecasts}"
    )
}

/// Warns if the gain is too large for the runs to measure.
pub fn unresolved(run: Run<'_>, estimate: &GainByRuns) -> Option<String> {
    if estimate.gain.is_resolved {
        return None;
    }
    let cure = if run.study.spec.offers.can_run() {
        "raise `fresh_samples` under [assess], or ask for the true gain"
    } else {
        "add runs"
    };
    Some(format!(
        "{} are too few to measure so large a gain without linearising: it is at least {} nats, and may be well above the \
         value given; {cure}",
        counted(estimate.runs, "run"),
        number(estimate.gain.lower)
    ))
}
