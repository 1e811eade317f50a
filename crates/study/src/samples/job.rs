use roed::CheckedTeam;

use super::Cache;
use crate::setup::Study;
use crate::{Event, Options, Stage};

/// What every step of a run works with.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub study: &'a Study,
    pub options: &'a Options<'a>,
    /// Whether a model's samples have square roots as well as Gram matrices.
    pub roots: bool,
    pub cache: &'a Cache,
    pub team: &'a CheckedTeam<'a>,
    /// Asks the observer, for [`roed::Objective::with_interrupt`].
    pub is_cancelled: &'a (dyn Fn() -> bool + Sync),
}

impl Job<'_> {
    pub fn could_add_roots(&self) -> bool {
        !self.roots && self.study.can_add_roots()
    }

    pub fn tell(&self, event: Event) {
        self.options.observer.hear(event);
    }

    pub fn begin(&self, stage: Stage) {
        self.tell(Event::Stage(stage));
    }
}
