//! The inner problem: a design's least value over `Θ`.

mod descent;
mod found;
mod options;
mod slice;
mod unit_box;

use descent::descend;
pub use found::WorstCase;
pub use options::WorstCaseOptions;
use rand::RngExt;
pub(crate) use slice::Slice;
use unit_box::from_unit;

use crate::error::sorted_sensors;
use crate::objective::Condition;
use crate::parallel::{Purpose, map_in_parallel, stream};
use crate::{Error, Objective};

/// Minimises the objective for `design` over every scenario and all of `Θ`.
///
/// The utility need not be convex in `θ`, so this is the best of several local searches, not a certified minimum.
pub fn worst_case(objective: &Objective<'_>, design: &[usize], options: &WorstCaseOptions) -> Result<WorstCase, Error> {
    thorough(objective, &sorted_sensors(design, objective.candidate_count())?, options, None)
}

/// From the adverse guesses and `hint` only: enough to show that a design is worse than it seemed.
pub(crate) fn quick(objective: &Objective<'_>, design: &[usize], hint: &Condition) -> Result<WorstCase, Error> {
    let slices = slices(objective, design)?;
    lowest_descent(&slices, starts(&slices, &WorstCaseOptions::default().with_starts(0), Some(hint)))
}

pub(crate) fn thorough(
    objective: &Objective<'_>,
    design: &[usize],
    options: &WorstCaseOptions,
    hint: Option<&Condition>,
) -> Result<WorstCase, Error> {
    let mut slices = slices(objective, design)?;
    for slice in &mut slices {
        slice.by_differences = slice.gradient_misleads()?;
    }
    let mut worst = lowest_descent(&slices, starts(&slices, options, hint))?;
    let slice = &slices[worst.case];
    while let Some(lower) = scan(objective, slice, &worst, options.starts / 2)? {
        let end = descend(slice, worst.case, slice.point_at(&lower.theta))?;
        // A utility whose two ways to a value disagree must not keep this going.
        if end.value >= worst.value {
            break;
        }
        worst = end;
    }
    Ok(WorstCase { wrong_gradient: slices.iter().any(|slice| slice.by_differences), ..worst })
}

fn slices<'a>(objective: &'a Objective<'a>, design: &'a [usize]) -> Result<Vec<Slice<'a>>, Error> {
    objective.scenarios.iter().map(|scenario| Slice::new(scenario, design)).collect()
}

/// Each start's scenario and point.
fn starts(slices: &[Slice<'_>], options: &WorstCaseOptions, hint: Option<&Condition>) -> Vec<(usize, Vec<f64>)> {
    let mut starts = Vec::new();
    for (scenario, slice) in slices.iter().enumerate() {
        starts.push((scenario, slice.point_at(&slice.scenario.adverse_guess)));
        if slice.free.is_empty() {
            continue;
        }
        let given = options.also_from.iter().filter(|theta| theta.len() == slice.scenario.bounds.len());
        starts.extend(given.map(|theta| (scenario, slice.point_at(theta))));
        let random = |index| stream(options.seed, Purpose::WorstCaseStart, index).random_iter().take(slice.free.len());
        starts.extend((0..options.starts).map(|index| (scenario, random(index).collect())));
    }
    let hinted = hint.map(|hint| (hint.scenario, slices[hint.scenario].point_at(&hint.theta)));
    starts.extend(hinted.filter(|start| !starts.contains(start)));
    starts
}

fn lowest_descent(slices: &[Slice<'_>], starts: Vec<(usize, Vec<f64>)>) -> Result<WorstCase, Error> {
    let ends = map_in_parallel(&starts, |(scenario, point)| descend(&slices[*scenario], *scenario, point.clone()))?;
    Ok(ends.into_iter().min_by(|a, b| a.value.total_cmp(&b.value)).expect("there is a scenario"))
}

/// A clearly lower point that differs from `worst` in one entry, if one of `steps + 1` across its range is. This finds
/// the narrow dips that random starts miss when a range spans decades.
fn scan(
    objective: &Objective<'_>,
    slice: &Slice<'_>,
    worst: &WorstCase,
    steps: usize,
) -> Result<Option<Condition>, Error> {
    let mut trial = worst.condition();
    let mut bar = worst.value - objective.tolerance(worst.value);
    let mut lowest = None;
    for &at in slice.free.iter().filter(|_| steps > 0) {
        for step in 0..=steps {
            trial.theta[at] = from_unit(slice.scenario.bounds[at], step as f64 / steps as f64).0;
            let value = objective.value(slice.design, &trial)?;
            if value < bar {
                bar = value;
                lowest = Some(trial.clone());
            }
        }
        trial.theta[at] = worst.theta[at];
    }
    Ok(lowest)
}
