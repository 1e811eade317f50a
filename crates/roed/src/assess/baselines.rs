//! Simpler designs to compare a robust one with.

use crate::parallel::{Purpose, map_in_parallel, stream};
use crate::{
    DesignSpace, Error, Method, Objective, SearchOptions, WorstCase, WorstCaseOptions, search, unobserved, worst_case,
};

/// A design and its worst case.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Baseline {
    /// The sensors that are on, in rising order.
    pub design: Vec<usize>,
    /// The least value found for the design, over every scenario and `θ`.
    pub worst_case: WorstCase,
}

impl Baseline {
    fn new(objective: &Objective<'_>, design: Vec<usize>, options: &WorstCaseOptions) -> Result<Self, Error> {
        let worst_case = worst_case::thorough(objective, &design, options, None)?;
        Ok(Self { design, worst_case })
    }
}

/// Finds the design that is best for [the middle of `Θ`](Objective::at_mid_range). It is sought by exchange, whatever
/// the method in `options`, since a baseline deserves the best search.
pub fn nominal_baseline(
    objective: &Objective<'_>,
    space: &DesignSpace,
    options: &SearchOptions,
) -> Result<Baseline, Error> {
    let options = options.clone().with_method(Method::Exchange);
    let found = search(&objective.at_mid_range(), space, &options, &mut unobserved)?;
    Baseline::new(objective, found.design, &options.worst_case)
}

/// Draws `count` feasible designs to which no sensor can be added. Under a budget alone they are uniform.
pub fn random_designs(space: &DesignSpace, count: usize, seed: u64) -> Vec<Vec<usize>> {
    let mut designs = Vec::with_capacity(count);
    for index in 0..count {
        let mut rng = stream(seed, Purpose::RandomDesign, index);
        designs.push(space.random_completion(space.installed(), &mut rng));
    }
    designs
}

/// Draws `count` [`random_designs`] from the seed in `options`, and finds their worst cases.
pub fn random_baselines(
    objective: &Objective<'_>,
    space: &DesignSpace,
    count: usize,
    options: &SearchOptions,
) -> Result<Vec<Baseline>, Error> {
    objective.check_same_candidates(space)?;
    let designs = random_designs(space, count, options.seed);
    map_in_parallel(&designs, |design| Baseline::new(objective, design.clone(), &options.worst_case))
}
