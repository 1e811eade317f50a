//! What a model reads: the candidates' readings, and then the forecasts.

use std::collections::HashSet;
use std::path::Path;

use bayes::{Forcing, Probe, TimeSteps};
use fem::{Locator, Mesh};
use formats::Faults;

use crate::error::Result;
use crate::layout::{Candidates, Quantity};
use crate::problem::Source;
use crate::spec::{Forecast, Placement, Spec, Target, misplacement};
use crate::text::list;

/// Each probe with its time, which is 0 in a steady model.
pub type Probes = Vec<(Probe, f64)>;

pub fn of_readings(spec: &Spec, candidates: &Candidates, steps: Option<&TimeSteps>) -> Result<Probes> {
    let mut probes = Vec::new();
    for reading in &candidates.readings {
        let point = reading.position.clone().unwrap_or_default();
        let time = if steps.is_none() || reading.is_field { None } else { reading.time };
        let probe = match reading.quantity() {
            Quantity::State => Probe::State(point),
            Quantity::Field => Probe::Field(point),
            Quantity::Flow => inflow(&reading.boundaries),
        };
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

fn inflow(boundaries: &[String]) -> Probe {
    match boundaries {
        [only] => Probe::Inflow(only.clone()),
        _ => Probe::TotalInflow(boundaries.to_vec()),
    }
}

/// The boundaries through which a probe reads the flow. Other probes have none.
pub fn boundaries(probe: &Probe) -> &[String] {
    match probe {
        Probe::Inflow(name) => std::slice::from_ref(name),
        Probe::TotalInflow(names) => names,
        _ => &[],
    }
}

/// Refuses to read or to forecast a flow that the problem gives. The first of the `probes` are this many `readings`.
pub fn check_inflows(forcing: &Forcing, source: &Source, probes: &Probes, readings: usize) -> Result<()> {
    let mut checked = HashSet::new();
    for (index, (probe, _)) in probes.iter().enumerate() {
        let names = boundaries(probe);
        if names.is_empty() || !checked.insert(names) || !forcing.is_inflow_known(names).unwrap_or(false) {
            continue;
        }
        let quoted: Vec<String> = names.iter().map(|name| format!("`{name}`")).collect();
        let cause = format!("the flow through {} is known, since it has no `value`", list(&quoted));
        return Err(match index.checked_sub(readings) {
            Some(forecast) => source.fail_entry(
                "utility.forecasts",
                forecast,
                format!("{cause}; forecast a fixed or a leaky boundary"),
            ),
            None => source.fail("sensors.file", format!("{cause}; gauge a fixed or a leaky boundary")),
        });
    }
    Ok(())
}

fn probe(target: &Target, mesh: &Mesh, locator: &Locator<'_>) -> Result<Probe, String> {
    match target {
        Target::Point(at) => match misplacement(mesh, locator, at) {
            Some(cause) => Err(format!("the point {cause}")),
            None => Ok(Probe::State(at.clone())),
        },
        Target::Boundaries(names) => Ok(inflow(names)),
        Target::Named | Target::Row(_) => unreachable!("a built-in model's forecasts are all placed"),
    }
}
