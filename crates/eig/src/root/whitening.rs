//! A design's rows in the units of its noise, at one `θ`.

use bayes::dense::{add_scaled, columns};
use bayes::{Noise, NoiseFactor};

use super::Root;
use super::records::Records;
use crate::block::identity;
use crate::noise::noise_variance;
use crate::{Error, Sensors};

/// All that it takes to whiten any sensor's rows at one `θ`.
#[derive(Clone, Copy)]
pub(super) struct Whitening<'a> {
    pub records: &'a Records<'a>,
    pub noise: &'a dyn Noise,
    pub sensors: &'a Sensors,
    pub theta: &'a [f64],
}

/// A design whose noise is factorised, so that it can give its whitened rows in any sample.
pub(super) struct WhitenedDesign<'a> {
    whitening: Whitening<'a>,
    design: &'a [usize],
    /// The Cholesky factor `L` of the design's noise, or `None` where the noise is independent.
    factor: Option<NoiseFactor>,
}

/// A sensor's whitened rows under correlated noise, as weighted sums of the rows of a whole design that ends with it.
pub(super) struct Mixture {
    /// The readings of the whole design.
    readings: Vec<usize>,
    /// For each of the sensor's rows, a weight for each of `readings`.
    weights: Vec<f64>,
}

impl<'a> Whitening<'a> {
    /// Prepares to whiten the rows of `design`.
    pub fn for_design<'b>(self, design: &'b [usize]) -> Result<WhitenedDesign<'b>, Error>
    where
        'a: 'b,
    {
        if self.noise.is_independent() {
            return Ok(WhitenedDesign { whitening: self, design, factor: None });
        }
        let readings = self.sensors.readings_of(design);
        let factor = NoiseFactor::new(self.noise, self.theta, &readings).map_err(|_| Error::SingularNoise)?;
        Ok(WhitenedDesign { whitening: self, design, factor: Some(factor) })
    }

    /// Returns the mixture of each sensor of `pool` as an addition to `base`. Independent noise needs none, and gets none.
    pub fn mixtures(self, base: &[usize], pool: &[usize]) -> Result<Vec<Mixture>, Error> {
        if self.noise.is_independent() {
            return Ok(Vec::new());
        }
        pool.iter().map(|&sensor| self.mixture(base, sensor)).collect()
    }

    fn mixture(self, base: &[usize], sensor: usize) -> Result<Mixture, Error> {
        let design = [base, &[sensor]].concat();
        let readings = self.sensors.readings(&design)?;
        let inverse = self.for_design(&design)?.inverse_factor()?;
        let base_readings = readings.len() - self.sensors.of(sensor).len();
        let own_rows = columns(&inverse, readings.len()).row_iter().skip(base_readings);
        let weights = own_rows.flat_map(|row| row.iter().copied()).collect();
        Ok(Mixture { readings, weights })
    }

    /// Returns a reading's noise variance, which must be a positive number.
    fn variance(&self, reading: usize) -> Result<f64, Error> {
        let variance = noise_variance(self.noise, self.theta, reading);
        if variance.is_normal() && variance > 0.0 { Ok(variance) } else { Err(Error::SingularNoise) }
    }

    /// Adds the sensor's whitened rows in one sample to `rows`. The noise must be independent.
    pub fn append(&self, sample: usize, sensor: usize, rows: &mut Vec<f64>) -> Result<(), Error> {
        for block in self.records.row_blocks(sample, sensor, self.sensors) {
            let scale = (block.assumed_variance / self.variance(block.reading)?).sqrt();
            rows.extend(block.entries.iter().map(|entry| entry * scale));
        }
        Ok(())
    }
}

impl WhitenedDesign<'_> {
    /// Returns the design's whitened rows in one sample.
    pub fn rows(&self, sample: usize) -> Result<Vec<f64>, Error> {
        let mut rows = Vec::new();
        match &self.factor {
            None => {
                for &sensor in self.design {
                    self.whitening.append(sample, sensor, &mut rows)?;
                }
            }
            Some(factor) => {
                let root = &self.whitening.records.roots[sample];
                for &reading in factor.readings() {
                    rows.extend_from_slice(root.row(reading));
                }
                factor.whiten_rows(&mut rows, root.width)?;
            }
        }
        Ok(rows)
    }

    /// Returns `L⁻¹` by columns. It is empty under independent noise, which is never factorised.
    pub fn inverse_factor(&self) -> Result<Vec<f64>, Error> {
        let Some(factor) = &self.factor else {
            return Ok(Vec::new());
        };
        let mut inverse = identity(factor.readings().len());
        factor.whiten(&mut inverse)?;
        Ok(inverse)
    }

    /// Calls `visit` with each block's reading, and the derivative in its variance of `Σ weights[row] · log(the row's noise
    /// variance)`. The noise must be independent.
    pub fn visit_slopes(
        &self,
        sample: usize,
        mut weights: &[f64],
        visit: &mut dyn FnMut(usize, f64),
    ) -> Result<(), Error> {
        let Whitening { records, sensors, .. } = self.whitening;
        for &sensor in self.design {
            for block in records.row_blocks(sample, sensor, sensors) {
                let rows = block.entries.len() / records.roots[sample].width;
                let own_weights = weights.split_off(..rows).unwrap_or_default();
                let weight = own_weights.iter().sum::<f64>() / self.whitening.variance(block.reading)?;
                visit(block.reading, weight);
            }
        }
        Ok(())
    }
}

impl Mixture {
    /// Adds the sensor's whitened rows in the sample of `root` to `rows`.
    pub fn append(&self, root: &Root, rows: &mut Vec<f64>) {
        for weights in self.weights.chunks_exact(self.readings.len()) {
            let start = rows.len();
            rows.resize(start + root.width, 0.0);
            for (&reading, &weight) in self.readings.iter().zip(weights) {
                add_scaled(&mut rows[start..], weight, root.row(reading));
            }
        }
    }
}
