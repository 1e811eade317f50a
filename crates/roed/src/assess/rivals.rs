//! The designs that come closest to a given one.

use std::collections::BTreeMap;

use crate::design::{sorted_sensors, with_sensor, without_sensor};
use crate::parallel::map_in_parallel;
use crate::scenario::Condition;
use crate::{Baseline, DesignSpace, Error, Objective, WorstCase, worst_case};

/// Swaps are tried around the design itself, and around this many of the others.
const OTHER_CENTRES: usize = 3;

/// A design, with its score at the given design's worst case.
struct Rival {
    design: Vec<usize>,
    score: f64,
}

/// Finds up to `count` feasible designs that other samples of the utility might prefer to `design`, whose worst case is
/// `worst`.
///
/// They are chosen from `others`, such as a search's [runners-up](crate::Solution::runners_up), and from the designs
/// one swap from `design` or from the first few `others`. Each one's worst case is a local minimum near `worst`, and so
/// may be too high.
pub fn rivals(
    objective: &Objective<'_>,
    space: &DesignSpace,
    design: &[usize],
    worst: &WorstCase,
    others: &[Vec<usize>],
    count: usize,
) -> Result<Vec<Baseline>, Error> {
    objective.check_same_candidates(space)?;
    let design = sorted_sensors(design, space.candidate_count())?;
    let others = feasible_designs(space, others)?;
    let condition = worst.condition();

    let bases = swap_bases(space, &design, &others);
    // One more than `count` is kept, since the design itself may be among them.
    let swaps = map_in_parallel(&bases, |base| best_extensions(objective, space, base, &condition, count + 1))?;
    let mut scores = BTreeMap::new();
    for rival in swaps.into_iter().flatten() {
        scores.insert(rival.design, rival.score);
    }
    for other in others {
        let score = objective.score(&other, &condition)?;
        scores.insert(other, score);
    }
    scores.remove(&design);

    let mut ranked: Vec<Rival> = scores.into_iter().map(|(design, score)| Rival { design, score }).collect();
    ranked.sort_by(|a, b| b.score.total_cmp(&a.score));
    ranked.truncate(count);
    map_in_parallel(&ranked, |rival| with_nearby_worst_case(objective, &rival.design, &condition))
}

/// Those of `designs` that keep the constraints, each with its sensors in rising order.
fn feasible_designs(space: &DesignSpace, designs: &[Vec<usize>]) -> Result<Vec<Vec<usize>>, Error> {
    let mut feasible = Vec::new();
    for design in designs {
        if space.check(design).is_ok() {
            feasible.push(sorted_sensors(design, space.candidate_count())?);
        }
    }
    Ok(feasible)
}

/// Every way to take one new sensor out of `design`, or out of one of the first few `others`.
fn swap_bases(space: &DesignSpace, design: &[usize], others: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let other_centres = others.iter().take(OTHER_CENTRES).map(Vec::as_slice);
    let mut bases = Vec::new();
    for centre in std::iter::once(design).chain(other_centres) {
        for leaving in space.new_sensors(centre) {
            bases.push(without_sensor(centre, leaving));
        }
    }
    bases
}

/// The `count` designs with the highest scores at `condition`, among those that add one sensor to `base`.
fn best_extensions(
    objective: &Objective<'_>,
    space: &DesignSpace,
    base: &[usize],
    condition: &Condition,
    count: usize,
) -> Result<Vec<Rival>, Error> {
    let additions = objective.ranked_additions(base, space.admissible(base), condition)?;
    let mut best = Vec::new();
    for addition in additions.into_iter().take(count) {
        let design = sorted_sensors(&with_sensor(base, addition.sensor), space.candidate_count())?;
        best.push(Rival { design, score: addition.score });
    }
    Ok(best)
}

fn with_nearby_worst_case(objective: &Objective<'_>, design: &[usize], near: &Condition) -> Result<Baseline, Error> {
    let worst_case = worst_case::near(objective, design, near)?;
    Ok(Baseline { design: design.to_vec(), worst_case })
}
