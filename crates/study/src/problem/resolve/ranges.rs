//! From ranges in the model and the prior to plain scenarios.

use super::scenarios::{self, Scenario};
use crate::error::Result;
use crate::notes::Notes;
use crate::problem::ranged::{self, RangedKey};
use crate::problem::schema::{ModelKeys, ProblemFile, ScenarioKeys, to_json};
use crate::problem::{Problem, Record};
use crate::spec::{Range, RangePoint, Ranges};
use crate::text::list;

/// A scan takes some tens of linearisations of the model for each range.
const MOST_RANGES: usize = 12;

pub struct Expanded {
    /// The keys in the middle of every range, with a further scenario for each of the problem's points.
    pub keys: ProblemFile,
    pub ranges: Ranges,
}

pub fn expand(problem: &Problem, notes: &mut Notes) -> Result<Expanded> {
    let open: Vec<&RangedKey> = problem.ranges.iter().filter(|range| range.min < range.max).collect();
    if open.is_empty() {
        return Ok(Expanded { keys: problem.keys.clone(), ranges: Ranges::default() });
    }
    if open.len() > MOST_RANGES {
        let cause =
            format!("{} numbers are ranges, above the limit of {MOST_RANGES}; fix those that matter least", open.len());
        return Err(problem.source.fail("model", cause));
    }

    let bearing = bearing_on_each_scenario(problem, &open)?;
    let middles = bearing
        .iter()
        .enumerate()
        .map(|(scenario, own)| RangePoint { scenario, values: own.iter().map(|range| range.middle()).collect() });
    let ranges = Ranges {
        points: middles.chain(problem.range_points.iter().cloned()).collect(),
        of_scenarios: bearing.iter().map(|own| own.iter().map(|range| describe(range)).collect()).collect(),
    };

    let mut keys = keys_with(problem, &[])?;
    for point in &problem.range_points {
        let values: Vec<_> = bearing[point.scenario].iter().copied().zip(point.values.iter().copied()).collect();
        let Scenario { name, model, prior, .. } = scenarios_with(problem, &values)?.swap_remove(point.scenario);
        let name = format!("{name} at {}", ranges.describe(point));
        keys.scenarios.push(ScenarioKeys { name, model: ModelKeys { control: None, ..model }, prior });
    }
    let names: Vec<String> = open.iter().map(|range| format!("`{}`", range.own_path().join("."))).collect();
    notes.assume(format!("the worst case over {} is the lowest that a scan finds, and is not certified", list(&names)));
    Ok(Expanded { keys, ranges })
}

/// The record of the resolved `keys`, with the problem's ranges and without the scenarios that stand for those.
pub fn record(problem: &Problem, mut keys: ProblemFile) -> Record {
    keys.scenarios.truncate(problem.keys.scenarios.len());
    let mut stated = problem.stated_keys();
    let mut ranged_entries = Vec::new();
    for path in problem.ranges.iter().map(RangedKey::entry_path) {
        ranged_entries.extend(ranged::entry(&mut stated, path).map(|entry| (path.to_vec(), entry.clone())));
    }
    Record { keys, ranged_entries }
}

/// A scenario has the ranges that change its keys, which leaves out those of the problem that it overrides.
fn bearing_on_each_scenario<'a>(problem: &Problem, ranges: &[&'a RangedKey]) -> Result<Vec<Vec<&'a RangedKey>>> {
    let in_middle = scenarios_with(problem, &[])?;
    let mut bearing = vec![Vec::new(); in_middle.len()];
    for &range in ranges {
        for (scenario, at_end) in scenarios_with(problem, &[(range, range.max)])?.iter().enumerate() {
            if at_end.model != in_middle[scenario].model || at_end.prior != in_middle[scenario].prior {
                bearing[scenario].push(range);
            }
        }
    }
    Ok(bearing)
}

fn scenarios_with(problem: &Problem, values: &[(&RangedKey, f64)]) -> Result<Vec<Scenario>> {
    scenarios::list(&keys_with(problem, values)?, &problem.source)
}

/// The keys with these `values`, and every other range at its middle.
fn keys_with(problem: &Problem, values: &[(&RangedKey, f64)]) -> Result<ProblemFile> {
    let mut keys = to_json(&problem.keys);
    let middles = problem.ranges.iter().map(|range| (range, range.middle()));
    for (range, value) in middles.chain(values.iter().copied()) {
        ranged::set(&mut keys, &range.path, value.into());
    }
    problem.source.typed(keys)
}

fn describe(range: &RangedKey) -> Range {
    let name = range.own_path().join(".");
    Range { is_angle: name == "model.velocity.direction", name, min: range.min, max: range.max }
}
