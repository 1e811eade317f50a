//! Multigrid as a study uses it: its tolerance, and how its steps are watched and stopped.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::Duration;

use fem::{Method, MultigridOptions};

use crate::error::{Error, Result};
use crate::observer::{Event, Observer};

/// Rounding bounds take this for the relative error of a Gram matrix's entries. They are worst-case bounds, and need it this
/// small to vouch for six digits of an ordinary design's value.
pub const TOLERANCE: f64 = 1e-10;

const WATCH_EVERY: Duration = Duration::from_millis(200);

/// What a problem's solvers and its runs share. The solvers outlive any run, so they cannot hold its observer.
#[derive(Debug, Default)]
pub struct Pulse {
    steps: AtomicUsize,
    runs: Mutex<Runs>,
}

#[derive(Debug, Default)]
struct Runs {
    active: usize,
    cancelled: usize,
}

impl Pulse {
    pub fn method(self: &Arc<Self>) -> Method {
        let pulse = self.clone();
        Method::Multigrid(MultigridOptions::default().with_tolerance(TOLERANCE).with_interrupt(move || pulse.beat()))
    }

    fn runs(&self) -> MutexGuard<'_, Runs> {
        self.runs.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Counts a step, and says whether to stop. A solve cannot tell which run it serves, so it stops only if all have been
    /// cancelled.
    fn beat(&self) -> bool {
        self.steps.fetch_add(1, Ordering::Relaxed);
        let runs = self.runs();
        runs.active > 0 && runs.cancelled == runs.active
    }

    /// Does `work`, while another thread tells `observer` of the solvers' steps and stops them if it cancels.
    pub fn watch<T>(&self, observer: &dyn Observer, work: impl FnOnce() -> Result<T>) -> Result<T> {
        self.runs().active += 1;
        let first_step = self.steps.load(Ordering::Relaxed);
        std::thread::scope(|scope| {
            let (working, ended) = mpsc::channel::<()>();
            let watcher = scope.spawn(move || self.keep_watch(observer, first_step, &ended));
            let result = work();
            drop(working);
            if watcher.join().unwrap_or(false) { Err(Error::Cancelled) } else { result }
        })
    }

    /// Returns whether the run was cancelled.
    fn keep_watch(&self, observer: &dyn Observer, first_step: usize, ended: &mpsc::Receiver<()>) -> bool {
        let mut is_cancelled = false;
        let mut told = 0;
        while ended.recv_timeout(WATCH_EVERY) == Err(mpsc::RecvTimeoutError::Timeout) {
            let steps = self.steps.load(Ordering::Relaxed) - first_step;
            if steps > std::mem::replace(&mut told, steps) {
                observer.hear(Event::Solving { steps });
            }
            if !is_cancelled && observer.is_cancelled() {
                is_cancelled = true;
                self.runs().cancelled += 1;
            }
        }
        let mut runs = self.runs();
        runs.active -= 1;
        runs.cancelled -= usize::from(is_cancelled);
        is_cancelled
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicBool;

    use super::*;

    /// Cancels as soon as it hears of a solver's steps.
    struct Impatient(AtomicBool);

    impl Observer for Impatient {
        fn hear(&self, event: Event) {
            self.0.store(matches!(event, Event::Solving { .. }), Ordering::Relaxed);
        }

        fn is_cancelled(&self) -> bool {
            self.0.load(Ordering::Relaxed)
        }
    }

    #[test]
    fn an_endless_solve_is_heard_of_and_stopped_and_later_ones_go_on() {
        let pulse = Pulse::default();
        let endless = || {
            while !pulse.beat() {
                std::thread::sleep(Duration::from_millis(1));
            }
            Ok(())
        };
        assert!(matches!(pulse.watch(&Impatient(AtomicBool::new(false)), endless), Err(Error::Cancelled)));
        assert!(!pulse.watch(&AtomicBool::new(false), || Ok(pulse.beat())).unwrap());
    }
}
