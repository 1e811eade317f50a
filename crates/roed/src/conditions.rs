use crate::scenario::Condition;
use crate::{Error, Objective};

/// A finite set of conditions. A design's least value over them, its *score*, bounds its worst case from above.
pub(crate) struct Conditions<'a> {
    pub objective: &'a Objective<'a>,
    pub list: Vec<Condition>,
}

/// A design with its score.
#[derive(Debug, Clone)]
pub(crate) struct Scored {
    /// Rising.
    pub design: Vec<usize>,
    pub score: f64,
    /// The condition that gives the score.
    pub binding: usize,
    /// How many conditions have been tried.
    known: usize,
}

impl Scored {
    pub fn new(mut design: Vec<usize>) -> Self {
        design.sort_unstable();
        Self { design, score: f64::INFINITY, binding: 0, known: 0 }
    }

    /// The first of those with the highest score.
    pub fn best<'a>(designs: impl IntoIterator<Item = &'a Self>) -> Option<&'a Self> {
        designs.into_iter().min_by(|a, b| b.score.total_cmp(&a.score))
    }
}

impl<'a> Conditions<'a> {
    /// Each scenario at its adverse guess.
    pub fn new(objective: &'a Objective<'a>) -> Self {
        let guesses = objective
            .scenarios
            .iter()
            .enumerate()
            .map(|(scenario, data)| Condition { scenario, theta: data.adverse_guess.to_vec() });
        Self { objective, list: guesses.collect() }
    }

    pub fn score(&self, design: Vec<usize>) -> Result<Scored, Error> {
        self.update(Scored::new(design))
    }

    /// Tries the conditions added since it was last scored.
    pub fn update(&self, mut scored: Scored) -> Result<Scored, Error> {
        for (index, condition) in self.list.iter().enumerate().skip(scored.known) {
            let value = self.objective.score(&scored.design, condition)?;
            if value < scored.score {
                (scored.score, scored.binding) = (value, index);
            }
        }
        Ok(Scored { known: self.list.len(), ..scored })
    }

    /// The sensors of `pool` that give `base` a score above `floor`, with those scores.
    ///
    /// Condition `first` should be one that rules out many; the newest follow, since the oldest were the wildest guesses.
    pub fn additions(
        &self,
        base: &[usize],
        mut pool: Vec<usize>,
        floor: f64,
        first: usize,
    ) -> Result<Vec<(usize, f64)>, Error> {
        let mut scores = vec![f64::INFINITY; pool.len()];
        for index in [first].into_iter().chain((0..self.list.len()).rev().filter(|&index| index != first)) {
            if pool.is_empty() {
                break;
            }
            let mut kept = 0;
            for (at, value) in self.objective.extensions(base, &pool, &self.list[index])?.into_iter().enumerate() {
                (pool[kept], scores[kept]) = (pool[at], scores[at].min(value));
                kept += usize::from(value > floor);
            }
            pool.truncate(kept);
        }
        Ok(pool.into_iter().zip(scores).collect())
    }

    /// `base` with the best of those.
    pub fn best_addition(
        &self,
        base: &[usize],
        pool: Vec<usize>,
        floor: f64,
        first: usize,
    ) -> Result<Option<Scored>, Error> {
        let best = self.additions(base, pool, floor, first)?.into_iter().min_by(|a, b| b.1.total_cmp(&a.1));
        best.map(|(sensor, _)| self.score([base, &[sensor]].concat())).transpose()
    }
}
