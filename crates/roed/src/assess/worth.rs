//! What a design loses with each of its sensors, and which candidate could take that sensor's place.

use crate::conditions::{Conditions, ScoredDesign};
use crate::design::{joining_sensor, sorted_sensors, without_sensor};
use crate::parallel::map_in_parallel;
use crate::search::{Proposer, run_rounds};
use crate::{DesignSpace, Error, Objective, SearchOptions, WorstCase, WorstCaseOptions, unobserved, worst_case};

/// What the failure of one sensor would mean.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct SensorWorth {
    /// The sensor that fails, numbered from 0.
    pub sensor: usize,
    /// How far the design's worst case falls without this sensor, in the objective's units.
    pub loss: f64,
    /// The best candidate to take this sensor's place, if the constraints allow any.
    pub substitute: Option<Substitute>,
}

/// A sensor that takes another's place.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Substitute {
    /// The sensor that joins the design, numbered from 0.
    pub sensor: usize,
    /// The design's worst case after the swap, in the objective's units.
    pub worst_case: f64,
    /// Whether the objective [prefers](Objective::prefers) the worst case after the swap to the one before.
    pub is_better: bool,
}

/// Finds the worth of each sensor of `design`, in rising order of sensors.
pub fn sensor_worth(
    objective: &Objective<'_>,
    space: &DesignSpace,
    design: &[usize],
    options: &WorstCaseOptions,
) -> Result<Vec<SensorWorth>, Error> {
    sensor_worth_of(objective, space, design, design, options)
}

/// Finds the worth of those sensors of `design` that are among `wanted`, in rising order of sensors.
pub fn sensor_worth_of(
    objective: &Objective<'_>,
    space: &DesignSpace,
    design: &[usize],
    wanted: &[usize],
    options: &WorstCaseOptions,
) -> Result<Vec<SensorWorth>, Error> {
    objective.check_same_candidates(space)?;
    let design = sorted_sensors(design, objective.candidate_count())?;
    let worst = worst_case::thorough(objective, &design, options, None)?;
    let wanted: Vec<usize> = design.iter().copied().filter(|sensor| wanted.contains(sensor)).collect();
    let options = SearchOptions::default().with_worst_case(options.clone());
    let intact = IntactDesign { objective, space, options, design, worst };
    map_in_parallel(&wanted, |&sensor| intact.worth_of(sensor))
}

/// A design before any of its sensors fails.
struct IntactDesign<'a> {
    objective: &'a Objective<'a>,
    space: &'a DesignSpace,
    options: SearchOptions,
    design: Vec<usize>,
    worst: WorstCase,
}

impl IntactDesign<'_> {
    fn worth_of(&self, sensor: usize) -> Result<SensorWorth, Error> {
        let rest = without_sensor(&self.design, sensor);
        let hint = self.worst.condition();
        let worst_of_rest = worst_case::thorough(self.objective, &rest, &self.options.worst_case, Some(&hint))?;
        let loss = self.worst.score - worst_of_rest.score;
        let substitute = self.best_substitute(&rest, sensor)?;
        Ok(SensorWorth { sensor, loss, substitute })
    }

    /// The best sensor other than `failed` to add to `rest`, or `None` if the constraints allow none.
    fn best_substitute(&self, rest: &[usize], failed: usize) -> Result<Option<Substitute>, Error> {
        let mut pool = self.space.admissible(rest);
        pool.retain(|&sensor| sensor != failed);
        if pool.is_empty() {
            return Ok(None);
        }
        let conditions = Conditions { objective: self.objective, list: vec![self.worst.condition()] };
        let mut proposer = BestAddition { base: rest, pool };
        let best = run_rounds(&mut proposer, conditions, &self.options, &mut unobserved)?;
        let joining = joining_sensor(rest, &best.design);
        let is_better = self.objective.prefers(&best.worst_case, &self.worst);
        Ok(joining.map(|sensor| Substitute { sensor, worst_case: best.worst_case.value, is_better }))
    }
}

/// A proposer of `base` with the best one sensor of `pool`, which must not be empty.
struct BestAddition<'a> {
    base: &'a [usize],
    pool: Vec<usize>,
}

impl Proposer for BestAddition<'_> {
    fn propose(&mut self, conditions: &Conditions<'_>) -> Result<ScoredDesign, Error> {
        let best = conditions.best_addition(self.base, self.pool.clone(), f64::NEG_INFINITY, 0)?;
        Ok(best.expect("the pool is not empty"))
    }
}
