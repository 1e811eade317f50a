//! Local searches, then a lower bound, then more searches if the two have not met.

use super::certify::Certifier;
use super::descent::LowPoint;
use super::local::{descend_and_scan, descend_from_all, lowest};
use super::starts::{Start, first_starts, starts_near};
use super::subproblem::Subproblem;
use super::{WorstCase, WorstCaseOptions};
use crate::design::sorted_sensors;
use crate::objective::RoundedScore;
use crate::scenario::Condition;
use crate::{Error, Objective};

/// A descent costs about as much as this many boxes.
const BOXES_FOR_A_DESCENT: usize = 8;

/// Minimises the objective for `design` over every scenario and all of `Θ`.
///
/// A utility need not be convex in `θ`. So this takes the best of several local searches and then, for a utility that
/// gives bounds, branches on boxes of `Θ` to [certify](WorstCase::certified) it. A value that is not certified may be too
/// high, since local searches can miss a narrow dip.
pub fn worst_case(objective: &Objective<'_>, design: &[usize], options: &WorstCaseOptions) -> Result<WorstCase, Error> {
    let design = sorted_sensors(design, objective.candidate_count())?;
    thorough(objective, &design, options, None)
}

/// Descends from the adverse guesses and `hint` only, which is enough to show that a design is worse than it seemed.
pub(crate) fn quick(objective: &Objective<'_>, design: &[usize], hint: &Condition) -> Result<WorstCase, Error> {
    let subproblems = subproblems(objective, design)?;
    let starts = first_starts(&subproblems, &WorstCaseOptions::default().with_starts(0), Some(hint));
    let low = lowest(descend_from_all(&subproblems, &starts)?);
    conclude(objective, &subproblems, low, None)
}

/// Descends once in each scenario, from the `θ` of `hint` where that fits.
pub(crate) fn near(objective: &Objective<'_>, design: &[usize], hint: &Condition) -> Result<WorstCase, Error> {
    let subproblems = subproblems(objective, design)?;
    let starts = starts_near(&subproblems, &hint.theta);
    let low = lowest(descend_from_all(&subproblems, &starts)?);
    conclude(objective, &subproblems, low, None)
}

/// Makes the full search of [`worst_case`] for a design that is known to be valid, with `hint` as one more start.
pub(crate) fn thorough(
    objective: &Objective<'_>,
    design: &[usize],
    options: &WorstCaseOptions,
    hint: Option<&Condition>,
) -> Result<WorstCase, Error> {
    thorough_unless_below(f64::NEG_INFINITY, objective, design, options, hint)
}

/// Searches as [`thorough`] does, but may end early, with no lower bound, at any score below `stop_below`.
pub(crate) fn thorough_unless_below(
    stop_below: f64,
    objective: &Objective<'_>,
    design: &[usize],
    options: &WorstCaseOptions,
    hint: Option<&Condition>,
) -> Result<WorstCase, Error> {
    let mut subproblems = subproblems(objective, design)?;
    for subproblem in &mut subproblems {
        subproblem.by_differences = subproblem.gradient_misleads()?;
    }
    let scan_steps = options.starts / 2;
    let starts = first_starts(&subproblems, options, hint);
    let lows = descend_and_scan(objective, &subproblems, &starts, scan_steps)?;

    let mut certifier = Certifier::new(objective, &subproblems, lows);
    let bound = certifier.lower_bound(options.boxes, stop_below)?;
    let mut low = certifier.lowest().clone();
    if bound.is_some() && !certifier.is_done() {
        let starts = corner_starts(&certifier, &subproblems, options);
        let end = lowest(descend_and_scan(objective, &subproblems, &starts, scan_steps)?);
        if end.score < low.score - objective.tolerance(low.score) {
            low = end;
        }
    }
    conclude(objective, &subproblems, low, bound)
}

/// The subproblem of `design` in each scenario, narrowed as far as its utility allows.
fn subproblems<'a>(objective: &'a Objective<'a>, design: &'a [usize]) -> Result<Vec<Subproblem<'a>>, Error> {
    let mut subproblems = Vec::with_capacity(objective.scenarios.len());
    for (index, scenario) in objective.scenarios.iter().enumerate() {
        subproblems.push(Subproblem::new(index, scenario, design)?.narrowed()?);
    }
    Ok(subproblems)
}

/// The starts of a second search, for a bound that stayed open. Half are corners of the boxes with the lowest bounds, and
/// half are random corners of all of `Θ`: strong correlation makes a local minimum near each of many corners.
fn corner_starts(certifier: &Certifier<'_>, subproblems: &[Subproblem<'_>], options: &WorstCaseOptions) -> Vec<Start> {
    let half = certifier.boxes_bounded.div_ceil(2 * BOXES_FOR_A_DESCENT).max(1);
    let mut starts = certifier.lowest_corners(half);
    for index in 0..half {
        let subproblem = &subproblems[starts[index].scenario];
        starts.push(Start::random_corner(subproblem, options.seed, options.starts + index));
    }
    starts.sort_by(|a, b| a.partial_cmp(b).expect("points are finite"));
    starts.dedup();
    starts
}

/// Makes the result from the lowest point and a lower bound on the scores. The score at that point is computed again, as
/// precisely as a comparison could need.
fn conclude(
    objective: &Objective<'_>,
    subproblems: &[Subproblem<'_>],
    low: LowPoint,
    bound: Option<f64>,
) -> Result<WorstCase, Error> {
    let design = subproblems[0].design;
    let accuracy = objective.tolerance(low.score);
    let RoundedScore { score, error } = objective.score_within(design, &low.condition, accuracy)?;
    let bound = bound.map(|bound| bound.min(score));
    let allowance = objective.allowance(score);
    Ok(WorstCase {
        value: score + objective.origin(),
        case: low.condition.scenario,
        theta: low.condition.theta,
        converged: low.converged,
        wrong_gradient: subproblems.iter().any(|subproblem| subproblem.by_differences),
        lower_bound: bound.map(|bound| bound + objective.origin()),
        certified: bound.is_some_and(|bound| score - bound <= allowance),
        rounding_error: error,
        precise: error <= allowance,
        score,
    })
}
