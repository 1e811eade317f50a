//! The traits behind which every way of judging samples stands.

use bayes::NoiseFamily;
use eig::{Estimate, ForecastStd, Sensors};

use crate::choices::Criterion;
use crate::error::Result;
use crate::models::Forward;
use crate::samples::{Tally, Workers};
use crate::study::Study;

/// One scenario's samples, in the form that one way of judging a design needs.
pub trait Estimator: Sync {
    /// How many samples a value is a mean over.
    fn count(&self) -> usize;

    /// The relative error of the numbers that the samples hold.
    fn precision(&self) -> f64 {
        f64::EPSILON
    }

    /// The function of the design and of `θ` that these samples give.
    fn utility<'a>(&'a self, setting: &Setting<'a>) -> Result<Box<dyn SampledUtility + 'a>>;

    /// The estimator with more samples, up to `count` in all.
    fn grown(self: Box<Self>, supply: Supply<'_>, count: usize, tally: &mut Tally) -> Result<Box<dyn Estimator>>;

    /// The samples with their readings taken through `matrix` to ones with this `noise`, or `None` if that cannot be done.
    fn recombined(&self, _matrix: &fem::Matrix, _noise: &NoiseFamily) -> Result<Option<Box<dyn Estimator>>> {
        Ok(None)
    }
}

/// A utility that is a mean over samples, and so knows its own sampling error.
pub trait SampledUtility: roed::Utility {
    fn estimate(&self, design: &[usize], theta: &[f64]) -> Result<Estimate>;

    /// Each forecast's standard deviation before and after the design's readings.
    fn forecast_std(&self, _design: &[usize], _theta: &[f64]) -> Result<Vec<ForecastStd>> {
        Ok(Vec::new())
    }

    /// How far each sample pulls the value, or `None` where values are too costly to compare designs by that.
    fn deviations(&self, _design: &[usize], _theta: &[f64]) -> Result<Option<Vec<f64>>> {
        Ok(None)
    }

    /// For each forecast, its standard deviation given `base` and each one of `pool`.
    fn forecast_std_extensions(&self, _base: &[usize], _pool: &[usize], _theta: &[f64]) -> Result<Vec<Vec<f64>>> {
        Ok(Vec::new())
    }

    /// Whether the noise is so small that the samples should have square roots, and have none.
    fn lacks_roots(&self) -> bool {
        false
    }

    /// The greatest ratio of a sensor's variance under the prior to that of its noise, if that is known.
    fn greatest_strength(&self) -> Option<f64> {
        None
    }
}

/// Where an estimator gets its samples.
#[derive(Clone, Copy)]
pub struct Supply<'a> {
    pub study: &'a Study,
    pub forward: &'a dyn Forward,
    pub workers: Workers<'a>,
    /// Whether samples have square roots as well as Gram matrices.
    pub roots: bool,
    /// What replaces each sample's own `C_i`, if anything.
    pub offset: Option<f64>,
}

/// What makes a utility of an estimator's samples.
pub struct Setting<'a> {
    pub study: &'a Study,
    pub criterion: Criterion,
    /// The noise on the readings that the samples cover.
    pub noise: &'a NoiseFamily,
    /// The sensors of those readings.
    pub sensors: &'a Sensors,
    /// The sensors that every design has, if it is worth preparing for those.
    pub installed: Option<&'a [usize]>,
}

impl<'a> Setting<'a> {
    /// The problem's own criterion, on all the candidates.
    pub fn of(study: &'a Study) -> Self {
        let candidates = &study.layout.candidates;
        Self {
            study,
            criterion: study.spec.criterion,
            noise: study.layout.sample_noise(),
            sensors: &candidates.sensors,
            installed: Some(&candidates.installed),
        }
    }
}
