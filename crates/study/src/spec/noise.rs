use std::path::PathBuf;

use bayes::Interval;
use serde_json::Value;

/// The noise as the problem states it, before it meets the readings.
pub struct NoiseSpec {
    /// The standard deviation of the readings that state none.
    pub std: Option<Interval>,
    /// Whether `std` is only a fallback, which may go unused.
    pub std_is_default: bool,
    /// The share of each reading's typical size that is added to its standard deviation, in quadrature.
    pub fraction: Option<f64>,
    /// The factor on the standard deviations that readings state.
    pub scale: Option<Interval>,
    pub correlation: Correlation,
    pub time_scale: Option<Interval>,
    /// The path of a covariance file.
    pub covariance: Option<PathBuf>,
    /// The description of all these that the cache's keys hash.
    pub identity: Value,
}

/// The correlation between readings at one time.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Correlation {
    None,
    Constant { rho: Interval },
    Exponential { length: Interval },
    Separable { length: Interval },
}

impl NoiseSpec {
    /// Whether a covariance file has its say before the readings without noise take the median of the others.
    pub fn waits_for_file(&self) -> bool {
        self.covariance.is_some() && self.std.is_none()
    }
}
