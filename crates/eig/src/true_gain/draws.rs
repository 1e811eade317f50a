//! Work on many draws from the prior, with progress, cancellation and a few failures.

use std::ops::ControlFlow;

use crate::parallel::{for_each_sample, name_sample};
use crate::{Error, MonteCarloProgress};

/// Where failures are forgiven, at most one draw in this many may be unsolvable.
const DRAWS_FOR_A_FAILURE: usize = 20;

/// Tells an observer how many draws are done, over all stages of the work.
pub(super) struct Progress<'a> {
    observer: &'a mut dyn FnMut(MonteCarloProgress) -> ControlFlow<()>,
    solved: usize,
    total: usize,
}

impl<'a> Progress<'a> {
    pub fn new(observer: &'a mut dyn FnMut(MonteCarloProgress) -> ControlFlow<()>, total: usize) -> Self {
        Self { observer, solved: 0, total }
    }

    /// Counts more draws as done, and fails if the observer asks to stop.
    pub fn advance(&mut self, draws: usize) -> Result<(), Error> {
        self.solved = self.solved.saturating_add(draws).min(self.total);
        match (self.observer)(MonteCarloProgress { solved: self.solved, total: self.total }) {
            ControlFlow::Continue(()) => Ok(()),
            ControlFlow::Break(()) => Err(Error::Stopped),
        }
    }
}

/// What to do with a draw at which the model cannot be solved.
#[derive(Clone, Copy)]
pub(super) enum Failures {
    /// The first one ends the work.
    Fatal,
    /// They are left out, while they are few.
    Forgiven,
}

/// Runs `work` on `count` draws in parallel, and returns the results in order.
pub(super) fn for_each_draw<T: Send>(
    count: usize,
    failures: Failures,
    progress: &mut Progress<'_>,
    work: impl Fn(usize) -> Result<T, Error> + Sync,
) -> Result<Vec<T>, Error> {
    let mut may_fail = match failures {
        Failures::Fatal => 0,
        Failures::Forgiven => count / DRAWS_FOR_A_FAILURE,
    };
    let mut results = Vec::new();
    let batch = 8 * rayon::current_num_threads();
    for first in (0..count).step_by(batch) {
        let draws = first..count.min(first.saturating_add(batch));
        for (draw, outcome) in draws.clone().zip(for_each_sample(draws.clone(), |draw| Ok(work(draw)))?) {
            match outcome {
                Ok(result) => results.push(result),
                Err(error) if is_unsolvable(&error) && may_fail > 0 => may_fail -= 1,
                Err(error) => return Err(name_sample(draw, error)),
            }
        }
        progress.advance(draws.len())?;
    }
    Ok(results)
}

/// Tells whether `error` is the model's failure at one point.
pub(super) fn is_unsolvable(error: &Error) -> bool {
    matches!(error, Error::Bayes(bayes::Error::Unsolvable { .. }))
}
