//! The clock of a proof.

use std::time::{Duration, Instant};

/// The time since a proof began, and the limit on that time.
#[derive(Clone, Copy)]
pub(super) struct Deadline {
    start: Instant,
    pub limit: Duration,
}

impl Deadline {
    /// Starts the clock now.
    pub fn after(limit: Duration) -> Self {
        Self { start: Instant::now(), limit }
    }

    pub fn elapsed(&self) -> Duration {
        self.start.elapsed()
    }

    pub fn has_passed(&self) -> bool {
        self.elapsed() >= self.limit
    }
}
