//! Local searches from many starts.

use rand::RngExt;

use super::WorstCaseOptions;
use super::descent::{Low, descend};
use super::slice::Slice;
use super::unit_box::from_unit;
use crate::parallel::{Purpose, map_in_parallel, stream};
use crate::scenario::Condition;
use crate::{Error, Objective};

/// A scenario, and a point of its slice.
pub(super) type Start = (usize, Vec<f64>);

pub(super) fn random_point(slice: &Slice<'_>, seed: u64, index: usize) -> Vec<f64> {
    stream(seed, Purpose::WorstCaseStart, index).random_iter().take(slice.free.len()).collect()
}

pub(super) fn starts(slices: &[Slice<'_>], options: &WorstCaseOptions, hint: Option<&Condition>) -> Vec<Start> {
    let mut starts = Vec::new();
    for slice in slices {
        starts.push((slice.index, slice.point_at(&slice.scenario.adverse_guess)));
        if slice.free.is_empty() {
            continue;
        }
        let given = options.also_from.iter().filter(|theta| theta.len() == slice.region.len());
        starts.extend(given.map(|theta| (slice.index, slice.point_at(theta))));
        starts.extend((0..options.starts).map(|index| (slice.index, random_point(slice, options.seed, index))));
    }
    let hinted = hint.map(|hint| (hint.scenario, slices[hint.scenario].point_at(&hint.theta)));
    starts.extend(hinted.filter(|start| !starts.contains(start)));
    starts
}

/// The lowest end in each scenario that has a start, in their order.
pub(super) fn descents(slices: &[Slice<'_>], starts: &[Start]) -> Result<Vec<Low>, Error> {
    let mut ends = map_in_parallel(starts, |(scenario, point)| descend(&slices[*scenario], point.clone()))?;
    ends.sort_by(|a, b| a.condition.scenario.cmp(&b.condition.scenario).then(a.score.total_cmp(&b.score)));
    ends.dedup_by_key(|end| end.condition.scenario);
    Ok(ends)
}

/// The first of the lowest.
pub(super) fn lowest(lows: Vec<Low>) -> Low {
    lows.into_iter().min_by(|a, b| a.score.total_cmp(&b.score)).expect("there is a start")
}

/// Descends from any lower point that a scan finds, until none does.
pub(super) fn scan_down(
    objective: &Objective<'_>,
    slice: &Slice<'_>,
    mut low: Low,
    steps: usize,
) -> Result<Low, Error> {
    while let Some(lower) = scan(objective, slice, &low, steps)? {
        let end = descend(slice, slice.point_at(&lower.theta))?;
        // A utility whose two ways to a value disagree must not keep this going.
        if end.score >= low.score {
            break;
        }
        low = end;
    }
    Ok(low)
}

/// A clearly lower point that differs from `low` in one entry, if one of `steps + 1` across its range is. This finds
/// the narrow dips that random starts miss when a range spans decades.
fn scan(objective: &Objective<'_>, slice: &Slice<'_>, low: &Low, steps: usize) -> Result<Option<Condition>, Error> {
    let mut trial = low.condition.clone();
    let mut bar = low.score - objective.tolerance(low.score);
    let mut lowest = None;
    for &at in slice.free.iter().filter(|_| steps > 0) {
        for step in 0..=steps {
            trial.theta[at] = from_unit(slice.region[at], step as f64 / steps as f64).0;
            let score = objective.score(slice.design, &trial)?;
            if score < bar {
                bar = score;
                lowest = Some(trial.clone());
            }
        }
        trial.theta[at] = low.condition.theta[at];
    }
    Ok(lowest)
}
