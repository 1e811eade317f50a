//! The values of one design without each of its sensors, from square roots.

use bayes::dense::{cholesky, columns, product};
use faer::Par;
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;

use super::evaluator::{Conditioned, RootEvaluator};
use super::posterior::{Contribution, Posterior, Trial};
use super::sensor_rows::SensorRows;
use crate::Error;

/// A sensor without which some variance grows by more than the inverse of this takes too many digits to remove.
const LEAST_LEFT: f64 = 1e-6;

impl RootEvaluator<'_> {
    /// Returns the sum of the samples' contributions for `design` without each one of `pool`, or `None` for a sensor whose
    /// removal would cancel too many digits. The rows must have independent noise.
    pub fn removals(
        &self,
        design: &[usize],
        pool: &[usize],
        theta: &[f64],
    ) -> Result<Vec<Option<Contribution>>, Error> {
        let split = self.split(design, theta)?;
        let whitening = self.whitening(theta);
        let others = whitening.for_design(&split.others)?;
        let mut sums = vec![Some(Contribution::default()); pool.len()];
        for sample in 0..self.records.roots.len() {
            let start = split.start(sample);
            let Conditioned { posterior, update } = self.condition(sample, start, others.rows(sample)?);
            let mut rows = SensorRows::new();
            for &sensor in pool {
                whitening.append(sample, sensor, &mut rows.entries)?;
                rows.end_sensor();
            }
            if let Some(start) = start {
                start.update.apply(&mut rows.entries);
            }
            update.apply(&mut rows.entries);
            for (place, sum) in sums.iter_mut().enumerate() {
                match (&mut *sum, without_rows(&posterior, rows.of(place))) {
                    (Some(sum), Some(trial)) => *sum += self.target.contribution_with(&posterior, trial),
                    _ => *sum = None,
                }
            }
        }
        Ok(sums)
    }
}

/// In the posterior's unknowns, taking rows `W` back leaves the precision `I − WᵀW`.
fn without_rows(posterior: &Posterior, rows: &[f64]) -> Option<Trial> {
    let rows = columns(rows, posterior.width);
    let mut left = -product(rows.transpose(), rows);
    for at in 0..left.nrows() {
        left[(at, at)] += 1.0;
    }
    let factor = cholesky("the precision without a sensor", left).ok()?;
    let pivots: Vec<f64> = (0..factor.nrows()).map(|at| factor[(at, at)]).collect();
    if pivots.iter().any(|pivot| pivot * pivot < LEAST_LEFT) {
        return None;
    }
    let mut regained = product(rows.transpose(), columns(&posterior.targets, posterior.width));
    solve_lower_triangular_in_place(factor.as_ref(), regained.as_mut(), Par::Seq);
    let added_information = pivots.iter().map(|pivot| pivot.ln()).sum();
    Some(Trial { added_information, variance: posterior.variance + regained.squared_norm_l2() })
}
