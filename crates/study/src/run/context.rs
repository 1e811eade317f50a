//! What every step of a run works with, and the ways in which a run stops early.

use bayes::NoiseFactor;
use roed::{DesignSpace, SearchOptions, Team};

use crate::error::{Error, Result};
use crate::estimators::Supply;
use crate::observer::{Event, Stage};
use crate::options::Options;
use crate::samples::Workers;
use crate::spec::Question;
use crate::study::Study;

#[derive(Clone, Copy)]
pub struct Run<'a> {
    pub study: &'a Study,
    pub workers: Workers<'a>,
    /// The designs that may be chosen.
    pub space: &'a DesignSpace,
    /// The design to evaluate, or `None` to search for one.
    pub given: Option<&'a [usize]>,
    /// Whether a model's samples have square roots as well as Gram matrices.
    pub roots: bool,
    /// What the check of the linearisation found, if this run goes on without linearising because of that.
    pub failed_check: Option<&'a str>,
    /// Asks the observer, for [`roed::Objective::with_interrupt`].
    pub is_cancelled: &'a (dyn Fn() -> bool + Sync),
}

/// Why the steps gave no outcome.
pub enum Stop {
    Failed(Error),
    /// Gram matrices have too few digits, so the run must start again with square roots.
    NeedsRoots,
    /// The linearisation failed as this says, so the run must start again from runs alone.
    NotLinear(String),
    /// This member of the team has done its share, and the rest is the leader's.
    LeftToLeader,
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl<'a> Run<'a> {
    pub fn options(&self) -> &'a Options<'a> {
        self.workers.options
    }

    pub fn tell(&self, event: Event) {
        self.workers.tell(event);
    }

    pub fn begin(&self, stage: Stage) {
        self.workers.begin(stage);
    }

    /// Whether the design is the cheapest that meets the targets, and not the best by the criterion.
    pub fn seeks_cheapest(&self) -> bool {
        self.given.is_none() && !self.study.layout.targets.is_empty()
    }

    pub fn search_options(&self) -> SearchOptions {
        let drops_few = matches!(self.study.spec.question, Question::Drop(count) if count <= *self.space.sizes().end());
        self.study.spec.search.clone().with_drops(drops_few)
    }

    /// Where this scenario's samples come from.
    pub fn supply(&self, scenario: usize) -> Supply<'a> {
        let forward = &*self.study.forwards[scenario];
        Supply { study: self.study, forward, workers: self.workers, roots: self.roots, offset: None }
    }

    /// The noise on a design's readings at `theta`.
    pub fn noise_on(&self, design: &[usize], theta: &[f64]) -> Result<NoiseFactor> {
        let layout = &self.study.layout;
        layout.uncertainty.noise_at(theta, &layout.candidates.readings_of(design)?)
    }

    /// The leader's `list`, so that all members go on alike.
    pub fn follow_leader(&self, list: &[usize]) -> Result<Vec<usize>> {
        Ok(self.workers.team.follow_leader(list)?)
    }

    pub fn follow_leader_in(&self, value: f64) -> Result<f64> {
        Ok(f64::from_bits(self.follow_leader(&[value.to_bits() as usize])?[0] as u64))
    }

    /// Ends the run on every member but the leader.
    pub fn leave_to_leader(&self) -> Result<(), Stop> {
        if self.workers.team.rank() == 0 { Ok(()) } else { Err(Stop::LeftToLeader) }
    }

    pub fn could_add_roots(&self) -> bool {
        !self.roots && self.study.plan.can_add_roots()
    }

    /// Starts the run again if the leader wants square roots and can have them.
    pub fn restart_for_roots(&self, are_wanted: bool) -> Result<(), Stop> {
        let verdict = usize::from(are_wanted && self.could_add_roots());
        if self.follow_leader(&[verdict])? == [1] { Err(Stop::NeedsRoots) } else { Ok(()) }
    }
}
