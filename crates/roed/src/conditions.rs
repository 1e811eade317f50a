//! The finite set of conditions on which a search compares designs.

use crate::design::{Addition, with_sensor};
use crate::scenario::Condition;
use crate::{Error, Objective};

/// A finite set of conditions. A design's least score over them bounds its worst case from above.
pub(crate) struct Conditions<'a> {
    pub objective: &'a Objective<'a>,
    /// The conditions, oldest first. None is ever removed, so an index stays valid.
    pub list: Vec<Condition>,
}

/// A design with its least score over the conditions tried so far.
#[derive(Debug, Clone)]
pub(crate) struct ScoredDesign {
    /// The sensors that are on, in rising order.
    pub design: Vec<usize>,
    pub score: f64,
    /// The index of the condition that gives the score.
    pub worst_condition: usize,
    /// The number of conditions that have been tried, from the start of the list.
    conditions_tried: usize,
}

impl ScoredDesign {
    /// A design on which no condition has been tried yet.
    pub fn untried(mut design: Vec<usize>) -> Self {
        design.sort_unstable();
        Self { design, score: f64::INFINITY, worst_condition: 0, conditions_tried: 0 }
    }

    /// The design with the highest score, or the first such design if several tie.
    pub fn best<'a>(designs: impl IntoIterator<Item = &'a Self>) -> Option<&'a Self> {
        designs.into_iter().min_by(|a, b| b.score.total_cmp(&a.score))
    }

    /// Whether one of `others` has the same sensors as this design.
    pub fn is_among(&self, others: &[Self]) -> bool {
        others.iter().any(|other| other.design == self.design)
    }
}

impl<'a> Conditions<'a> {
    /// The set that holds each scenario at its adverse guess.
    pub fn new(objective: &'a Objective<'a>) -> Self {
        let mut list = Vec::with_capacity(objective.scenarios.len());
        for (index, scenario) in objective.scenarios.iter().enumerate() {
            list.push(Condition { scenario: index, theta: scenario.adverse_guess.to_vec() });
        }
        Self { objective, list }
    }

    /// Scores `design` on every condition.
    pub fn score(&self, design: Vec<usize>) -> Result<ScoredDesign, Error> {
        self.update(ScoredDesign::untried(design))
    }

    /// Tries a design on the conditions that were added since it was last scored.
    pub fn update(&self, mut scored: ScoredDesign) -> Result<ScoredDesign, Error> {
        for (index, condition) in self.list.iter().enumerate().skip(scored.conditions_tried) {
            let score = self.objective.score(&scored.design, condition)?;
            if score < scored.score {
                scored.score = score;
                scored.worst_condition = index;
            }
        }
        scored.conditions_tried = self.list.len();
        Ok(scored)
    }

    /// The sensors of `pool` that give `base` a score above `floor`, with those scores.
    ///
    /// The condition with the index `first` is tried first, so it should be one that rules out many sensors.
    pub fn additions(
        &self,
        base: &[usize],
        mut pool: Vec<usize>,
        floor: f64,
        first: usize,
    ) -> Result<Vec<Addition>, Error> {
        let mut least_scores = vec![f64::INFINITY; pool.len()];
        for index in self.starting_with(first) {
            if pool.is_empty() {
                break;
            }
            let scores = self.objective.extensions(base, &pool, &self.list[index])?;
            let mut kept = 0;
            for (at, score) in scores.into_iter().enumerate() {
                if score > floor {
                    pool[kept] = pool[at];
                    least_scores[kept] = least_scores[at].min(score);
                    kept += 1;
                }
            }
            pool.truncate(kept);
            least_scores.truncate(kept);
        }
        Ok(Addition::list(pool, least_scores))
    }

    /// The design made of `base` and the best of its [`additions`](Self::additions), or `None` if it has none.
    pub fn best_addition(
        &self,
        base: &[usize],
        pool: Vec<usize>,
        floor: f64,
        first: usize,
    ) -> Result<Option<ScoredDesign>, Error> {
        match self.bounded_additions(base, &pool, floor, first)? {
            Some(bounded) => self.best_by_bounds(base, &bounded, floor, first),
            None => self.best_by_scores(base, pool, floor, first),
        }
    }

    /// Finds the [best addition](Self::best_addition) among [bounded ones](Self::bounded_additions). It scores the one with
    /// the highest bound, and then only those whose bounds reach that score.
    pub fn best_by_bounds(
        &self,
        base: &[usize],
        bounded: &[Addition],
        floor: f64,
        first: usize,
    ) -> Result<Option<ScoredDesign>, Error> {
        let Some(favourite) = bounded.iter().min_by(|a, b| b.score.total_cmp(&a.score)) else {
            return Ok(None);
        };
        let scored = self.score(with_sensor(base, favourite.sensor))?;
        let contenders: Vec<usize> =
            bounded.iter().filter(|bound| bound.score >= scored.score).map(|bound| bound.sensor).collect();
        if contenders.iter().any(|&sensor| sensor != favourite.sensor) {
            return self.best_by_scores(base, contenders, floor, first);
        }
        Ok(Some(scored).filter(|scored| scored.score > floor))
    }

    /// The indices of the conditions: `first`, and then from the newest, since the oldest were the wildest guesses.
    fn starting_with(&self, first: usize) -> impl Iterator<Item = usize> {
        let others = (0..self.list.len()).rev().filter(move |&index| index != first);
        std::iter::once(first).chain(others)
    }

    /// The sensors of `pool` that may give `base` a score above `floor`, each with an upper bound as its score. It is
    /// `None` unless the utility of every condition that is tried gives bounds.
    pub fn bounded_additions(
        &self,
        base: &[usize],
        pool: &[usize],
        floor: f64,
        first: usize,
    ) -> Result<Option<Vec<Addition>>, Error> {
        let Some(bounds) = self.objective.extension_bounds(base, pool, &self.list[first])? else {
            return Ok(None);
        };
        let mut open = Addition::list(pool.to_vec(), bounds);
        open.retain(|addition| addition.score > floor);
        for index in self.starting_with(first).skip(1) {
            if open.is_empty() {
                break;
            }
            let sensors: Vec<usize> = open.iter().map(|addition| addition.sensor).collect();
            let Some(bounds) = self.objective.extension_bounds(base, &sensors, &self.list[index])? else {
                return Ok(None);
            };
            for (addition, bound) in open.iter_mut().zip(bounds) {
                addition.score = addition.score.min(bound);
            }
            open.retain(|addition| addition.score > floor);
        }
        Ok(Some(open))
    }

    /// Finds the [best addition](Self::best_addition) from the score of every sensor of `pool`.
    fn best_by_scores(
        &self,
        base: &[usize],
        pool: Vec<usize>,
        floor: f64,
        first: usize,
    ) -> Result<Option<ScoredDesign>, Error> {
        let additions = self.additions(base, pool, floor, first)?;
        let Some(best) = additions.into_iter().min_by(|a, b| b.score.total_cmp(&a.score)) else {
            return Ok(None);
        };
        Ok(Some(self.score(with_sensor(base, best.sensor))?))
    }
}
