//! How much each part of a design matters, and how other designs do.

use crate::conditions::{Conditions, Scored};
use crate::error::{check_length, sorted_sensors};
use crate::parallel::{Purpose, map_in_parallel, stream};
use crate::search::{Proposer, grow, search};
use crate::{
    DesignSpace, Error, Method, Objective, SearchOptions, WorstCase, WorstCaseOptions, unobserved, worst_case,
};

/// What the failure of one sensor would mean.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct SensorWorth {
    /// The sensor.
    pub sensor: usize,
    /// How far the worst case falls without it.
    pub loss: f64,
    /// The best candidate to take its place, if the constraints allow any.
    pub substitute: Option<Substitute>,
}

/// A sensor that takes another's place.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Substitute {
    /// The sensor.
    pub sensor: usize,
    /// The worst case of the design with it.
    pub worst_case: f64,
    /// Whether the objective [prefers](Objective::prefers) that to the design's own.
    pub is_better: bool,
}

struct BestAddition<'a> {
    base: &'a [usize],
    pool: Vec<usize>,
}

impl Proposer for BestAddition<'_> {
    fn propose(&mut self, conditions: &Conditions<'_>) -> Result<Scored, Error> {
        Ok(conditions
            .best_addition(self.base, self.pool.clone(), f64::NEG_INFINITY, 0)?
            .expect("the pool is not empty"))
    }
}

/// The worth of each sensor of `design`, in rising order of sensors.
pub fn sensor_worth(
    objective: &Objective<'_>,
    space: &DesignSpace,
    design: &[usize],
    options: &WorstCaseOptions,
) -> Result<Vec<SensorWorth>, Error> {
    sensor_worth_of(objective, space, design, design, options)
}

/// The same for those sensors of `design` that are among `wanted`.
pub fn sensor_worth_of(
    objective: &Objective<'_>,
    space: &DesignSpace,
    design: &[usize],
    wanted: &[usize],
    options: &WorstCaseOptions,
) -> Result<Vec<SensorWorth>, Error> {
    check_length("the design space's list of candidates", objective.candidate_count(), space.candidate_count())?;
    let design = sorted_sensors(design, objective.candidate_count())?;
    let whole = worst_case::thorough(objective, &design, options, None)?;
    let search_options = SearchOptions { worst_case: options.clone(), ..SearchOptions::default() };
    let wanted: Vec<usize> = design.iter().copied().filter(|sensor| wanted.contains(sensor)).collect();
    map_in_parallel(&wanted, |&sensor| {
        let base: Vec<usize> = design.iter().copied().filter(|&other| other != sensor).collect();
        let loss = whole.score - worst_case::thorough(objective, &base, options, Some(&whole.condition()))?.score;
        let mut pool = space.admissible(&base);
        pool.retain(|&other| other != sensor);
        if pool.is_empty() {
            return Ok(SensorWorth { sensor, loss, substitute: None });
        }
        let conditions = Conditions { objective, list: vec![whole.condition()] };
        let best = grow(&mut BestAddition { base: &base, pool }, conditions, &search_options, &mut unobserved)?;
        let joining = best.design.into_iter().find(|other| !base.contains(other));
        Ok(SensorWorth {
            sensor,
            loss,
            substitute: joining.map(|sensor| Substitute {
                sensor,
                worst_case: best.worst_case.value,
                is_better: objective.prefers(&best.worst_case, &whole),
            }),
        })
    })
}

/// Random feasible designs to which no sensor can be added. Under a budget alone they are uniform.
pub fn random_designs(space: &DesignSpace, count: usize, seed: u64) -> Vec<Vec<usize>> {
    (0..count)
        .map(|index| space.random_completion(space.installed(), &mut stream(seed, Purpose::RandomDesign, index)))
        .collect()
}

/// A design and its worst case.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Baseline {
    /// The sensors that are on, rising.
    pub design: Vec<usize>,
    /// Its minimum over the whole objective.
    pub worst_case: WorstCase,
}

impl Baseline {
    fn new(objective: &Objective<'_>, design: Vec<usize>, options: &WorstCaseOptions) -> Result<Self, Error> {
        Ok(Self { worst_case: worst_case::thorough(objective, &design, options, None)?, design })
    }
}

/// The design that is best for [the middle of `Θ`](Objective::at_mid_range). It is sought by exchange, whatever the
/// method in `options`, since a baseline deserves the best search.
pub fn nominal_baseline(
    objective: &Objective<'_>,
    space: &DesignSpace,
    options: &SearchOptions,
) -> Result<Baseline, Error> {
    let options = options.clone().with_method(Method::Exchange);
    let found = search(&objective.at_mid_range(), space, &options, &mut unobserved)?;
    Baseline::new(objective, found.design, &options.worst_case)
}

/// [`random_designs`] for the seed of `options`, with their worst cases.
pub fn random_baselines(
    objective: &Objective<'_>,
    space: &DesignSpace,
    count: usize,
    options: &SearchOptions,
) -> Result<Vec<Baseline>, Error> {
    check_length("the design space's list of candidates", objective.candidate_count(), space.candidate_count())?;
    let designs = random_designs(space, count, options.seed);
    map_in_parallel(&designs, |design| Baseline::new(objective, design.clone(), &options.worst_case))
}
