//! The coefficients of conjugate gradients for one vector, and the estimate of its error.
//!
//! With the residual `r` and the cycle `B`, the squared error is at most `rᵀ B r` over the least eigenvalue of `B A`. The
//! steps build a tridiagonal matrix whose least eigenvalue approaches that one. The trace of its inverse stands in for the
//! reciprocal: it follows from a recurrence, and errs on the safe side by about the number of steps.

use crate::Error;
use crate::factor::LEAST_EIGENVALUE;

#[derive(Clone, Copy)]
pub(super) struct Progress {
    tolerance: f64,
    /// The latest `rᵀ B r`.
    product: f64,
    /// The solution's `xᵀ A x`.
    energy: f64,
    /// The direction's squared length over the residual's, both as the cycle measures them.
    stretch: f64,
    inverse_trace: f64,
    error: f64,
}

impl Progress {
    pub fn new(tolerance: f64) -> Self {
        Self { tolerance, product: f64::INFINITY, energy: 0.0, stretch: 0.0, inverse_trace: 0.0, error: 1.0 }
    }

    pub fn error(&self) -> f64 {
        self.error
    }

    /// A vector that has converged takes no more steps, so that it does not depend on its batch.
    fn has_converged(&self) -> bool {
        self.error <= self.tolerance
    }

    /// Takes the new `rᵀ B r`, and returns the share of the last direction that the next one keeps.
    pub fn turn(&mut self, product: f64) -> Result<f64, Error> {
        if self.has_converged() {
            return Ok(0.0);
        }
        if !product.is_finite() {
            return Err(Error::NotPositiveDefinite);
        }
        let share = product / self.product;
        self.product = product;
        self.stretch = 1.0 + share * self.stretch;
        if product == 0.0 {
            self.error = 0.0;
        } else if self.energy > 0.0 {
            self.error = (product.abs() * self.inverse_trace / self.energy).sqrt();
        }
        if product < 0.0 && !self.has_converged() {
            return Err(Error::NotPositiveDefinite);
        }
        Ok(if self.has_converged() { 0.0 } else { share })
    }

    /// Takes the direction's `pᵀ A p`, and returns the length of the step along it.
    pub fn advance(&mut self, curvature: f64) -> Result<f64, Error> {
        if self.has_converged() {
            return Ok(0.0);
        }
        if !(curvature > 0.0 && curvature.is_finite()) {
            return Err(Error::NotPositiveDefinite);
        }
        let length = self.product / curvature;
        self.energy += length * self.product;
        self.inverse_trace += length * self.stretch;
        Ok(length)
    }

    /// Refuses a solution that has next to no energy for its `size`, which is `xᵀ D x` with the diagonal `D`.
    pub fn check_definite(&self, size: f64) -> Result<(), Error> {
        if self.energy < LEAST_EIGENVALUE * size { Err(Error::NotPositiveDefinite) } else { Ok(()) }
    }
}
