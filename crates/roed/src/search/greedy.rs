//! The greedy search, which adds the best sensor in turn.

use super::Proposer;
use crate::conditions::{Conditions, ScoredDesign};
use crate::design::{Addition, joining_sensor, with_sensor};
use crate::space::{BRIEF_EFFORT, Completion};
use crate::{DesignSpace, Error};

pub(super) struct Greedy<'a> {
    pub space: &'a DesignSpace,
}

/// The measure by which the next sensor is chosen.
#[derive(Clone, Copy, PartialEq)]
enum Ranking {
    Gain,
    GainPerCost,
}

impl Proposer for Greedy<'_> {
    fn propose(&mut self, conditions: &Conditions<'_>) -> Result<ScoredDesign, Error> {
        let by_gain = self.build(conditions, Ranking::Gain)?;
        if self.space.money_left(&[]).is_infinite() {
            return Ok(by_gain);
        }
        // Under a cost limit either ranking can mislead, so both are tried.
        let by_gain_per_cost = self.build(conditions, Ranking::GainPerCost)?;
        if by_gain_per_cost.score > by_gain.score { Ok(by_gain_per_cost) } else { Ok(by_gain) }
    }
}

impl Greedy<'_> {
    /// Adds sensors to the installed ones until the design has the least size, and then for as long as one helps and fits.
    fn build(&self, conditions: &Conditions<'_>, ranking: Ranking) -> Result<ScoredDesign, Error> {
        let mut current = conditions.score(self.space.installed().to_vec())?;
        // A feasible design that holds all that has been chosen, so that no choice leads to a dead end.
        let mut completion = self.space.feasible_design().to_vec();
        let idle = conditions.objective.scenarios[0].utility()?.idle_sensors();
        let least_size = self.space.least_size().max(current.design.len() + idle);
        while current.design.len() < self.space.greatest_size() {
            let is_too_small = current.design.len() < least_size;
            let floor = if is_too_small { f64::NEG_INFINITY } else { current.score };
            let pool = self.space.admissible(&current.design);
            if ranking == Ranking::Gain
                && let Some(longer) = self.step_by_bounds(conditions, &current, &pool, floor, &mut completion)?
            {
                current = longer;
                continue;
            }
            let additions = conditions.additions(&current.design, pool.clone(), floor, current.worst_condition)?;
            let ranked = self.rank(additions, ranking, current.score);
            let chosen = if is_too_small {
                self.first_that_can_be_completed(&current.design, &ranked, &pool, &mut completion)
            } else {
                ranked.first().map(|best| best.sensor)
            };
            let Some(sensor) = chosen else {
                break;
            };
            current = conditions.score(with_sensor(&current.design, sensor))?;
        }
        Ok(current)
    }

    /// Adds the best sensor to `current`, if the utilities' bounds find one that leads to no dead end. That saves ranking
    /// all of `pool`.
    fn step_by_bounds(
        &self,
        conditions: &Conditions<'_>,
        current: &ScoredDesign,
        pool: &[usize],
        floor: f64,
        completion: &mut Vec<usize>,
    ) -> Result<Option<ScoredDesign>, Error> {
        let base = &current.design;
        let Some(mut bounded) = conditions.bounded_additions(base, pool, floor, current.worst_condition)? else {
            return Ok(None);
        };
        let Some(longer) = conditions.best_by_bounds(base, &bounded, floor, current.worst_condition)? else {
            return Ok(None);
        };
        let joining = joining_sensor(base, &longer.design);
        bounded.retain(|addition| Some(addition.sensor) == joining);
        let is_too_small = base.len() < self.space.least_size();
        if is_too_small && self.first_that_can_be_completed(base, &bounded, pool, completion).is_none() {
            return Ok(None);
        }
        Ok(Some(longer))
    }

    /// Sorts the additions to a design whose score is `score_before`, the best first.
    fn rank(&self, mut additions: Vec<Addition>, ranking: Ranking, score_before: f64) -> Vec<Addition> {
        match ranking {
            Ranking::Gain => {}
            Ranking::GainPerCost => {
                for addition in &mut additions {
                    let cost = self.space.cost(addition.sensor).max(f64::MIN_POSITIVE);
                    addition.score = (addition.score - score_before) / cost;
                }
            }
        }
        Addition::sort_best_first(&mut additions);
        additions
    }

    /// The first sensor of `ranked` with which `design` can still reach the least size from `pool`. `completion` is a
    /// feasible design that holds `design`, and is replaced if it lacks that sensor.
    fn first_that_can_be_completed(
        &self,
        design: &[usize],
        ranked: &[Addition],
        pool: &[usize],
        completion: &mut Vec<usize>,
    ) -> Option<usize> {
        for &Addition { sensor, .. } in ranked {
            if completion.contains(&sensor) {
                return Some(sensor);
            }
            let longer = with_sensor(design, sensor);
            let rest_of_pool = self.space.still_admissible(&longer, pool);
            match self.space.complete(&longer, &rest_of_pool, BRIEF_EFFORT) {
                Completion::Found(whole) => {
                    *completion = whole;
                    return Some(sensor);
                }
                Completion::Impossible | Completion::GaveUp => {}
            }
        }
        None
    }
}
