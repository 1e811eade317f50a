//! Forecasts: the quantities whose variance the forecast criterion asks the readings to reduce.

use std::fmt;

/// One sample's linearisation of a forecast, whose gradient is `q`.
#[derive(Clone, PartialEq)]
pub(crate) struct Forecast {
    /// The forecast's covariance with each reading, `J C q`.
    pub covariances: Vec<f64>,
    /// The forecast's variance under the prior, `qᵀ C q`.
    pub prior_variance: f64,
}

// This is part of a public type's `Debug` output, which shows it as a pair and must stay stable.
impl fmt::Debug for Forecast {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (&self.covariances, self.prior_variance).fmt(f)
    }
}

/// A forecast's part in a weighted sum of variances.
#[derive(Debug, Clone, Copy)]
pub(crate) struct WeightedForecast {
    /// The forecast's place in each sample's list.
    pub index: usize,
    /// The factor on the forecast's variance.
    pub weight: f64,
}
