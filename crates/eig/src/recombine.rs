//! Linear combinations of readings, such as make the noise of a record independent.

use std::sync::Arc;

use bayes::Noise;
use bayes::dense::{add_scaled, columns};
use bayes::fem::Matrix;

use crate::error::check_length;
use crate::root::variance;
use crate::symmetric::Symmetric;
use crate::{Ensemble, EnsembleBuilder, Error, Sample};

/// `matrix · rows`, for rows of `width` entries.
fn combine(matrix: &Matrix, rows: &[f64], width: usize) -> Vec<f64> {
    let mut combined = vec![0.0; rows.len()];
    for (&weight, (to, from)) in matrix {
        add_scaled(&mut combined[to * width..][..width], weight, &rows[from * width..][..width]);
    }
    combined
}

fn both_sides(matrix: &Matrix, symmetric: Symmetric) -> Symmetric {
    match symmetric {
        Symmetric::Factor { rank, rows } => Symmetric::Factor { rank, rows: Arc::new(combine(matrix, &rows, rank)) },
        Symmetric::Dense(entries) => {
            let (size, half) = (matrix.rows(), combine(matrix, &entries, matrix.rows()));
            let turned: Vec<f64> = columns(&half, size).row_iter().flat_map(|row| row.iter().copied()).collect();
            Symmetric::Dense(combine(matrix, &turned, size))
        }
    }
}

impl Sample {
    /// With the readings replaced by `matrix` times them. `noise` is that of the new readings: beside it, the digits that
    /// the differences cost count towards the [precision](Self::with_precision).
    pub fn recombined(mut self, matrix: &Matrix, noise: &dyn Noise) -> Result<Self, Error> {
        let size = self.readings;
        for found in [matrix.rows(), matrix.cols(), noise.reading_count()] {
            check_length("the recombination", size, found)?;
        }
        let diagonal =
            |gram: &Symmetric| gram.dense().map(|gram| gram.iter().copied().step_by(size + 1).collect::<Vec<_>>());
        let before = diagonal(&self.gram);
        self.gram = both_sides(matrix, self.gram);
        if let Some((before, after)) = before.zip(diagonal(&self.gram)) {
            let least: Vec<f64> = noise.bounds().iter().map(|bounds| bounds.0).collect();
            let sizes = combine(
                &matrix.map(|weight| weight.abs()),
                &before.iter().map(|own| own.max(0.0).sqrt()).collect::<Vec<_>>(),
                1,
            );
            let loss =
                |reading: usize| sizes[reading].powi(2) / (after[reading].max(0.0) + variance(noise, &least, reading));
            self.precision *= (0..size).map(loss).fold(1.0, f64::max);
        }
        self.variance = self.variance.map(|(symmetric, prior)| (both_sides(matrix, symmetric), prior));
        self.forecasts.iter_mut().for_each(|(covariances, _)| *covariances = combine(matrix, covariances, 1));
        if let Some(root) = &mut self.root {
            root.readings = match &self.gram {
                Symmetric::Factor { rank, rows } if *rank == root.width => rows.clone(),
                _ => Arc::new(combine(matrix, &root.readings, root.width)),
            };
            root.gram_error *= self.precision / f64::EPSILON;
        }
        Ok(self)
    }
}

impl Ensemble {
    /// A copy with each sample [recombined](Sample::recombined).
    pub fn recombined(&self, matrix: &Matrix, noise: &dyn Noise) -> Result<Self, Error> {
        let mut builder = EnsembleBuilder::new(self.sample_count());
        (0..self.sample_count()).try_for_each(|index| builder.push(self.sample(index).recombined(matrix, noise)?))?;
        builder.finish()
    }
}
