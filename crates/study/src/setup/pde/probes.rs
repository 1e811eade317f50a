//! What a model reads: the candidates' readings, and then the forecasts.

use bayes::{Probe, TimeSteps};
use fem::{Locator, Mesh};
use formats::Faults;
use serde_json::{Value, json};

use crate::error::Result;
use crate::problem::schema::PlacedForecast;
use crate::problem::{Problem, ScenarioInput};
use crate::setup::Candidates;
use crate::setup::mesh::misplacement;

/// Each with its time, which is 0 in a steady model.
pub type Probes = Vec<(Probe, f64)>;

pub fn of_readings(problem: &Problem, candidates: &Candidates, steps: Option<&TimeSteps>) -> Result<Probes> {
    let (keys, source) = (&problem.keys.sensors, &problem.source);
    if let Some(error) = steps.and_then(|steps| keys.times.iter().flatten().find_map(|&time| steps.check(time).err())) {
        return Err(source.fail("sensors.times", error));
    }
    let mut faults = Faults::new(&source.beside(keys.file.as_deref().unwrap_or("".as_ref())));
    let mut probes = Vec::new();
    for reading in &candidates.readings {
        let point = reading.position.clone().unwrap_or_default();
        let time = reading.time.filter(|_| steps.is_some() && !reading.is_field).unwrap_or(0.0);
        if let Some(Err(error)) = steps.map(|steps| steps.check(time)) {
            faults.add(reading.line, format!("`{}`: {error}", reading.name));
        }
        probes.push((if reading.is_field { Probe::Field(point) } else { Probe::State(point) }, time));
    }
    faults.finish()?;
    Ok(probes)
}

pub fn of_forecasts(
    mesh: &Mesh,
    scenario: &ScenarioInput,
    forecasts: &[PlacedForecast],
    steps: Option<&TimeSteps>,
) -> Result<Probes> {
    let locator = std::cell::LazyCell::new(|| Locator::new(mesh));
    let probe = |PlacedForecast { name, at, boundary, time, .. }: &PlacedForecast| {
        let time = time.unwrap_or(0.0);
        steps.map(|steps| steps.check(time)).transpose().map_err(|error| format!("`{name}`: {error}"))?;
        if let Some(at) = at {
            return misplacement(mesh, &locator, at)
                .map_or(Ok((Probe::State(at.clone()), time)), |cause| Err(format!("the point {cause}")));
        }
        let boundary = boundary.clone().unwrap_or_default();
        match scenario.model.boundary.as_ref().and_then(|all| all.get(&boundary)?.value) {
            Some(_) => Ok((Probe::Inflow(boundary), time)),
            None => Err(format!(
                "the flow through `{boundary}` is known, since it has no `value`; forecast a fixed or a leaky boundary"
            )),
        }
    };
    let located = |(index, forecast): (usize, _)| {
        probe(forecast).map_err(|cause| scenario.source.fail_entry("utility.forecasts", &index.to_string(), cause))
    };
    forecasts.iter().enumerate().map(located).collect()
}

/// For the cache, whose stored keys have a steady reading of the state as its point alone.
pub fn to_key(probes: &Probes, is_transient: bool) -> Value {
    let key = |(probe, time): &(Probe, f64)| {
        let place = match probe {
            Probe::State(point) => json!(point),
            Probe::Field(point) => json!({ "field": point }),
            Probe::Inflow(boundary) => json!({ "inflow": boundary }),
            other => json!(format!("{other:?}")),
        };
        if is_transient { json!([place, time]) } else { place }
    };
    probes.iter().map(key).collect()
}
