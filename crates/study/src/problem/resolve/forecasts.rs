//! The key `forecasts`.

use std::collections::HashSet;

use super::kinds::{Kind, Outputs};
use crate::error::Result;
use crate::problem::Problem;
use crate::problem::either::Either;
use crate::problem::schema::{ForecastKeys, ProblemFile};
use crate::spec::{Forecast, ForecastSpec, Target};

const KEY: &str = "utility.forecasts";

pub fn resolve(problem: &Problem, keys: &ProblemFile, kind: &Kind, is_transient: bool) -> Result<ForecastSpec> {
    let mut declared = Vec::new();
    let mut seen = HashSet::new();
    for (index, entry) in keys.utility.forecasts.iter().enumerate() {
        let entry = match entry {
            Either::Plain(name) => ForecastKeys { name: name.clone(), ..ForecastKeys::default() },
            Either::Table(entry) => entry.clone(),
        };
        // PEST++ lets a control file repeat a forecast.
        let is_repeated = !seen.insert(entry.name.clone()) && keys.model.control.is_none();
        let forecast = if is_repeated {
            Err("is listed twice; remove or rename one")
        } else {
            forecast(&entry, kind.outputs, is_transient)
        };
        match forecast {
            Ok(forecast) => declared.push(forecast),
            Err(cause) => return Err(problem.source.fail_entry(KEY, index, format!("`{}` {cause}", entry.name))),
        }
    }
    if kind.outputs == Outputs::InOrder && problem.chosen_forecasts.is_some() {
        return Err(problem.source.fail(KEY, "your model's last readings are all judged; choose none"));
    }
    Ok(ForecastSpec { declared, chosen: problem.chosen_forecasts.clone() })
}

fn forecast(keys: &ForecastKeys, outputs: Outputs, is_transient: bool) -> Result<Forecast, &'static str> {
    let target = target(keys, outputs)?;
    match (is_transient, keys.time) {
        (true, None) => Err("needs a `time`; add one"),
        (false, Some(_)) => Err("has a `time`, but the model is steady; remove it"),
        (_, time) => Ok(Forecast { name: keys.name.clone(), target, time, unit: keys.unit.clone() }),
    }
}

fn target(keys: &ForecastKeys, outputs: Outputs) -> Result<Target, &'static str> {
    let is_placed = keys.at.is_some() || keys.boundary.is_some() || keys.time.is_some();
    match outputs {
        Outputs::InOrder if is_placed || keys.row.is_some() => {
            Err("must be a name alone; your model's last readings are the forecasts")
        }
        Outputs::InOrder => Ok(Target::Named),
        Outputs::InFiles if is_placed => Err("must be a row of the Jacobian; remove `at`, `boundary` and `time`"),
        Outputs::InFiles => Ok(keys.row.map_or(Target::Named, Target::Row)),
        Outputs::OnMesh => match (&keys.at, &keys.boundary, keys.row) {
            (Some(at), None, None) => Ok(Target::Point(at.clone())),
            (None, Some(boundary), None) => Ok(Target::Boundaries(boundary.names().to_vec())),
            _ => Err("must be a point of the mesh, or a boundary; write { name = \"…\", at = [x, y] } or \
                      { name = \"…\", boundary = \"…\" }"),
        },
    }
}
