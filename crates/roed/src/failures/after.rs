//! A utility together with the failures that its designs must withstand.

use std::fmt;
use std::ops::Deref;

use super::sets::{Failures, Outages, Survivors};
use crate::{Utility, UtilityError};

/// The value of a design once those of its sensors have failed that it misses most.
///
/// It is a [`Utility`] itself, so searches, worst cases, gaps and proofs all take it. The failure is chosen anew at each
/// `θ`. `U` points to a utility in which no sensor ever lowers a value, as a reference or a box does.
#[derive(Clone)]
pub struct AfterFailures<U> {
    pub(super) intact: U,
    pub(super) failures: Failures,
}

impl<U> fmt::Debug for AfterFailures<U> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AfterFailures").field("failures", &self.failures).finish_non_exhaustive()
    }
}

impl<U: Deref<Target: Utility>> AfterFailures<U> {
    /// Judges the designs of `intact` after these `failures`.
    pub fn new(intact: U, failures: Failures) -> Self {
        Self { intact, failures }
    }

    /// The utility of the sensors that work.
    pub fn intact(&self) -> &U::Target {
        &self.intact
    }

    /// The sensors of `design` that are left after its worst failure at `theta`, in the same order.
    pub fn survivors(&self, design: &[usize], theta: &[f64]) -> Result<Vec<usize>, UtilityError> {
        Ok(self.worst(design, theta)?.sensors)
    }

    pub(super) fn outages<'a>(&'a self, design: &'a [usize], theta: &'a [f64]) -> Outages<'a, U::Target> {
        Outages { utility: &*self.intact, design, theta, fragile: self.failures.fragile(design) }
    }

    pub(super) fn worst(&self, design: &[usize], theta: &[f64]) -> Result<Survivors, UtilityError> {
        self.outages(design, theta).worst(self.failures.count)
    }
}
