//! The exchange search, which climbs from the greedy design, from random ones, and from perturbations of the best.

use rand::seq::SliceRandom;

use super::climb::climb;
use super::greedy::Greedy;
use super::{Proposer, SearchOptions};
use crate::conditions::{Conditions, ScoredDesign};
use crate::parallel::{Purpose, map_in_parallel, stream};
use crate::{DesignSpace, Error, Objective};

/// This many climbs run in parallel. Each can end early at an optimum from an earlier wave.
const CLIMBS_IN_A_WAVE: usize = 8;

/// The state of an exchange search, which keeps the local optima that it has reached.
///
/// A new condition can only lower scores, so a design whose own score it leaves alone is still a local optimum, and needs
/// no more work.
pub(super) struct Exchange<'a> {
    space: &'a DesignSpace,
    seed: u64,
    /// The number of random starts. Each stage of perturbations has half as many.
    random_starts: usize,
    /// A design to climb from beside the greedy one, until that has been done.
    extra_start: Option<Vec<usize>>,
    optima: Vec<ScoredDesign>,
    next_stage: Stage,
    /// The number of random and perturbed starts drawn so far. Each has its own random stream.
    starts_drawn: usize,
    /// The design whose perturbations were last asked for.
    perturbed: Option<Vec<usize>>,
}

/// The new starts that a proposal climbs from.
#[derive(Clone, Copy, PartialEq)]
enum Stage {
    /// The greedy design goes first and alone: it finds most of the conditions that matter at the least cost.
    Greedy,
    /// The starts are random designs.
    RandomStarts,
    /// The starts are the best design with a few of its sensors replaced at random.
    Perturbations,
    /// There are no new starts. Only the optima that a new condition has lowered are climbed again.
    NoNewStarts,
}

/// The default number of random starts, which is smaller for a problem whose climbs are slow.
fn affordable_starts(objective: &Objective<'_>, space: &DesignSpace) -> Result<usize, Error> {
    // Half as many would save 12 ms on the paper's problem, which matters less than finding the optimum.
    const MOST_STARTS: f64 = 32.0;
    /// The nanoseconds allowed for one cycle of every start together, where the utility counts its work.
    const NANOSECONDS: f64 = 1e9;
    /// The most that starts × candidates × sensors³ may be, where the utility does not count its work.
    const OPERATIONS: f64 = 3.2e8;

    let candidates = space.candidate_count() as f64;
    let size = space.greatest_size();
    let starts = match objective.scenarios[0].utility()?.extension_work(size) {
        Some(work_for_a_trial) => {
            let trials = candidates * (size - space.installed().len()) as f64;
            NANOSECONDS / (trials * work_for_a_trial * objective.scenarios.len() as f64)
        }
        None => OPERATIONS / (candidates * (size as f64).powi(3)),
    };
    Ok(starts.min(MOST_STARTS) as usize)
}

impl<'a> Exchange<'a> {
    /// Prepares a search. `extra_start` is one more design to climb from.
    pub fn new(
        objective: &Objective<'_>,
        space: &'a DesignSpace,
        options: &SearchOptions,
        extra_start: Option<Vec<usize>>,
    ) -> Result<Self, Error> {
        let random_starts = match options.starts {
            Some(starts) => starts,
            None => affordable_starts(objective, space)?,
        };
        Ok(Self {
            space,
            seed: options.seed,
            random_starts,
            extra_start,
            optima: Vec::new(),
            next_stage: Stage::Greedy,
            starts_drawn: 0,
            perturbed: None,
        })
    }

    /// The local optima other than `winner`, the best first.
    pub fn runners_up(mut self, winner: &[usize]) -> Vec<Vec<usize>> {
        self.optima.sort_by(|a, b| b.score.total_cmp(&a.score));
        self.optima.into_iter().map(|optimum| optimum.design).filter(|design| design != winner).collect()
    }

    /// The starts of the next stage, which is then over.
    fn new_starts(&mut self, conditions: &Conditions<'_>) -> Result<Vec<Vec<usize>>, Error> {
        let stage = std::mem::replace(&mut self.next_stage, Stage::NoNewStarts);
        match stage {
            Stage::Greedy => {
                let greedy = Greedy { space: self.space }.propose(conditions)?;
                let mut starts = vec![greedy.design];
                if let Some(extra) = self.extra_start.take() {
                    starts.push(extra);
                }
                Ok(starts)
            }
            Stage::RandomStarts => Ok(self.draw_starts(self.random_starts, &[])),
            Stage::Perturbations => {
                let centre = self.perturbed.clone().unwrap_or_default();
                Ok(self.draw_starts(self.random_starts / 2, &centre))
            }
            Stage::NoNewStarts => Ok(Vec::new()),
        }
    }

    /// Draws `count` designs that each keep all but two to four of the new sensors of `centre`, and are otherwise random.
    fn draw_starts(&mut self, count: usize, centre: &[usize]) -> Vec<Vec<usize>> {
        let mut starts = Vec::with_capacity(count);
        for index in self.starts_drawn..self.starts_drawn + count {
            let mut rng = stream(self.seed, Purpose::ExchangeStart, index);
            let mut kept = self.space.new_sensors(centre);
            kept.shuffle(&mut rng);
            // One swap away is known to be no better, so at least two sensors go.
            let leaving = 2 + index % 3;
            kept.truncate(kept.len().saturating_sub(leaving));
            kept.extend(self.space.installed());
            starts.push(self.space.random_completion(&kept, &mut rng));
        }
        self.starts_drawn += count;
        starts
    }
}

impl Proposer for Exchange<'_> {
    fn propose(&mut self, conditions: &Conditions<'_>) -> Result<ScoredDesign, Error> {
        let new_starts = self.new_starts(conditions)?;
        let mut starts: Vec<ScoredDesign> = new_starts.into_iter().map(ScoredDesign::untried).collect();
        for before in std::mem::take(&mut self.optima) {
            let after = conditions.update(before.clone())?;
            if after.score < before.score {
                starts.push(after);
            } else {
                self.optima.push(after);
            }
        }
        for wave in starts.chunks(CLIMBS_IN_A_WAVE) {
            let ends = map_in_parallel(wave, |start| climb(self.space, conditions, start.clone(), &self.optima))?;
            for end in ends {
                if !end.is_among(&self.optima) {
                    self.optima.push(end);
                }
            }
        }
        let best = ScoredDesign::best(&self.optima).expect("the greedy design was climbed");
        Ok(best.clone())
    }

    fn try_harder(&mut self) -> bool {
        let best = ScoredDesign::best(&self.optima).map(|best| best.design.clone());
        if self.starts_drawn == 0 && self.random_starts > 0 {
            self.next_stage = Stage::RandomStarts;
        } else if self.perturbed != best && self.random_starts > 1 {
            self.next_stage = Stage::Perturbations;
            self.perturbed = best;
        }
        self.next_stage != Stage::NoNewStarts
    }
}
