//! Which sensors fail in the worst case, and what the design is worth if none does.

use super::choice::Decision;
use super::context::Run;
use super::reported;
use super::utilities::Utilities;
use crate::error::Result;
use crate::estimators::Setting;

pub struct Outage {
    pub failed: Vec<usize>,
    pub intact_utility: f64,
    /// Each forecast's standard deviation if no sensor fails, in the scenario that is worst after the failure.
    pub intact_deviations: Vec<f64>,
}

/// Gives `None` unless the problem has failures.
pub fn assess(run: Run<'_>, decision: &Decision<'_>) -> Result<Option<Outage>> {
    if run.study.spec.sensors.failures == 0 {
        return Ok(None);
    }
    let design = &decision.choice.design;
    let options = &decision.choice.options.worst_case;
    let working = decision.working()?;
    let failed = design.iter().copied().filter(|sensor| !working.contains(sensor)).collect();

    let setting = Setting { failures: None, ..Setting::of(run.study) };
    let intact =
        Utilities::new(decision.utilities.estimators, &setting)?.relative_to(decision.utilities.own_best.clone());
    let worst = roed::worst_case(&intact.objective(run)?, design, options)?;
    let intact_utility = reported::of_design(run, &intact, design, &worst)?.value;

    let scenario = decision.reported.scenario;
    let theta =
        if worst.scenario() == scenario { worst.theta } else { intact.worst_theta(run, scenario, design, options)? };
    let intact_deviations = intact.forecast_std(scenario, design, &theta)?.iter().map(|std| std.posterior).collect();
    Ok(Some(Outage { failed, intact_utility, intact_deviations }))
}
