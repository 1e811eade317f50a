//! What a search maximises, and the scores and tolerances by which it compares designs.

use std::fmt;

use crate::design::{Addition, with_sensor};
use crate::error::check_length;
use crate::parallel::map_in_parallel;
use crate::scenario::{Condition, Scenario};
use crate::{DesignSpace, Error, Utility, WorstCase};

/// A large pool is scored in parallel parts of at least this many sensors, but for the last part.
const SMALLEST_PART: usize = 256;

/// The most parts into which a pool is cut. It never depends on the number of threads.
const MOST_PARTS: usize = 4;

/// The function that a search maximises: a design's least value over one or more *scenarios*, each a utility, and over
/// each one's `Θ`.
///
/// Scenarios hold what is uncertain beyond `θ`, such as other priors or boundary values.
#[derive(Clone)]
pub struct Objective<'a> {
    pub(crate) scenarios: Vec<Scenario<'a>>,
}

/// A score, with a bound on its rounding error.
pub(crate) struct RoundedScore {
    pub score: f64,
    pub error: f64,
}

impl fmt::Debug for Objective<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Objective")
            .field("scenarios", &self.scenarios.len())
            .field("candidates", &self.candidate_count())
            .finish_non_exhaustive()
    }
}

impl<'a> Objective<'a> {
    /// Makes an objective whose only scenario is `utility`.
    pub fn new(utility: &'a dyn Utility) -> Result<Self, Error> {
        Self::over(&[utility])
    }

