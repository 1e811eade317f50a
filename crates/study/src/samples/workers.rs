use roed::CheckedTeam;

use super::cache::Cache;
use crate::observer::{Event, Stage};
use crate::options::Options;

/// Who computes the samples, where those are kept, and who hears of it.
#[derive(Clone, Copy)]
pub struct Workers<'a> {
    pub options: &'a Options<'a>,
    pub cache: &'a Cache,
    pub team: &'a CheckedTeam<'a>,
}

impl Workers<'_> {
    pub fn tell(&self, event: Event) {
        self.options.observer.hear(event);
    }

    pub fn begin(&self, stage: Stage) {
        self.tell(Event::Stage(stage));
    }
}
