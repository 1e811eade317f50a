use rand::seq::SliceRandom;

use super::greedy::Greedy;
use super::{Proposer, SearchOptions};
use crate::conditions::{Conditions, Scored};
use crate::parallel::{Purpose, map_in_parallel, stream};
use crate::{DesignSpace, Error};

const CLIMBS_IN_A_WAVE: usize = 8;

/// Keeps the local optima that it has reached. A new condition can only lower scores, so a design whose own score it
/// leaves alone is still a local optimum, and needs no more work.
pub(super) struct Exchange<'a> {
    space: &'a DesignSpace,
    seed: u64,
    starts: usize,
    optima: Vec<Scored>,
    next: Stage,
    launched: usize,
    /// The design last perturbed.
    shaken: Option<Vec<usize>>,
}

/// The greedy design goes first and alone: it finds most of the conditions that matter at the least cost.
#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Greedy,
    RandomStarts,
    Perturbations,
    Upkeep,
}

impl<'a> Exchange<'a> {
    pub fn new(space: &'a DesignSpace, options: &SearchOptions) -> Self {
        let sweep = space.candidate_count() as f64 * (*space.sizes().end() as f64).powi(3);
        let starts = options.starts.unwrap_or((3.2e8 / sweep.max(1.0)).min(32.0) as usize);
        Self { space, seed: options.seed, starts, optima: Vec::new(), next: Stage::Greedy, launched: 0, shaken: None }
    }

    fn new_starts(&mut self, conditions: &Conditions<'_>) -> Result<Vec<Vec<usize>>, Error> {
        let (count, around) = match std::mem::replace(&mut self.next, Stage::Upkeep) {
            Stage::Greedy => return Ok(vec![Greedy(self.space).propose(conditions)?.design]),
            Stage::RandomStarts => (self.starts, None),
            Stage::Perturbations => (self.starts / 2, self.shaken.as_deref()),
            Stage::Upkeep => (0, None),
        };
        let indices = self.launched..self.launched + count;
        self.launched += count;
        let start = |index| {
            let mut rng = stream(self.seed, Purpose::ExchangeStart, index);
            let mut kept = self.space.added(around.unwrap_or_default());
            kept.shuffle(&mut rng);
            // One swap away is known to be no better, so at least two sensors go.
            kept.truncate(kept.len().saturating_sub(2 + index % 3));
            kept.extend(self.space.installed());
            self.space.random_completion(&kept, &mut rng)
        };
        Ok(indices.map(start).collect())
    }

    /// Takes the best move at each position in turn, until a whole cycle changes nothing.
    fn climb(&self, conditions: &Conditions<'_>, mut current: Scored, known: &[Scored]) -> Result<Scored, Error> {
        let sizes = self.space.sizes();
        let mut added = self.space.added(&current.design);
        let (mut position, mut unchanged) = (0, 0);
        // The position past the last stands for adding a sensor.
        while unchanged <= added.len() && known.iter().all(|optimum| optimum.design != current.design) {
            position %= added.len() + 1;
            let leaving = added.get(position).copied();
            let base: Vec<usize> = current.design.iter().copied().filter(|&sensor| Some(sensor) != leaving).collect();
            let floor = current.score + conditions.objective.tolerance(current.score);
            let mut better = None;
            if base.len() < *sizes.end() {
                let mut pool = self.space.admissible(&base);
                pool.retain(|&sensor| Some(sensor) != leaving);
                better = conditions.best_addition(&base, pool, floor, current.binding)?;
            }
            if better.is_none() && leaving.is_some() && base.len() >= *sizes.start() {
                better = Some(conditions.score(base)?);
            }
            unchanged += 1;
            if let Some(next) = better.filter(|next| next.score > floor) {
                let joining = next.design.iter().copied().find(|sensor| !current.design.contains(sensor));
                // After a swap its own position needs no second look.
                unchanged = usize::from(leaving.is_some() && joining.is_some());
                added.splice(position..position + usize::from(leaving.is_some()), joining);
                current = next;
            }
            position += 1;
        }
        Ok(current)
    }
}

impl Proposer for Exchange<'_> {
    fn propose(&mut self, conditions: &Conditions<'_>) -> Result<Scored, Error> {
        let mut climbers: Vec<Scored> = self.new_starts(conditions)?.into_iter().map(Scored::new).collect();
        for before in std::mem::take(&mut self.optima) {
            let after = conditions.update(before.clone())?;
            if after.score < before.score { climbers.push(after) } else { self.optima.push(after) }
        }
        // A climb ends early at an optimum from an earlier wave.
        for wave in climbers.chunks(CLIMBS_IN_A_WAVE) {
            for optimum in
                map_in_parallel(wave, |start| self.climb(conditions, conditions.update(start.clone())?, &self.optima))?
            {
                if self.optima.iter().all(|known| known.design != optimum.design) {
                    self.optima.push(optimum);
                }
            }
        }
        Ok(Scored::best(&self.optima).expect("the greedy design was climbed").clone())
    }

    fn try_harder(&mut self) -> bool {
        let best = Scored::best(&self.optima).map(|best| best.design.clone());
        if self.launched == 0 && self.starts > 0 {
            self.next = Stage::RandomStarts;
        } else if self.shaken != best && self.starts > 1 {
            (self.next, self.shaken) = (Stage::Perturbations, best);
        }
        self.next != Stage::Upkeep
    }
}
