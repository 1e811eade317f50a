use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use crate::Error;

/// When the steps of a [`Multigrid`](super::Multigrid) stop.
#[derive(Clone)]
pub struct MultigridOptions {
    tolerance: f64,
    most_steps: usize,
    interrupt: Option<Arc<dyn Fn() -> bool + Send + Sync + RefUnwindSafe>>,
}

impl Default for MultigridOptions {
    fn default() -> Self {
        Self { tolerance: 1e-8, most_steps: 1000, interrupt: None }
    }
}

impl MultigridOptions {
    /// Sets the error at which a solve stops, relative to the solution and in the energy norm `√(eᵀ A e)`. The default is
    /// 1e-8.
    ///
    /// The error is estimated from the steps so far, with a margin. It does not include the rounding that a factorisation
    /// would suffer too.
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Sets the number of steps after which a solve gives up. The default is 1,000.
    pub fn with_most_steps(self, most_steps: usize) -> Self {
        Self { most_steps, ..self }
    }

    /// Calls `interrupt` before each step and before building each level. If it returns true, the work ends with
    /// [`Error::Interrupted`].
    pub fn with_interrupt(self, interrupt: impl Fn() -> bool + Send + Sync + RefUnwindSafe + 'static) -> Self {
        Self { interrupt: Some(Arc::new(interrupt)), ..self }
    }

    /// The error at which a solve stops.
    pub fn tolerance(&self) -> f64 {
        self.tolerance
    }

    pub(super) fn most_steps(&self) -> usize {
        self.most_steps
    }

    pub(super) fn stop_if_interrupted(&self) -> Result<(), Error> {
        if self.interrupt.as_ref().is_some_and(|interrupt| interrupt()) { Err(Error::Interrupted) } else { Ok(()) }
    }
}

impl fmt::Debug for MultigridOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MultigridOptions")
            .field("tolerance", &self.tolerance)
            .field("most_steps", &self.most_steps)
            .finish_non_exhaustive()
    }
}

pub(super) fn check_tolerance(tolerance: f64) -> Result<(), Error> {
    if (1e-15..1.0).contains(&tolerance) { Ok(()) } else { Err(Error::Tolerance { tolerance }) }
}
