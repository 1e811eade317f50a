//! The value that a result gives for a design. It is the objective's own, unless that only ranks designs.

use roed::WorstCase;

use super::context::Run;
use super::utilities::Utilities;
use crate::error::Result;
use crate::estimators::GainByRuns;

/// A design's least value over `θ` and the scenarios, and where that is reached.
pub struct Reported {
    pub value: f64,
    pub scenario: usize,
    pub theta: Vec<f64>,
    /// The estimate from runs that the value rests on, if it is one.
    pub by_runs: Option<GainByRuns>,
}

/// What to report for a design whose worst case by the objective is `worst`.
pub fn of_design(run: Run<'_>, utilities: &Utilities<'_>, design: &[usize], worst: &WorstCase) -> Result<Reported> {
    let own = Reported { value: worst.value, scenario: worst.scenario(), theta: worst.theta.clone(), by_runs: None };
    if !run.study.spec.route.only_ranks() {
        return Ok(own);
    }
    let mut all = Vec::new();
    for scenario in 0..utilities.scenarios.len() {
        let found = if scenario == worst.scenario() {
            in_scenario(run, utilities, scenario, design, worst)?
        } else {
            let worst =
                roed::worst_case(&utilities.objective_of(scenario, run)?, design, &run.study.spec.search.worst_case)?;
            in_scenario(run, utilities, scenario, design, &worst)?
        };
        all.push(Reported { value: utilities.value(scenario, found.value), ..found });
    }
    Ok(all.into_iter().min_by(|a, b| a.value.total_cmp(&b.value)).unwrap_or(own))
}

/// What to report for a design whose worst case in one scenario is `worst`. It is never relative.
pub fn in_scenario(
    run: Run<'_>,
    utilities: &Utilities<'_>,
    scenario: usize,
    design: &[usize],
    worst: &WorstCase,
) -> Result<Reported> {
    let mut by_runs = None;
    if run.study.spec.route.only_ranks() {
        run.options().stop_if_cancelled()?;
        let noise = utilities.noise_left(run, scenario, design, &worst.theta)?;
        by_runs = utilities.estimators[scenario].gain_by_runs(&noise, run.study.spec.seed)?;
    }
    let value = by_runs.as_ref().map_or(worst.value, |estimate| estimate.gain.value);
    Ok(Reported { value, scenario, theta: worst.theta.clone(), by_runs })
}
