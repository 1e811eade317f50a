//! A design's rows in the units of its noise, at one `θ`.

use bayes::dense::{add_scaled, columns};
use bayes::{Noise, NoiseFactor};

use super::Root;
use super::records::{Records, variance};
use crate::{Error, Sensors};

#[derive(Clone, Copy)]
pub(super) struct Whitening<'a> {
    pub records: &'a Records<'a>,
    pub noise: &'a dyn Noise,
    pub sensors: &'a Sensors,
    pub theta: &'a [f64],
}

/// The rows of some sensors, for any sample.
pub(super) struct Whitened<'a> {
    of: Whitening<'a>,
    design: &'a [usize],
    /// Absent where the noise is independent.
    factor: Option<NoiseFactor>,
}

impl<'a> Whitening<'a> {
    pub fn of<'b>(self, design: &'b [usize]) -> Result<Whitened<'b>, Error>
    where
        'a: 'b,
    {
        let readings = || design.iter().flat_map(|&sensor| self.sensors.of(sensor)).copied().collect::<Vec<_>>();
        let factor = (!self.noise.is_independent()).then(|| NoiseFactor::new(self.noise, self.theta, &readings()));
        Ok(Whitened { of: self, design, factor: factor.transpose().map_err(|_| Error::SingularNoise)? })
    }

    /// For each of `pool` as an addition to `base`. None under independent noise.
    pub fn mixtures(self, base: &[usize], pool: &[usize]) -> Result<Vec<Mixture>, Error> {
        let mut mixtures = Vec::new();
        for &sensor in pool.iter().filter(|_| !self.noise.is_independent()) {
            let design = [base, &[sensor]].concat();
            let readings = self.sensors.readings(&design)?;
            let inverse = self.of(&design)?.inverse_root()?.unwrap_or_default();
            let own_rows =
                columns(&inverse, readings.len()).row_iter().skip(readings.len() - self.sensors.of(sensor).len());
            mixtures.push(Mixture { weights: own_rows.flat_map(|row| row.iter().copied()).collect(), readings });
        }
        Ok(mixtures)
    }

    fn variance(&self, reading: usize) -> Result<f64, Error> {
        Some(variance(self.noise, self.theta, reading))
            .filter(|variance| variance.is_normal() && *variance > 0.0)
            .ok_or(Error::SingularNoise)
    }

    /// Under independent noise, adds the sensor's rows to `rows`.
    pub fn append(&self, sample: usize, sensor: usize, rows: &mut Vec<f64>) -> Result<(), Error> {
        for (run, assumed, reading) in self.records.runs(sample, sensor, self.sensors) {
            let scale = (assumed / self.variance(reading)?).sqrt();
            rows.extend(run.iter().map(|entry| entry * scale));
        }
        Ok(())
    }
}

impl Whitened<'_> {
    pub fn rows(&self, sample: usize) -> Result<Vec<f64>, Error> {
        let mut rows = Vec::new();
        let Some(factor) = &self.factor else {
            self.design.iter().try_for_each(|&sensor| self.of.append(sample, sensor, &mut rows))?;
            return Ok(rows);
        };
        let root = &self.of.records.roots[sample];
        factor.readings().iter().for_each(|&reading| rows.extend_from_slice(root.row(reading)));
        factor.whiten_rows(&mut rows, root.width)?;
        Ok(rows)
    }

    /// Under correlated noise, `L⁻¹` by columns.
    pub fn inverse_root(&self) -> Result<Option<Vec<f64>>, Error> {
        let Some(factor) = &self.factor else { return Ok(None) };
        let size = factor.readings().len();
        let mut inverse: Vec<f64> = (0..size * size).map(|at| f64::from(at % (size + 1) == 0)).collect();
        factor.whiten(&mut inverse)?;
        Ok(Some(inverse))
    }

    /// Under independent noise, adds the gradient of `Σ weights[row] · log(the row's noise variance)`.
    pub fn contract_diagonal(&self, sample: usize, mut weights: &[f64], gradient: &mut [f64]) -> Result<(), Error> {
        let Whitening { records, noise, sensors, theta } = self.of;
        for (run, _, reading) in self.design.iter().flat_map(|&sensor| records.runs(sample, sensor, sensors)) {
            let own = weights.split_off(..run.len() / records.roots[sample].width).unwrap_or_default();
            noise.contract(theta, &[reading], &[own.iter().sum::<f64>() / self.of.variance(reading)?], gradient);
        }
        Ok(())
    }
}

/// A sensor's whitened rows under correlated noise, as sums of the rows of the whole design.
pub(super) struct Mixture {
    readings: Vec<usize>,
    /// For each of its rows, a weight for each of `readings`.
    weights: Vec<f64>,
}

impl Mixture {
    pub fn append(&self, root: &Root, rows: &mut Vec<f64>) {
        for weights in self.weights.chunks_exact(self.readings.len()) {
            let start = rows.len();
            rows.resize(start + root.width, 0.0);
            self.readings
                .iter()
                .zip(weights)
                .for_each(|(&reading, &weight)| add_scaled(&mut rows[start..], weight, root.row(reading)));
        }
    }
}
