//! What a model reads: the candidates' readings, and then the forecasts.

use std::path::Path;

use bayes::{Forcing, Probe, TimeSteps};
use fem::{Locator, Mesh};
use formats::Faults;

use super::forcing::Drivers;
use crate::error::Result;
use crate::layout::Candidates;
use crate::problem::Source;
use crate::spec::{Forecast, Placement, Spec, Target, misplacement};

/// Each probe with its time, which is 0 in a steady model.
pub type Probes = Vec<(Probe, f64)>;

pub fn of_readings(spec: &Spec, candidates: &Candidates, steps: Option<&TimeSteps>) -> Result<Probes> {
    let mut probes = Vec::new();
    for reading in &candidates.readings {
        let point = reading.position.clone().unwrap_or_default();
        let time = if steps.is_none() || reading.is_field { None } else { reading.time };
        let probe = if reading.is_field { Probe::Field(point) } else { Probe::State(point) };
        probes.push((probe, time.unwrap_or(0.0)));
    }
    if let Some(steps) = steps {
        check_times(spec, candidates, &probes, steps)?;
    }
    Ok(probes)
}

fn check_times(spec: &Spec, candidates: &Candidates, probes: &Probes, steps: &TimeSteps) -> Result<()> {
    for &time in spec.sensors.times.iter().flatten() {
        steps.check(time).map_err(|error| spec.source.fail("sensors.times", error))?;
    }
    // Any other time comes from a table.
    let table = if let Placement::Table(path) = &spec.sensors.placement { path } else { Path::new("") };
    let mut faults = Faults::new(table);
    for (reading, (_, time)) in candidates.readings.iter().zip(probes) {
        if let Err(error) = steps.check(*time) {
            faults.add(reading.line, format!("`{}`: {error}", reading.name));
        }
    }
    Ok(faults.finish()?)
}

pub fn of_forecasts(mesh: &Mesh, source: &Source, forecasts: &[Forecast], steps: Option<&TimeSteps>) -> Result<Probes> {
    if forecasts.is_empty() {
        return Ok(Vec::new());
    }
    let locator = Locator::new(mesh);
    let mut probes = Vec::new();
    for (index, forecast) in forecasts.iter().enumerate() {
        let refused = |cause: String| source.fail_entry("utility.forecasts", index, cause);
        let time = forecast.time.unwrap_or(0.0);
        if let Some(steps) = steps {
            steps.check(time).map_err(|error| refused(format!("`{}`: {error}", forecast.name)))?;
        }
        probes.push((probe(&forecast.target, mesh, &locator).map_err(refused)?, time));
    }
    Ok(probes)
}

/// Refuses to forecast the flow through a boundary that gives it. `forecasts` are the last of a model's probes.
pub fn check_inflows(forcing: &Forcing, drivers: &Drivers, source: &Source, forecasts: &[(Probe, f64)]) -> Result<()> {
    for (index, (probe, _)) in forecasts.iter().enumerate() {
        let Probe::Inflow(name) = probe else { continue };
        let has_value = drivers.boundaries.get(name).is_some_and(|condition| condition.value().is_some());
        if !has_value && !forcing.is_crossed(name).unwrap_or(false) {
            let cause = format!(
                "the flow through `{name}` is known, since it has no `value`; forecast a fixed or a leaky boundary"
            );
            return Err(source.fail_entry("utility.forecasts", index, cause));
        }
    }
    Ok(())
}

fn probe(target: &Target, mesh: &Mesh, locator: &Locator<'_>) -> Result<Probe, String> {
    match target {
        Target::Point(at) => match misplacement(mesh, locator, at) {
            Some(cause) => Err(format!("the point {cause}")),
            None => Ok(Probe::State(at.clone())),
        },
        Target::Boundary(name) => Ok(Probe::Inflow(name.clone())),
        Target::Named | Target::Row(_) => unreachable!("a built-in model's forecasts are all placed"),
    }
}
