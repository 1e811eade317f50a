//! The traits behind which every way of judging samples stands.

use bayes::{NoiseFactor, NoiseFamily};
use eig::{Estimate, ForecastStd, Sensors, TableGain};
use roed::Failures;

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

    /// The outputs of the runs at the first samples' draws, as far as the samples brought those.
    fn prior_runs(&self) -> &[Vec<f64>] {
        &[]
    }

    /// The mean of each output over the runs that it has, if it has any.
    fn mean_outputs(&self) -> Option<Vec<f64>> {
        let runs = self.prior_runs();
        let mut means = vec![0.0; runs.first()?.len()];
        for run in runs {
            bayes::dense::add_scaled(&mut means, 1.0 / runs.len() as f64, run);
        }
        Some(means)
    }

    /// Fits an estimator that only ranks designs to the gains that it will meet.
    fn prepare(&mut self, _supply: Supply<'_>, _trial: &Trial, _tally: &mut Tally) -> Result<()> {
        Ok(())
    }

    /// The true gain of the readings of `noise`, or `None` if the utility's own values are the ones to report.
    fn gain_by_runs(&self, _noise: &NoiseFactor, _seed: u64) -> Result<Option<GainByRuns>> {
        Ok(None)
    }

    /// The estimator that gives the forecasts' errors, if that is another one.
    fn forecaster(&self) -> Option<&dyn Estimator> {
        None
    }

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

    /// One forecast's standard deviation after the design's readings, with its standard error.
    fn forecast_std_estimate(&self, _forecast: usize, _design: &[usize], _theta: &[f64]) -> Result<Option<Estimate>> {
        Ok(None)
    }

    /// The sensors of a design whose readings its value at `theta` rests on: all of them, unless some may fail.
    fn working(&self, design: &[usize], _theta: &[f64]) -> Result<Vec<usize>> {
        Ok(design.to_vec())
    }

    /// How far each sample pulls the value, or `None` where values are too costly to compare designs by that.
    fn deviations(&self, _design: &[usize], _theta: &[f64]) -> Result<Option<Vec<f64>>> {
        Ok(None)
    }

    /// For each forecast, its standard deviation given `base` and each one of `pool`.
    fn forecast_std_extensions(&self, _base: &[usize], _pool: &[usize], _theta: &[f64]) -> Result<Vec<Vec<f64>>> {
        Ok(Vec::new())
    }

    /// The least factor on the noise's deviations at which the samples can tell this design from better ones.
    fn least_inflation(&self, _design: &[usize], _theta: &[f64]) -> Result<f64> {
        Ok(1.0)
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

/// What a first good design shows of the gains that a search will meet.
pub struct Trial {
    /// The noise on the design's readings, at its worst case.
    pub noise: NoiseFactor,
    /// The greatest of the scenarios' [least inflations](SampledUtility::least_inflation).
    pub inflation: f64,
}

/// An estimate of the true gain from a table of runs.
pub struct GainByRuns {
    pub gain: TableGain,
    pub runs: usize,
    /// Whether those runs had no part in ranking the designs.
    pub is_on_other_runs: bool,
}

/// Where an estimator gets its samples.
#[derive(Clone, Copy)]
pub struct Supply<'a> {
    pub study: &'a Study,
    pub forward: &'a dyn Forward,
    pub workers: Workers<'a>,
    /// Whether samples have square roots as well as Gram matrices.
    pub roots: bool,
    /// The search's mean `C_i`, which fresh samples take for their own. It is `None` for the search's samples.
    pub offset: Option<f64>,
}

impl Supply<'_> {
    pub fn is_fresh(&self) -> bool {
        self.offset.is_some()
    }
}

/// What makes a utility of an estimator's samples.
#[derive(Clone)]
pub struct Setting<'a> {
    pub study: &'a Study,
    pub criterion: Criterion,
    /// The noise on the readings that the samples cover.
    pub noise: &'a NoiseFamily,
    /// The sensors of those readings.
    pub sensors: &'a Sensors,
    /// The sensors that every design has, if it is worth preparing for those.
    pub installed: Option<&'a [usize]>,
    /// Whether to leave out nothing that the problem's route would drop to save work.
    pub is_whole: bool,
    /// The failures after which a design is judged, if any.
    pub failures: Option<Failures>,
    /// The forecast whose share of variance is the value, in place of the criterion.
    pub only_forecast: Option<usize>,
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
            installed: if study.spec.question.drops() { None } else { Some(&candidates.installed) },
            is_whole: false,
            failures: study.layout.failures(&study.spec),
            only_forecast: None,
        }
    }
}
