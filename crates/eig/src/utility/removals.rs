//! The values of one design without each of its sensors, from one factorisation.
//!
//! With `P = (G + N)⁻¹` and `Q = N⁻¹` on the design's readings, losing the readings `F` changes the information by
//! `½ log(det P_FF / det Q_FF)`, and `tr(P H)` by `−tr(P_FF⁻¹ (P H P)_FF)`.

use std::ops::Range;

use bayes::dense::{cholesky, product};
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::{Mat, MatRef, Par};

use super::evaluator::Evaluator;
use super::measured::{Accuracy, Measured};
use super::route::MANY_READINGS;
use crate::Error;
use crate::gram::{Amplification, Form};

/// With fewer sensors to remove than this, each value is as quick on its own.
const FEWEST_SENSORS: usize = 24;
/// Gram matrices serve while rounding disturbs them by less than this.
const SLIGHT: f64 = 1e-8;

impl Evaluator<'_> {
    /// Measures `design` without each one of `pool`.
    pub fn measure_removals(&self, design: &[usize], pool: &[usize], theta: &[f64]) -> Result<Vec<Measured>, Error> {
        let readings = self.check(design, theta)?;
        if let Some(&sensor) = pool.iter().find(|sensor| !design.contains(sensor)) {
            let requirement = "one of the design's";
            return Err(bayes::Error::Value { what: "a sensor to remove", value: sensor as f64, requirement }.into());
        }
        let mut measured = Vec::with_capacity(pool.len());
        for (&sensor, known) in pool.iter().zip(self.removals_at_once(design, pool, readings, theta)?) {
            let rest: Vec<usize> = design.iter().copied().filter(|&other| other != sensor).collect();
            measured.push(match known {
                Some(known) => known,
                None => self.measure(&rest, theta, Accuracy::Usual)?,
            });
        }
        Ok(measured)
    }

    /// Gives `None` for each value that must be computed on its own.
    fn removals_at_once(
        &self,
        design: &[usize],
        pool: &[usize],
        readings: usize,
        theta: &[f64],
    ) -> Result<Vec<Option<Measured>>, Error> {
        let mut roots = self.faster_roots(design.len(), readings);
        if roots.is_none() && pool.len() >= FEWEST_SENSORS {
            let grams_serve = readings <= MANY_READINGS
                && self.disturbance_of(design, readings, theta, Amplification::Measured) < SLIGHT;
            if grams_serve && let Some(sums) = self.sums_by_grams(design, pool, theta) {
                return Ok(sums.into_iter().map(|sum| Some(self.value_of_gram_sum(sum, SLIGHT))).collect());
            }
            roots = self.precise_roots().filter(|_| self.has_independent_rows());
        }
        let Some(roots) = roots else { return Ok(vec![None; pool.len()]) };
        let error = self.root_error(roots, design, theta)?;
        let sums = roots.removals(design, pool, theta)?;
        Ok(sums.into_iter().map(|sum| Some(self.value_of_root_sum(roots, sum?, error))).collect())
    }

    /// Gives `None` if a factorisation fails.
    fn sums_by_grams(&self, design: &[usize], pool: &[usize], theta: &[f64]) -> Option<Vec<f64>> {
        let others: Vec<usize> = design.iter().copied().filter(|sensor| !pool.contains(sensor)).collect();
        let readings = self.sensors.readings_of(&[pool, &others].concat());
        let mut records: Vec<Range<usize>> = Vec::new();
        for &sensor in pool {
            let start = records.last().map_or(0, |last| last.end);
            records.push(start..start + self.sensors.of(sensor).len());
        }
        let mut noise = Mat::zeros(readings.len(), readings.len());
        for (at, &reading) in readings.iter().enumerate() {
            self.noise.covariances(theta, reading, &readings, noise.col_as_slice_mut(at));
        }
        let of_noise = Inverse::of(noise.clone())?;
        let noise_logs: Option<Vec<f64>> = records.iter().map(|own| of_noise.log_det_without(own)).collect();
        let noise_logs = noise_logs?;

        let terms = self.terms();
        let ones = vec![1.0; self.sensors.reading_count()];
        let mut sums = vec![0.0; pool.len()];
        for sample in 0..self.ensemble.sample_count() {
            let gram = terms.gram.gather(sample..sample + 1, &readings, &readings, &ones).pop()?;
            let inverse = Inverse::of(gram + &noise)?;
            let traces = match terms.form {
                Form::InformationGain => vec![0.0; pool.len()],
                Form::FixedMap => inverse.traces_without(noise.as_ref(), &records)?,
                Form::Variance(store) => {
                    let target = store.gather(sample..sample + 1, &readings, &readings, &ones).pop()?;
                    inverse.traces_without(target.as_ref(), &records)?
                }
            };
            for (at, own) in records.iter().enumerate() {
                let logs = inverse.log_det_without(own)? - noise_logs[at];
                sums[at] += match terms.form {
                    Form::InformationGain => 0.5 * logs,
                    Form::FixedMap => 0.5 * (logs + traces[at] - (readings.len() - own.len()) as f64),
                    Form::Variance(_) => traces[at],
                };
            }
        }
        Some(sums)
    }
}

/// The inverse `P` of a positive definite matrix `S`, which tells of `S` without some rows and columns.
struct Inverse {
    matrix: Mat<f64>,
    /// Of `S`.
    log_det: f64,
}

impl Inverse {
    fn of(matrix: Mat<f64>) -> Option<Self> {
        let factor = cholesky("a design's covariance", matrix).ok()?;
        let mut root = Mat::identity(factor.nrows(), factor.nrows());
        solve_lower_triangular_in_place(factor.as_ref(), root.as_mut(), Par::Seq);
        Some(Self { matrix: product(root.transpose(), root.as_ref()), log_det: log_det(factor.as_ref()) })
    }

    fn factor_on(&self, lost: &Range<usize>) -> Option<Mat<f64>> {
        let block = self.matrix.submatrix(lost.start, lost.start, lost.len(), lost.len());
        cholesky("a record's precision", block.to_owned()).ok()
    }

    fn log_det_without(&self, lost: &Range<usize>) -> Option<f64> {
        Some(self.log_det + log_det(self.factor_on(lost)?.as_ref()))
    }

    /// `tr(S⁻¹ H)` without each of the `records`.
    fn traces_without(&self, target: MatRef<'_, f64>, records: &[Range<usize>]) -> Option<Vec<f64>> {
        let weighted = product(target, self.matrix.as_ref());
        let whole: f64 = weighted.diagonal().column_vector().sum();
        let mut traces = Vec::with_capacity(records.len());
        for own in records {
            let factor = self.factor_on(own)?;
            let columns = self.matrix.subcols(own.start, own.len());
            let mut lost = product(columns.transpose(), weighted.subcols(own.start, own.len()));
            solve_lower_triangular_in_place(factor.as_ref(), lost.as_mut(), Par::Seq);
            solve_lower_triangular_in_place(factor.as_ref(), lost.as_mut().transpose_mut(), Par::Seq);
            traces.push(whole - lost.diagonal().column_vector().sum());
        }
        Some(traces)
    }
}

/// Of the matrix with this Cholesky factor.
fn log_det(factor: MatRef<'_, f64>) -> f64 {
    (0..factor.nrows()).map(|at| 2.0 * factor[(at, at)].ln()).sum()
}
