//! The designs that come closest to a given one.

use std::collections::BTreeMap;

use crate::error::{check_length, sorted_sensors};
use crate::parallel::map_in_parallel;
use crate::{Baseline, DesignSpace, Error, Objective, WorstCase, worst_case};

/// Swaps are tried around the design itself, and around this many of the others.
const OTHER_CENTRES: usize = 3;

/// Up to `count` feasible designs that other samples of the utility might prefer to `design`, whose worst case is `worst`.
///
/// They are `others`, such as a search's [runners-up](crate::Solution::runners_up), and the best designs one swap from
/// those. Each one's worst case is a local minimum near `worst`, and so may be too high.
pub fn rivals(
    objective: &Objective<'_>,
    space: &DesignSpace,
    design: &[usize],
    worst: &WorstCase,
    others: &[Vec<usize>],
    count: usize,
) -> Result<Vec<Baseline>, Error> {
    check_length("the design space's list of candidates", objective.candidate_count(), space.candidate_count())?;
    let sorted = |design: &[usize]| sorted_sensors(design, space.candidate_count());
    let (design, condition) = (sorted(design)?, worst.condition());
    let others: Vec<Vec<usize>> = others
        .iter()
        .filter(|other| space.check(other).is_ok())
        .map(|other| sorted(other))
        .collect::<Result<_, _>>()?;
    let mut bases = Vec::new();
    for centre in [&design].into_iter().chain(others.iter().take(OTHER_CENTRES)) {
        let without = |leaving: usize| centre.iter().copied().filter(|&sensor| sensor != leaving).collect::<Vec<_>>();
        bases.extend(space.added(centre).into_iter().map(without));
    }
    let best_swaps = |base: &Vec<usize>| {
        let pool = space.admissible(base);
        let mut swaps: Vec<_> = objective.extensions(base, &pool, &condition)?.into_iter().zip(pool).collect();
        swaps.sort_by(|a, b| b.0.total_cmp(&a.0));
        swaps
            .into_iter()
            .take(count + 1)
            .map(|(score, sensor)| Ok((sorted(&[base, &[sensor][..]].concat())?, score)))
            .collect::<Result<Vec<_>, _>>()
    };
    let mut scores: BTreeMap<Vec<usize>, f64> = map_in_parallel(&bases, best_swaps)?.into_iter().flatten().collect();
    for other in others {
        scores.insert(other.clone(), objective.score(&other, &condition)?);
    }
    scores.remove(&design);
    let mut ranked: Vec<_> = scores.into_iter().collect();
    ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
    ranked.truncate(count);
    map_in_parallel(&ranked, |(design, _)| {
        Ok(Baseline { worst_case: worst_case::near(objective, design, &condition)?, design: design.clone() })
    })
}
