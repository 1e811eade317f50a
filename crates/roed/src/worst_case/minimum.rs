//! Local searches, then a lower bound, then more searches if the two have not met.

use super::certify::Certifier;
use super::descent::Low;
use super::local::{Start, descents, lowest, random_point, scan_down, starts};
use super::slice::Slice;
use super::{WorstCase, WorstCaseOptions};
use crate::error::sorted_sensors;
use crate::scenario::Condition;
use crate::{Error, Objective};

/// A descent costs about as much as this many boxes.
const BOXES_FOR_A_DESCENT: usize = 8;

/// Minimises the objective for `design` over every scenario and all of `Θ`.
///
/// A utility need not be convex in `θ`. So this takes the best of several local searches and then, for a utility that
/// gives bounds, branches on boxes of `Θ` to [certify](WorstCase::certified) it.
pub fn worst_case(objective: &Objective<'_>, design: &[usize], options: &WorstCaseOptions) -> Result<WorstCase, Error> {
    thorough(objective, &sorted_sensors(design, objective.candidate_count())?, options, None)
}

/// From the adverse guesses and `hint` only: enough to show that a design is worse than it seemed.
pub(crate) fn quick(objective: &Objective<'_>, design: &[usize], hint: &Condition) -> Result<WorstCase, Error> {
    let slices = slices(objective, design)?;
    let low = lowest(descents(&slices, &starts(&slices, &WorstCaseOptions::default().with_starts(0), Some(hint)))?);
    conclude(objective, &slices, low, None)
}

/// From the `θ` of `hint` alone, in each scenario that it fits.
pub(crate) fn near(objective: &Objective<'_>, design: &[usize], hint: &Condition) -> Result<WorstCase, Error> {
    let slices = slices(objective, design)?;
    let start = |slice: &Slice<'_>| {
        let theta =
            if slice.region.len() == hint.theta.len() { &hint.theta[..] } else { &slice.scenario.adverse_guess };
        (slice.index, slice.point_at(theta))
    };
    let low = lowest(descents(&slices, &slices.iter().map(start).collect::<Vec<_>>())?);
    conclude(objective, &slices, low, None)
}

pub(crate) fn thorough(
    objective: &Objective<'_>,
    design: &[usize],
    options: &WorstCaseOptions,
    hint: Option<&Condition>,
) -> Result<WorstCase, Error> {
    unless_below(f64::NEG_INFINITY, objective, design, options, hint)
}

/// As [`thorough`], but it may end, with no bound, at any score below `bar`.
pub(crate) fn unless_below(
    bar: f64,
    objective: &Objective<'_>,
    design: &[usize],
    options: &WorstCaseOptions,
    hint: Option<&Condition>,
) -> Result<WorstCase, Error> {
    let mut slices = slices(objective, design)?;
    for slice in &mut slices {
        slice.by_differences = slice.gradient_misleads()?;
    }
    let search = |starts: &[Start]| {
        let scan = |low: Low| scan_down(objective, &slices[low.condition.scenario], low, options.starts / 2);
        descents(&slices, starts)?.into_iter().map(scan).collect::<Result<Vec<_>, _>>()
    };
    let mut certifier = Certifier::new(objective, &slices, search(&starts(&slices, options, hint))?);
    let bound = certifier.branch(options.boxes, bar)?;
    let mut low = certifier.low().clone();
    if bound.is_some() && !certifier.is_done() {
        let end = lowest(search(&harder_starts(&certifier, &slices, options))?);
        if end.score < low.score - objective.tolerance(low.score) {
            low = end;
        }
    }
    conclude(objective, &slices, low, bound)
}

fn slices<'a>(objective: &'a Objective<'a>, design: &'a [usize]) -> Result<Vec<Slice<'a>>, Error> {
    objective
        .scenarios
        .iter()
        .enumerate()
        .map(|(index, scenario)| Slice::new(index, scenario, design)?.narrowed())
        .collect()
}

/// Half are corners of the boxes with the lowest bounds, and half random corners of all of `Θ`: strong correlation makes
/// a local minimum near each of many corners.
fn harder_starts(certifier: &Certifier<'_>, slices: &[Slice<'_>], options: &WorstCaseOptions) -> Vec<Start> {
    let each = certifier.boxes.div_ceil(2 * BOXES_FOR_A_DESCENT).max(1);
    let mut starts = certifier.lowest_corners(each);
    for index in 0..each {
        let slice = &slices[starts[index].0];
        let corner = random_point(slice, options.seed, options.starts + index).into_iter().map(f64::round).collect();
        starts.push((slice.index, corner));
    }
    starts.sort_by(|a, b| a.partial_cmp(b).expect("points are finite"));
    starts.dedup();
    starts
}

/// Finds the score at `low` again, as precisely as a comparison could need.
fn conclude(objective: &Objective<'_>, slices: &[Slice<'_>], low: Low, bound: Option<f64>) -> Result<WorstCase, Error> {
    let (score, rounding_error) =
        objective.score_within(slices[0].design, &low.condition, objective.tolerance(low.score))?;
    let bound = bound.map(|bound| bound.min(score));
    Ok(WorstCase {
        value: score + objective.origin(),
        case: low.condition.scenario,
        theta: low.condition.theta,
        converged: low.converged,
        wrong_gradient: slices.iter().any(|slice| slice.by_differences),
        lower_bound: bound.map(|bound| bound + objective.origin()),
        certified: bound.is_some_and(|bound| score - bound <= objective.allowance(score)),
        rounding_error,
        precise: rounding_error <= objective.allowance(score),
        score,
    })
}