    /// Makes an objective with one scenario for each utility. They must all have the same candidates.
    pub fn over(utilities: &[&'a dyn Utility]) -> Result<Self, Error> {
        if utilities.is_empty() {
            return Err(Error::Length { what: "the list of scenarios", expected: 1, found: 0 });
        }
        let mut scenarios = Vec::new();
        for &utility in utilities {
            check_length("a scenario's list of candidates", utilities[0].candidate_count(), utility.candidate_count())?;
            scenarios.push(Scenario::new(utility)?);
        }
        // Scores must share their origin. If one scenario stays far from 1, so does the least of them.
        if scenarios.iter().any(|scenario| scenario.less_one.is_none()) {
            for scenario in &mut scenarios {
                scenario.less_one = None;
            }
        }
        Ok(Self { scenarios })
    }

    /// Measures each scenario as a fraction of `best`, the worst case of its own best design, so that a scenario in
    /// which no design does well does not decide everything. A proof takes those values on trust.
    pub fn relative_to(self, best: &[f64]) -> Result<Self, Error> {
        let origin = self.origin();
        self.relative_to_scores(best.iter().map(|best| best - origin).collect())
    }

    /// Measures each scenario as a fraction of `best`, the worst case of its best design in an objective of its own.
    /// Unlike [`relative_to`](Self::relative_to), this keeps the digits of a design that removes nearly all of a variance.
    pub fn relative_to_worst_cases(self, best: &[WorstCase]) -> Result<Self, Error> {
        let origin = self.origin();
        self.relative_to_scores(best.iter().map(|best| best.score_from(origin)).collect())
    }

    fn relative_to_scores(mut self, best: Vec<f64>) -> Result<Self, Error> {
        check_length("the list of best values", self.scenarios.len(), best.len())?;
        for (index, (scenario, best)) in self.scenarios.iter_mut().zip(best).enumerate() {
            scenario.unit = best - scenario.offset();
            scenario.shift = if scenario.less_one.is_some() { best } else { scenario.offset() };
            if !(scenario.unit.is_normal() && scenario.unit > 0.0) {
                return Err(Error::NothingToGain { case: index });
            }
        }
        Ok(self)
    }

    /// Makes all work on this objective end with [`Error::Interrupted`] once `interrupt` returns true. It is asked before
    /// each evaluation, from any thread, so it should be as cheap as reading a flag.
    pub fn with_interrupt(mut self, interrupt: &'a (dyn Fn() -> bool + Sync)) -> Self {
        for scenario in &mut self.scenarios {
            scenario.interrupt = Some(interrupt);
        }
        self
    }

    /// The objective of a design that is not robust: the first scenario alone, with `θ` known to be the middle of `Θ`.
    pub fn at_mid_range(&self) -> Self {
        let mut scenario = self.scenarios[0].clone();
        scenario.adverse_guess = scenario.bounds.iter().map(|(min, max)| (min + max) / 2.0).collect();
        scenario.bounds = scenario.adverse_guess.iter().map(|&middle| (middle, middle)).collect();
        Self { scenarios: vec![scenario] }
    }

    /// The number of candidate sensors.
    pub fn candidate_count(&self) -> usize {
        self.scenarios[0].candidate_count()
    }

    /// Fails unless `space` has as many candidates as this objective.
    pub(crate) fn check_same_candidates(&self, space: &DesignSpace) -> Result<(), Error> {
        check_length("the design space's list of candidates", self.candidate_count(), space.candidate_count())
    }

    /// Whether one worst case of this objective is above another, by more than a tie or their rounding.
    pub fn prefers(&self, one: &WorstCase, other: &WorstCase) -> bool {
        one.score - one.rounding_error > other.score + other.rounding_error + self.tolerance(other.score)
    }

    /// The constant by which each of this objective's values exceeds its score.
    pub(crate) fn origin(&self) -> f64 {
        self.scenarios[0].origin()
    }

    /// The distance from `score` within which another score counts as equal to it.
    pub(crate) fn tolerance(&self, score: f64) -> f64 {
        self.share_of_stake(1e-9, score)
    }

    /// The error that leaves `score` six digits. A lower bound this close certifies it.
    pub(crate) fn allowance(&self, score: f64) -> f64 {
        self.share_of_stake(1e-6, score)
    }

    fn share_of_stake(&self, share: f64, score: f64) -> f64 {
        share * self.stake(score) + 1e-14 * score.abs()
    }

    /// The size beside which differences from `score` are judged: the least [stake](Scenario::stake) of any scenario.
    pub(crate) fn stake(&self, score: f64) -> f64 {
        self.scenarios.iter().map(|scenario| scenario.stake(score)).fold(f64::INFINITY, f64::min)
    }

    /// The part of a worst case's value that its design gains, which leaves out the utility's [offset](Utility::offset).
    pub fn gain(&self, worst: &WorstCase) -> f64 {
        let scenario = &self.scenarios[worst.case];
        worst.score - (scenario.offset() - scenario.shift) / scenario.unit
    }

    /// The score of `design` at one condition.
    pub(crate) fn score(&self, design: &[usize], condition: &Condition) -> Result<f64, Error> {
        let scenario = &self.scenarios[condition.scenario];
        let value = scenario.utility()?.value(design, &condition.theta).map_err(Error::Utility)?;
        scenario.score(design, value)
    }

    /// The score of `design` at one condition, with a rounding error within `accuracy` if that can be had.
    pub(crate) fn score_within(
        &self,
        design: &[usize],
        condition: &Condition,
        accuracy: f64,
    ) -> Result<RoundedScore, Error> {
        let scenario = &self.scenarios[condition.scenario];
        let utility = scenario.utility()?;
        let (value, error) =
            utility.value_within(design, &condition.theta, accuracy * scenario.unit).map_err(Error::Utility)?;
        let score = scenario.score(design, value)?;
        Ok(RoundedScore { score, error: (error / scenario.unit).min(f64::MAX) })
    }

    /// Each sensor of `pool` with the score that it gives `base` at one condition, the best first.
    pub(crate) fn ranked_additions(
        &self,
        base: &[usize],
        pool: Vec<usize>,
        condition: &Condition,
    ) -> Result<Vec<Addition>, Error> {
        let scores = self.extensions(base, &pool, condition)?;
        let mut additions = Addition::list(pool, scores);
        Addition::sort_best_first(&mut additions);
        Ok(additions)
    }

    /// The score at one condition of `base` with each sensor of `pool` in turn.
    pub(crate) fn extensions(&self, base: &[usize], pool: &[usize], condition: &Condition) -> Result<Vec<f64>, Error> {
        if pool.len() < 2 * SMALLEST_PART {
            return self.extensions_on_one_thread(base, pool, condition);
        }
        // A large problem has too few starts to keep the threads busy.
        let part_size = pool.len().div_ceil(MOST_PARTS).max(SMALLEST_PART);
        let parts: Vec<&[usize]> = pool.chunks(part_size).collect();
        let scores = map_in_parallel(&parts, |part| self.extensions_on_one_thread(base, part, condition))?;
        Ok(scores.concat())
    }

    /// An upper bound on each of the [`extensions`](Self::extensions), if the condition's utility gives bounds.
    pub(crate) fn extension_bounds(
        &self,
        base: &[usize],
        pool: &[usize],
        condition: &Condition,
    ) -> Result<Option<Vec<f64>>, Error> {
        let scenario = &self.scenarios[condition.scenario];
        let Some(bounds) =
            scenario.utility()?.extension_bounds(base, pool, &condition.theta).map_err(Error::Utility)?
        else {
            return Ok(None);
        };
        check_length("the utility's list of bounds", pool.len(), bounds.len())?;
        // A bound that is not finite rules nothing out.
        Ok(Some(bounds.into_iter().map(|bound| scenario.score(base, bound).unwrap_or(f64::INFINITY)).collect()))
    }

    fn extensions_on_one_thread(
        &self,
        base: &[usize],
        pool: &[usize],
        condition: &Condition,
    ) -> Result<Vec<f64>, Error> {
        let scenario = &self.scenarios[condition.scenario];
        let mut values = vec![0.0; pool.len()];
        scenario.utility()?.extensions(base, pool, &condition.theta, &mut values).map_err(Error::Utility)?;
        for (value, &sensor) in values.iter_mut().zip(pool) {
            // The longer design is built only for the error, which saves an allocation for each sensor.
            let Ok(score) = scenario.score(base, *value) else {
                return Err(Error::NotFinite { design: with_sensor(base, sensor) });
            };
            *value = score;
        }
        Ok(values)
    }
}
