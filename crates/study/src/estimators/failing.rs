//! Any sampled utility, after the worst failure of some of a design's sensors.

use eig::{Estimate, ForecastStd};
use roed::AfterFailures;

use super::estimator::{Estimator, SampledUtility, Setting};
use crate::error::{Error, Result};

/// The estimator's utility, with the setting's failures.
pub fn utility<'a>(estimator: &'a dyn Estimator, setting: &Setting<'a>) -> Result<Box<dyn SampledUtility + 'a>> {
    let intact = estimator.utility(setting)?;
    Ok(match &setting.failures {
        Some(failures) => Box::new(AfterFailures::new(intact, failures.clone())),
        None => intact,
    })
}

impl<'a> SampledUtility for AfterFailures<Box<dyn SampledUtility + 'a>> {
    fn working(&self, design: &[usize], theta: &[f64]) -> Result<Vec<usize>> {
        self.survivors(design, theta).map_err(Error::computation)
    }

    fn estimate(&self, design: &[usize], theta: &[f64]) -> Result<Estimate> {
        self.intact().estimate(&self.working(design, theta)?, theta)
    }

    fn forecast_std(&self, design: &[usize], theta: &[f64]) -> Result<Vec<ForecastStd>> {
        self.intact().forecast_std(&self.working(design, theta)?, theta)
    }

    fn forecast_std_estimate(&self, forecast: usize, design: &[usize], theta: &[f64]) -> Result<Option<Estimate>> {
        self.intact().forecast_std_estimate(forecast, &self.working(design, theta)?, theta)
    }

    fn deviations(&self, design: &[usize], theta: &[f64]) -> Result<Option<Vec<f64>>> {
        self.intact().deviations(&self.working(design, theta)?, theta)
    }

    /// Each longer design has a worst failure of its own, so they share no work.
    fn forecast_std_extensions(&self, base: &[usize], pool: &[usize], theta: &[f64]) -> Result<Vec<Vec<f64>>> {
        let mut by_forecast = vec![Vec::new(); self.intact().forecast_std(&[], theta)?.len()];
        if by_forecast.is_empty() {
            return Ok(by_forecast);
        }
        for &sensor in pool {
            for (list, std) in by_forecast.iter_mut().zip(self.forecast_std(&[base, &[sensor]].concat(), theta)?) {
                list.push(std.posterior);
            }
        }
        Ok(by_forecast)
    }

    fn least_inflation(&self, design: &[usize], theta: &[f64]) -> Result<f64> {
        self.intact().least_inflation(&self.working(design, theta)?, theta)
    }

    fn lacks_roots(&self) -> bool {
        self.intact().lacks_roots()
    }

    fn greatest_strength(&self) -> Option<f64> {
        self.intact().greatest_strength()
    }
}
