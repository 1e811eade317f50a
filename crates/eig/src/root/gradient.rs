//! How a value from square roots changes with the noise covariance `N`.

use bayes::dense::{add_scaled, columns, product};
use faer::Mat;

use super::evaluator::{Conditioned, RootEvaluator};
use crate::Error;

/// One term `−c ⟨F Fᵀ, dN⟩` of the change `dU` in one sample, for whitened readings and noise.
struct DerivativeTerm {
    /// The number `c`.
    weight: f64,
    /// The matrix `F`, with a row for each of the design's rows.
    factor: Mat<f64>,
}

impl RootEvaluator<'_> {
    /// Adds the gradient in `theta` of the sum over samples to `gradient`. The rows' noise must be independent.
    pub fn add_gradient(&self, design: &[usize], theta: &[f64], gradient: &mut [f64]) -> Result<(), Error> {
        let noise = self.noise_of_rows();
        self.visit_slopes(design, theta, &mut |reading, slope| noise.contract(theta, &[reading], &[slope], gradient))
    }

    /// Calls `visit` with readings of the rows' noise, which must be independent, and with the derivative of each sample's
    /// value in their variances.
    pub fn visit_slopes(
        &self,
        design: &[usize],
        theta: &[f64],
        visit: &mut dyn FnMut(usize, f64),
    ) -> Result<(), Error> {
        let whitened = self.whitening(theta).for_design(design)?;
        for sample in 0..self.records.roots.len() {
            let terms = self.derivative_terms(sample, whitened.rows(sample)?);
            let rows = terms[0].factor.nrows();
            let weights: Vec<f64> = (0..rows).map(|row| diagonal_weight(&terms, row)).collect();
            whitened.visit_slopes(sample, &weights, visit)?;
        }
        Ok(())
    }

    /// Returns the matrix `W` of `dU = ⟨W, dN⟩` for the sum over samples. The noise must be correlated.
    pub fn noise_weights(&self, design: &[usize], theta: &[f64]) -> Result<Vec<f64>, Error> {
        let whitened = self.whitening(theta).for_design(design)?;
        let inverse = whitened.inverse_factor()?;
        let size = inverse.len().isqrt();
        let mut weights = vec![0.0; size * size];
        for sample in 0..self.records.roots.len() {
            for term in self.derivative_terms(sample, whitened.rows(sample)?) {
                if term.weight == 0.0 {
                    continue;
                }
                let factor = product(columns(&inverse, size).transpose(), term.factor.as_ref());
                let square = product(factor.as_ref(), factor.transpose());
                for (j, column) in weights.chunks_exact_mut(size.max(1)).enumerate() {
                    add_scaled(column, -term.weight, square.col_as_slice(j));
                }
            }
        }
        Ok(weights)
    }

    /// Returns the terms of `dU` for one sample's whitened rows: that of the information, and that of the targets.
    fn derivative_terms(&self, sample: usize, mut rows: Vec<f64>) -> [DerivativeTerm; 2] {
        let Conditioned { posterior, update } = self.condition(sample, None, rows.clone());
        update.apply(&mut rows);
        let gains = columns(&rows, posterior.width).transpose();
        let on_targets = product(gains, columns(&posterior.targets, posterior.width));
        [
            DerivativeTerm { weight: 0.5 * self.target.information_weight(), factor: gains.to_owned() },
            DerivativeTerm { weight: self.target.variance_weight(), factor: on_targets },
        ]
    }
}

/// Returns one diagonal entry of `−Σ c F Fᵀ`.
fn diagonal_weight(terms: &[DerivativeTerm], row: usize) -> f64 {
    -terms.iter().map(|term| term.weight * term.factor.row(row).squared_norm_l2()).sum::<f64>()
}
