//! The true gain of one design, quickly.

use bayes::NoiseFactor;

use super::means::Means;
use super::terms::Experiments;
use super::whitened::Table;
use crate::error::check_readings;
use crate::points::whitened;
use crate::{Error, Runs};

/// The number of simulated experiments, whatever the table's size. It leaves a standard error of about 0.03 nats.
const EXPERIMENTS: usize = 1024;

/// A gain is resolved only if its best estimate is within this share of its lower end.
const WIDEST_SHORTFALL: f64 = 0.04;

/// A gain is resolved only if the table's own draws leave it a standard error under this share.
const LARGEST_ERROR: f64 = 0.025;

/// The true information gain as a table of runs shows it, in nats.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct TableGain {
    /// The best estimate if the gain [is resolved](Self::is_resolved): the middle of the contrastive and the nested
    /// estimate, with outliers cut. Otherwise it is [`lower`](Self::lower).
    pub value: f64,
    /// The contrastive estimate, which is too low on average. It cannot pass the logarithm of the number of runs.
    pub lower: f64,
    /// The nested estimate, which is too high on average, and far too high if the table is too small.
    pub upper: f64,
    /// The standard error of [`value`](Self::value).
    pub standard_error: f64,
    /// Whether the table is large enough for the value to be within about 5% of the gain.
    pub is_resolved: bool,
}

impl Runs {
    /// Estimates the true information gain from the readings of `noise`, with no linearisation.
    ///
    /// One `seed` gives a reading the same noise in every design, so that differences between designs scatter little.
    pub fn gain(&self, noise: &NoiseFactor, seed: u64) -> Result<TableGain, Error> {
        check_readings(noise.readings(), self.reading_count())?;
        self.check_at_least(2)?;
        let rows = whitened(noise.readings().iter().map(|&reading| self.row(reading)), self.count(), noise)?;
        if rows.iter().all(|&value| value == 0.0) {
            return Ok(TableGain { value: 0.0, lower: 0.0, upper: 0.0, standard_error: 0.0, is_resolved: true });
        }
        let table = Table::new(&rows, self.count(), 1.0)?;
        let terms = Experiments::new(noise, EXPERIMENTS, seed).terms(&table);
        Ok(TableGain::of(&Means::new(&terms, self.count()), self.count()))
    }
}

impl TableGain {
    fn of(means: &Means, count: usize) -> Self {
        let middle = means.middle.value;
        let is_resolved =
            middle - means.lower.value <= WIDEST_SHORTFALL * middle && means.table_error <= LARGEST_ERROR * middle;
        // The control variates can carry an estimate a little past what is possible.
        let lower = means.lower.value.clamp(0.0, (count as f64).ln());
        let upper = means.upper.value.max(lower);
        let best = if is_resolved { means.middle } else { means.lower };
        let value = if is_resolved { middle.clamp(lower, upper) } else { lower };
        Self { value, lower, upper, standard_error: best.standard_error.unwrap_or(0.0), is_resolved }
    }
}
