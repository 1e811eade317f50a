//! Judging by Gram matrices, so that no value solves a PDE.

use std::ops::Range;

use bayes::NoiseFamily;
use eig::{Ensemble, EnsembleBuilder, Estimate, ForecastStd, GramUtility};

use super::estimator::{Estimator, SampledUtility, Setting, Supply};
use crate::error::{Error, Result};
use crate::samples::{Delivery, Order, Tally};
use crate::study::Study;

/// The check of the linearisation gains nothing from more runs than this.
const MOST_RUNS: usize = 1024;

pub struct Grams {
    ensemble: Ensemble,
    /// The outputs of the runs that the first samples brought.
    runs: Vec<Vec<f64>>,
}

impl Grams {
    pub fn of(ensemble: Ensemble) -> Self {
        Self { ensemble, runs: Vec::new() }
    }

    pub fn collect(supply: Supply<'_>, indices: Range<usize>, readings: &[usize], tally: &mut Tally) -> Result<Self> {
        Self::fill(EnsembleBuilder::new(indices.len()), Vec::new(), supply, indices, readings, tally)
    }

    fn fill(
        mut builder: EnsembleBuilder,
        mut runs: Vec<Vec<f64>>,
        supply: Supply<'_>,
        indices: Range<usize>,
        readings: &[usize],
        tally: &mut Tally,
    ) -> Result<Self> {
        let variance = supply.study.spec.criterion.needs().variance_matrix;
        let with_runs_below = if supply.is_fresh() { 0 } else { MOST_RUNS };
        let order = Order { indices, readings, variance, roots: supply.roots, with_runs_below };
        let recombination = supply.study.layout.recombination(readings)?;
        supply.forward.samples(supply.workers, &order, &mut |Delivery { index, point, sample, origin, run }| {
            tally.add(index, &point, origin);
            if index < with_runs_below && !run.is_empty() {
                runs.push(run);
            }
            let sample = sample.with_offset(supply.offset.unwrap_or(point.offset))?;
            builder.push(recombination.apply(sample)?)
        })?;
        Ok(Self { ensemble: builder.finish()?, runs })
    }
}

impl Estimator for Grams {
    fn count(&self) -> usize {
        self.ensemble.sample_count()
    }

    fn precision(&self) -> f64 {
        self.ensemble.precision()
    }

    fn utility<'a>(&'a self, setting: &Setting<'a>) -> Result<Box<dyn SampledUtility + 'a>> {
        let made = GramUtility::new(&self.ensemble, setting.noise, setting.sensors.clone(), setting.criterion.into());
        let made = match setting.only_forecast {
            Some(forecast) => made.and_then(|utility| utility.for_forecast(forecast)),
            None => made,
        };
        let utility = match made {
            Err(eig::Error::CertainForecast { forecast }) => return Err(certain_forecast(setting.study, forecast)),
            other => other?,
        };
        Ok(Box::new(match setting.installed {
            Some(installed) => utility.with_installed(installed)?,
            None => utility,
        }))
    }

    fn grown(self: Box<Self>, supply: Supply<'_>, count: usize, tally: &mut Tally) -> Result<Box<dyn Estimator>> {
        let more = self.count()..count;
        let readings = supply.study.layout.all_readings();
        Ok(Box::new(Self::fill(
            EnsembleBuilder::resume(self.ensemble, count),
            self.runs,
            supply,
            more,
            &readings,
            tally,
        )?))
    }

    fn prior_runs(&self) -> &[Vec<f64>] {
        &self.runs
    }

    fn recombined(&self, matrix: &fem::Matrix, noise: &NoiseFamily) -> Result<Option<Box<dyn Estimator>>> {
        Ok(Some(Box::new(Self::of(self.ensemble.recombined(matrix, noise)?))))
    }
}

fn certain_forecast(study: &Study, forecast: usize) -> Error {
    let name = &study.layout.forecasts[forecast].name;
    let cure = if study.mesh().is_some() { "move it off the fixed boundary" } else { "leave it out" };
    let cause = format!("`{name}` does not depend on the field, so no sensor can improve it; {cure}");
    study.spec.source.fail("utility.forecasts", cause)
}

impl SampledUtility for GramUtility<'_> {
    fn estimate(&self, design: &[usize], theta: &[f64]) -> Result<Estimate> {
        Ok(self.estimate(design, theta)?)
    }

    fn forecast_std(&self, design: &[usize], theta: &[f64]) -> Result<Vec<ForecastStd>> {
        Ok(self.forecast_std(design, theta)?)
    }

    fn forecast_std_estimate(&self, forecast: usize, design: &[usize], theta: &[f64]) -> Result<Option<Estimate>> {
        Ok(Some(self.forecast_std_estimate(forecast, design, theta)?))
    }

    fn deviations(&self, design: &[usize], theta: &[f64]) -> Result<Option<Vec<f64>>> {
        Ok(Some(self.deviations(design, theta)?))
    }

    fn forecast_std_extensions(&self, base: &[usize], pool: &[usize], theta: &[f64]) -> Result<Vec<Vec<f64>>> {
        Ok(self.forecast_std_extensions(base, pool, theta)?)
    }

    fn lacks_roots(&self) -> bool {
        self.lacks_roots()
    }

    fn greatest_strength(&self) -> Option<f64> {
        Some(self.greatest_strength())
    }
}
