//! The keys of `[sensors]`.

use std::collections::HashSet;

use regex_lite::RegexBuilder;

use super::kinds::{Kind, Outputs};
use crate::error::Result;
use crate::problem::schema::{JoinKeys, ProblemFile, SensorKeys};
use crate::problem::{Problem, Source};
use crate::spec::{Join, Limits, Placement, SensorSpec};

pub fn resolve(problem: &Problem, keys: &ProblemFile, kind: &Kind, is_transient: bool) -> Result<SensorSpec> {
    let source = &problem.source;
    let sensors = &keys.sensors;
    let placement = placement(keys, kind, source)?;
    if let Some(times) = &sensors.times {
        let uses_times = is_transient || keys.noise.time_scale.is_some();
        check_times(times, kind.outputs == Outputs::OnMesh && !uses_times, source)?;
    }
    Ok(SensorSpec {
        placement,
        own_names: problem.sensor_names.clone(),
        times: sensors.times.clone(),
        join: sensors.join.as_ref().map(|keys| join(keys, source)).transpose()?,
        coordinates: sensors.coordinates.clone(),
        installed: sensors.installed.clone(),
        excluded: sensors.excluded.clone(),
        wanted: sensors.candidates.clone(),
        keeps_every_reading: kind.outputs == Outputs::InOrder,
        costs: sensors.costs.clone(),
        failures: sensors.failures.unwrap_or(0),
        reliable: sensors.reliable.clone().unwrap_or_default(),
    })
}

pub fn limits(keys: &SensorKeys) -> Limits {
    let budget = keys.budget.map(|budget| budget.ends()).map(|(min, max)| min..=max);
    Limits { budget, max_cost: keys.max_cost, min_distance: keys.min_distance }
}

fn placement(keys: &ProblemFile, kind: &Kind, source: &Source) -> Result<Placement> {
    let has_control = keys.model.control.is_some();
    match (&keys.sensors.grid, &keys.sensors.points, &keys.sensors.file) {
        (None, None, Some(file)) => Ok(Placement::Table(source.beside(file))),
        (None, None, None) if has_control => Ok(Placement::ControlFile),
        _ if has_control => {
            Err(source.fail("sensors", "the control file names the readings; give their places as `coordinates`"))
        }
        (Some(counts), None, None) => Ok(Placement::Grid(counts.clone())),
        (None, Some(points), None) => Ok(Placement::Points(points.clone())),
        (None, None, None) if kind.outputs != Outputs::OnMesh => Ok(Placement::ModelOutputs),
        _ => Err(source.fail("sensors", "give exactly one of `grid`, `points` and `file`")),
    }
}

fn check_times(times: &[f64], are_idle: bool, source: &Source) -> Result<()> {
    const KEY: &str = "sensors.times";
    let distinct: HashSet<u64> = times.iter().map(|time| (time + 0.0).to_bits()).collect();
    source.forbid(&[
        (times.is_empty() || distinct.len() < times.len(), KEY, "must list one or more times, each once"),
        (are_idle, KEY, "the model is steady; add `storage` and a [time], or a `time_scale` under [noise]"),
    ])
}

fn join(keys: &JoinKeys, source: &Source) -> Result<Join> {
    const KEY: &str = "sensors.join";
    let pattern = match keys {
        JoinKeys::Column(column) => return Ok(Join::Column(column.clone())),
        JoinKeys::Pattern(pattern) => pattern,
    };
    let regex = RegexBuilder::new(pattern).case_insensitive(true).build();
    let regex = regex.map_err(|error| source.fail(KEY, format!("is no regular expression: {error}")))?;
    if regex.captures_len() < 2 {
        return Err(source.fail(KEY, "put brackets round the part that names the well, as in '^(.*)_[^_]*$'"));
    }
    Ok(Join::Pattern(regex))
}
