use rand::seq::SliceRandom;

use super::greedy::Greedy;
use super::{Proposer, SearchOptions};
use crate::conditions::{Conditions, Scored};
use crate::parallel::{Purpose, map_in_parallel, stream};
use crate::{DesignSpace, Error, Objective};

const CLIMBS_IN_A_WAVE: usize = 8;

/// Keeps the local optima that it has reached. A new condition can only lower scores, so a design whose own score it
/// leaves alone is still a local optimum, and needs no more work.
pub(super) struct Exchange<'a> {
    space: &'a DesignSpace,
    seed: u64,
    starts: usize,
    given: Option<Vec<usize>>,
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

fn affordable_starts(objective: &Objective<'_>, space: &DesignSpace) -> Result<usize, Error> {
    const MOST_STARTS: f64 = 32.0;
    /// For one sweep of each start, in nanoseconds where the utility counts them.
    const WORK: f64 = 1e9;
    let (candidates, size) = (space.candidate_count() as f64, *space.sizes().end());
    let starts = match objective.scenarios[0].utility()?.extension_work(size) {
        Some(each) => {
            WORK / (candidates * (size - space.installed().len()) as f64 * each * objective.scenarios.len() as f64)
        }
        None => 3.2e8 / (candidates * (size as f64).powi(3)),
    };
    Ok(starts.min(MOST_STARTS) as usize)
}

impl<'a> Exchange<'a> {
    /// `given` is one more design to climb from.
    pub fn new(
        objective: &Objective<'_>,
        space: &'a DesignSpace,
        options: &SearchOptions,
        given: Option<Vec<usize>>,
    ) -> Result<Self, Error> {
        let starts = options.starts.map_or_else(|| affordable_starts(objective, space), Ok)?;
        Ok(Self {
            space,
            seed: options.seed,
            starts,
            given,
            optima: Vec::new(),
            next: Stage::Greedy,
            launched: 0,
            shaken: None,
        })
    }

    /// The best first.
    pub fn optima_but(mut self, design: &[usize]) -> Vec<Vec<usize>> {
        self.optima.sort_by(|a, b| b.score.total_cmp(&a.score));
        self.optima.into_iter().map(|optimum| optimum.design).filter(|optimum| optimum != design).collect()
    }

    fn new_starts(&mut self, conditions: &Conditions<'_>) -> Result<Vec<Vec<usize>>, Error> {
        let (count, around) = match std::mem::replace(&mut self.next, Stage::Upkeep) {
            Stage::Greedy => {
                return Ok([Greedy(self.space).propose(conditions)?.design]
                    .into_iter()
                    .chain(self.given.take())
                    .collect());
            }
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
