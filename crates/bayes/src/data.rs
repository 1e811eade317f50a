use crate::error::{check_finite, check_length, check_readings};
use crate::{Error, Linearization, NoiseFactor, dense};

/// Measured values `y` of some readings, and their noise: the likelihood.
#[derive(Debug, Clone)]
pub struct Data {
    noise: NoiseFactor,
    values: Vec<f64>,
}

impl Data {
    /// One value for each of `noise.readings()`, in that order.
    pub fn new(noise: NoiseFactor, values: Vec<f64>) -> Result<Self, Error> {
        check_length("the data", noise.readings().len(), values.len())?;
        check_finite("a measured value", &values)?;
        Ok(Self { noise, values })
    }

    /// The noise, and the readings that were measured.
    pub fn noise(&self) -> &NoiseFactor {
        &self.noise
    }

    /// The measured values.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// `½ ‖F − y‖²` in the norm of `Γ⁻¹`, given all of a model's readings `F`.
    pub fn misfit(&self, predicted: &[f64]) -> Result<f64, Error> {
        check_readings(self.noise.readings(), predicted.len())?;
        let mut residual: Vec<f64> =
            self.noise.readings().iter().zip(&self.values).map(|(&reading, y)| predicted[reading] - y).collect();
        self.noise.whiten(&mut residual)?;
        Ok(dense::dot(&residual, &residual) / 2.0)
    }

    /// `Γ†(F − y)`: the weights that give the misfit's gradient, and its [full Hessian](Linearization::hessian).
    pub fn weights(&self, predicted: &[f64]) -> Result<Vec<f64>, Error> {
        check_readings(self.noise.readings(), predicted.len())?;
        let mut residual = predicted.to_vec();
        self.noise.readings().iter().zip(&self.values).for_each(|(&reading, y)| residual[reading] -= y);
        self.noise.apply_precision(&mut residual, predicted.len())?;
        Ok(residual)
    }

    /// Writes the misfit's gradient `Jᵀ Γ†(F − y)`, by one adjoint solve.
    pub fn gradient(&self, at: &dyn Linearization, out: &mut [f64]) -> Result<(), Error> {
        at.apply_transpose(&self.weights(at.values())?, out)
    }
}
