//! Local searches from many starts.

use std::cmp::Ordering;

use super::descent::{LowPoint, descend};
use super::starts::Start;
use super::subproblem::Subproblem;
use super::unit_box::from_unit;
use crate::parallel::map_in_parallel;
use crate::scenario::Condition;
use crate::{Error, Objective};

/// Descends from every start. Returns the lowest end in each scenario that has a start, in the order of the scenarios.
pub(super) fn descend_from_all(subproblems: &[Subproblem<'_>], starts: &[Start]) -> Result<Vec<LowPoint>, Error> {
    let mut ends = map_in_parallel(starts, |start| descend(&subproblems[start.scenario], start.point.clone()))?;
    // Each scenario's ends come together, with the lowest first, and only that one is kept.
    ends.sort_by(by_scenario_then_score);
    ends.dedup_by_key(|end| end.condition.scenario);
    Ok(ends)
}

fn by_scenario_then_score(a: &LowPoint, b: &LowPoint) -> Ordering {
    match a.condition.scenario.cmp(&b.condition.scenario) {
        Ordering::Equal => a.score.total_cmp(&b.score),
        unequal => unequal,
    }
}

/// The point with the lowest score, or the first such point if several tie.
pub(super) fn lowest(lows: Vec<LowPoint>) -> LowPoint {
    lows.into_iter().min_by(|a, b| a.score.total_cmp(&b.score)).expect("there is a start")
}

/// Descends from every start, and then from any lower point that a [`scan`] of `steps` steps finds. Returns the lowest
/// end in each scenario that has a start, in the order of the scenarios.
pub(super) fn descend_and_scan(
    objective: &Objective<'_>,
    subproblems: &[Subproblem<'_>],
    starts: &[Start],
    steps: usize,
) -> Result<Vec<LowPoint>, Error> {
    let mut lows = descend_from_all(subproblems, starts)?;
    for low in &mut lows {
        let subproblem = &subproblems[low.condition.scenario];
        while let Some(lower) = scan(objective, subproblem, low, steps)? {
            let end = descend(subproblem, subproblem.point_at(&lower.theta))?;
            // A utility whose two ways to a value disagree must not keep this going.
            if end.score >= low.score {
                break;
            }
            *low = end;
        }
    }
    Ok(lows)
}

/// Moves each entry of `low` in turn to `steps + 1` evenly spaced nodes across its range. Returns the lowest of those
/// conditions, if it is clearly lower than `low`.
///
/// This finds a dip that is lower than `low` at some node, even if every descent has stepped over it. A dip that lies
/// between two nodes stays unseen.
fn scan(
    objective: &Objective<'_>,
    subproblem: &Subproblem<'_>,
    low: &LowPoint,
    steps: usize,
) -> Result<Option<Condition>, Error> {
    if steps == 0 {
        return Ok(None);
    }
    let mut trial = low.condition.clone();
    let mut score_to_beat = low.score - objective.tolerance(low.score);
    let mut lowest = None;
    for &at in &subproblem.free {
        for step in 0..=steps {
            trial.theta[at] = from_unit(subproblem.region[at], step as f64 / steps as f64);
            let score = objective.score(subproblem.design, &trial)?;
            if score < score_to_beat {
                score_to_beat = score;
                lowest = Some(trial.clone());
            }
        }
        trial.theta[at] = low.condition.theta[at];
    }
    Ok(lowest)
}
