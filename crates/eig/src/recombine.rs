//! Linear combinations of readings, such as those that make the noise of a record independent.

use std::sync::Arc;

use bayes::Noise;
use bayes::dense::add_scaled;
use bayes::fem::Matrix;

use crate::block::transposed;
use crate::error::check_length;
use crate::noise::{lowest_theta, noise_variance};
use crate::symmetric::Symmetric;
use crate::{Ensemble, EnsembleBuilder, Error, Sample};

impl Sample {
    /// Replaces the readings by `matrix` times them.
    ///
    /// `noise` is that of the new readings. The digits that the differences cost are judged beside it, and count towards
    /// the [precision](Self::with_precision).
    pub fn recombined(mut self, matrix: &Matrix, noise: &dyn Noise) -> Result<Self, Error> {
        let size = self.readings;
        for found in [matrix.rows(), matrix.cols(), noise.reading_count()] {
            check_length("the recombination", size, found)?;
        }
        let before = dense_diagonal(&self.gram, size);
        self.gram = combine_both_sides(matrix, self.gram);
        let diagonals = before.zip(dense_diagonal(&self.gram, size));
        let growth = diagonals.map_or(1.0, |(before, after)| error_growth(matrix, noise, &before, &after));
        self.precision *= growth;
        if let Some(mut variance) = self.variance {
            variance.matrix = combine_both_sides(matrix, variance.matrix);
            self.variance = Some(variance);
        }
        for forecast in &mut self.forecasts {
            forecast.covariances = combine_rows(matrix, &forecast.covariances, 1);
        }
        if let Some(root) = &mut self.root {
            root.readings = match &self.gram {
                Symmetric::Factor { rank, rows } if *rank == root.width => rows.clone(),
                Symmetric::Factor { .. } | Symmetric::Dense(_) => {
                    Arc::new(combine_rows(matrix, &root.readings, root.width))
                }
            };
            root.gram_error *= growth;
        }
        Ok(self)
    }
}

impl Ensemble {
    /// Returns a copy with each sample [recombined](Sample::recombined).
    pub fn recombined(&self, matrix: &Matrix, noise: &dyn Noise) -> Result<Self, Error> {
        let mut builder = EnsembleBuilder::new(self.sample_count());
        for index in 0..self.sample_count() {
            builder.push(self.sample(index).recombined(matrix, noise)?)?;
        }
        builder.finish()
    }
}

/// Returns `matrix · rows`, for rows of `width` entries.
fn combine_rows(matrix: &Matrix, rows: &[f64], width: usize) -> Vec<f64> {
    let mut combined = vec![0.0; rows.len()];
    for (&weight, (to, from)) in matrix {
        add_scaled(&mut combined[to * width..][..width], weight, &rows[from * width..][..width]);
    }
    combined
}

/// Returns `matrix · symmetric · matrixᵀ`, in the layout that `symmetric` has.
fn combine_both_sides(matrix: &Matrix, symmetric: Symmetric) -> Symmetric {
    match symmetric {
        Symmetric::Factor { rank, rows } => {
            Symmetric::Factor { rank, rows: Arc::new(combine_rows(matrix, &rows, rank)) }
        }
        Symmetric::Dense(entries) => {
            let size = matrix.rows();
            let one_side = combine_rows(matrix, &entries, size);
            Symmetric::Dense(combine_rows(matrix, &transposed(&one_side, size), size))
        }
    }
}

/// Returns the diagonal of a matrix with `size` rows, or `None` if only its factor is held.
fn dense_diagonal(symmetric: &Symmetric, size: usize) -> Option<Vec<f64>> {
    let entries = symmetric.dense()?;
    Some(entries.iter().copied().step_by(size + 1).collect())
}

/// Returns the factor, at least 1, by which cancellation raises the relative error of a Gram matrix's entries.
///
/// `before` and `after` are its diagonals before and after the recombination by `matrix`.
fn error_growth(matrix: &Matrix, noise: &dyn Noise, before: &[f64], after: &[f64]) -> f64 {
    let theta = lowest_theta(noise);
    let deviations: Vec<f64> = before.iter().map(|variance| variance.max(0.0).sqrt()).collect();
    let uncancelled = combine_rows(&matrix.map(|weight| weight.abs()), &deviations, 1);
    let mut growth = 1.0_f64;
    for reading in 0..after.len() {
        let variance = after[reading].max(0.0) + noise_variance(noise, &theta, reading);
        growth = growth.max(uncancelled[reading].powi(2) / variance);
    }
    growth
}
