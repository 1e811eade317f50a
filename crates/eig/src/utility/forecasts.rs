//! What a design does for one forecast, whatever the criterion that chose it.

use super::evaluator::Evaluator;
use super::measured::{Accuracy, Measured};
use crate::Error;
use crate::forecast::WeightedForecast;
use crate::root::Target;

/// A forecast's standard deviation before and after the readings: each the root of a mean variance over samples.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct ForecastStd {
    /// The standard deviation before the readings, in the forecast's units.
    pub prior: f64,
    /// The standard deviation after the readings, in the forecast's units.
    pub posterior: f64,
    /// The most that rounding may have moved `posterior`, as a share of it.
    pub rounding_error: f64,
}

impl Evaluator<'_> {
    /// Returns one forecast's standard deviation before and after `design`.
    pub fn forecast_std(&self, forecast: usize, design: &[usize], theta: &[f64]) -> Result<ForecastStd, Error> {
        let prior_variance = self.ensemble.forecast_variance(forecast);
        if !is_uncertain(prior_variance) {
            return Ok(ForecastStd { prior: 0.0, posterior: 0.0, rounding_error: 0.0 });
        }
        let alone = self.sharing_records(target_for(forecast, prior_variance), Vec::new());
        let measured = alone.measure(design, theta, Accuracy::Usual)?;
        Ok(ForecastStd {
            prior: prior_variance.sqrt(),
            posterior: posterior_std(prior_variance, measured),
            rounding_error: (0.5 * measured.error / measured.remaining).min(f64::MAX),
        })
    }

    /// Returns one forecast's standard deviation after `base` with each one of `pool`.
    pub fn forecast_std_extensions(
        &self,
        forecast: usize,
        base: &[usize],
        pool: &[usize],
        theta: &[f64],
    ) -> Result<Vec<f64>, Error> {
        let prior_variance = self.ensemble.forecast_variance(forecast);
        let mut stds = vec![0.0; pool.len()];
        if is_uncertain(prior_variance) {
            let mut installed = base.to_vec();
            installed.sort_unstable();
            let alone = self.sharing_records(target_for(forecast, prior_variance), installed);
            alone.measure_extensions(base, pool, theta, &mut stds, &|measured| {
                posterior_std(prior_variance, measured)
            })?;
        }
        Ok(stds)
    }
}

/// Tells whether a forecast has a prior variance that can be divided by.
fn is_uncertain(prior_variance: f64) -> bool {
    prior_variance.is_normal() && prior_variance > 0.0
}

/// Returns the target whose value is the share of one forecast's variance that is removed.
fn target_for(forecast: usize, prior_variance: f64) -> Target {
    Target::Forecasts(vec![WeightedForecast { index: forecast, weight: 1.0 / prior_variance }])
}

/// Returns the standard deviation that a forecast keeps, given the share of its variance that remains.
fn posterior_std(prior_variance: f64, measured: Measured) -> f64 {
    (prior_variance * measured.remaining.min(1.0)).sqrt()
}
