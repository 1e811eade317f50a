use std::fmt;

use crate::error::check_length;
use crate::parallel::map_in_parallel;
use crate::scenario::{Condition, Scenario};
use crate::{Error, Utility, WorstCase};

/// What is maximised: the least value over one or more *scenarios*, each a utility, and over each one's `Θ`.
///
/// Scenarios hold what is uncertain beyond `θ`, such as other priors or boundary values.
#[derive(Clone)]
pub struct Objective<'a> {
    pub(crate) scenarios: Vec<Scenario<'a>>,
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
    /// With one scenario.
    pub fn new(utility: &'a dyn Utility) -> Result<Self, Error> {
        Self::over(&[utility])
    }

    /// With one scenario for each utility, all on the same candidates.
    pub fn over(utilities: &[&'a dyn Utility]) -> Result<Self, Error> {
        check_length("the list of scenarios", utilities.len().max(1), utilities.len())?;
        let mut scenarios = Vec::new();
        for &utility in utilities {
            check_length("a scenario's list of candidates", utilities[0].candidate_count(), utility.candidate_count())?;
            scenarios.push(Scenario::new(utility)?);
        }
        // Scores must share their origin. If one scenario stays far from 1, so does the least of them.
        if scenarios.iter().any(|scenario| scenario.less_one.is_none()) {
            scenarios.iter_mut().for_each(|scenario| scenario.less_one = None);
        }
        Ok(Self { scenarios })
    }

    /// Measures each scenario as a fraction of `best`, the worst case of its own best design, so that a scenario in
    /// which no design does well does not decide everything. A proof takes those values on trust.
    pub fn relative_to(self, best: &[f64]) -> Result<Self, Error> {
        let origin = self.origin();
        self.relative_to_scores(best.iter().map(|best| best - origin).collect())
    }

    /// As [`relative_to`](Self::relative_to), from each scenario's worst case in an objective of its own. This keeps the
    /// digits of a design that removes nearly all of a variance.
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
        self.scenarios.iter_mut().for_each(|scenario| scenario.interrupt = Some(interrupt));
        self
    }

    /// The first scenario alone, with `θ` known to be the middle of `Θ`: what a design that is not robust is best for.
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

    /// Whether one worst case of this objective is above another, by more than a tie or their rounding.
    pub fn prefers(&self, one: &WorstCase, other: &WorstCase) -> bool {
        one.score - one.rounding_error > other.score + other.rounding_error + self.tolerance(other.score)
    }

    /// What a value exceeds its score by.
    pub(crate) fn origin(&self) -> f64 {
        self.scenarios[0].origin()
    }

    /// Scores closer than this count as equal.
    pub(crate) fn tolerance(&self, score: f64) -> f64 {
        self.share_of_stake(1e-9, score)
    }

    /// A bound certifies a score, and rounding leaves it its six digits, within this.
    pub(crate) fn allowance(&self, score: f64) -> f64 {
        self.share_of_stake(1e-6, score)
    }

    fn share_of_stake(&self, share: f64, score: f64) -> f64 {
        share * self.stake(score) + 1e-14 * score.abs()
    }

    /// What differences from this score are judged beside.
    pub(crate) fn stake(&self, score: f64) -> f64 {
        self.scenarios.iter().map(|scenario| scenario.stake(score)).fold(f64::INFINITY, f64::min)
    }

    /// The part of a worst case's value that its design gains.
    pub fn gain(&self, worst: &WorstCase) -> f64 {
        let scenario = &self.scenarios[worst.case];
        worst.score - (scenario.offset() - scenario.shift) / scenario.unit
    }

    pub(crate) fn score(&self, design: &[usize], condition: &Condition) -> Result<f64, Error> {
        let scenario = &self.scenarios[condition.scenario];
        scenario.score(design, scenario.utility()?.value(design, &condition.theta).map_err(Error::Utility)?)
    }

    /// The score, and a bound on its rounding error.
    pub(crate) fn score_within(
        &self,
        design: &[usize],
        condition: &Condition,
        accuracy: f64,
    ) -> Result<(f64, f64), Error> {
        let scenario = &self.scenarios[condition.scenario];
        let found = scenario.utility()?.value_within(design, &condition.theta, accuracy * scenario.unit);
        let (utility, error) = found.map_err(Error::Utility)?;
        Ok((scenario.score(design, utility)?, (error / scenario.unit).min(f64::MAX)))
    }

    pub(crate) fn extensions(&self, base: &[usize], pool: &[usize], condition: &Condition) -> Result<Vec<f64>, Error> {
        // A large problem has too few starts to keep the threads busy. The parts never depend on their number.
        const SMALLEST_PART: usize = 256;
        const MOST_PARTS: usize = 4;
        if pool.len() < 2 * SMALLEST_PART {
            return self.extend_part(base, pool, condition);
        }
        let parts: Vec<&[usize]> = pool.chunks(pool.len().div_ceil(MOST_PARTS).max(SMALLEST_PART)).collect();
        Ok(map_in_parallel(&parts, |part| self.extend_part(base, part, condition))?.concat())
    }

    fn extend_part(&self, base: &[usize], pool: &[usize], condition: &Condition) -> Result<Vec<f64>, Error> {
        let scenario = &self.scenarios[condition.scenario];
        let mut values = vec![0.0; pool.len()];
        scenario.utility()?.extensions(base, pool, &condition.theta, &mut values).map_err(Error::Utility)?;
        for (value, &sensor) in values.iter_mut().zip(pool) {
            *value =
                scenario.score(base, *value).map_err(|_| Error::NotFinite { design: [base, &[sensor]].concat() })?;
        }
        Ok(values)
    }
}
