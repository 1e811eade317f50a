//! Whether a linearised gain agrees with the gain that runs of the model show.

use bayes::NoiseFactor;

use super::means::Means;
use super::terms::Experiments;
use crate::error::{check_finite, check_readings};
use crate::inflation::least_inflation;
use crate::points::{Points, whitened};
use crate::{Error, Estimate, Runs};

/// [`check_linearization`] needs at least this many runs.
pub const FEWEST_TO_CHECK: usize = 32;

/// The check uses no more runs than this.
const MOST_RUNS: usize = 1024;

/// The number of simulated experiments.
const EXPERIMENTS: usize = 1024;

/// The noise is inflated until the gain is this many nats under the logarithm of the number of runs.
const HEADROOM: f64 = 2.0;

/// Two gains agree if they differ by less than this share.
const MARGIN: f64 = 0.08;

/// Two gains agree if they differ by fewer standard errors than this.
const STANDARD_ERRORS: f64 = 3.0;

/// Two gains agree if they differ by fewer nats than this, which rounding could explain.
const ROUNDING: f64 = 1e-12;

/// A linearised information gain beside the true one, both in nats and under the same inflated noise.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct LinearizationCheck {
    /// The factor on the noise's standard deviations that lets so few runs resolve the gain. It is at least 1.
    pub inflation: f64,
    /// The true gain under that noise, from the runs.
    pub by_runs: Estimate,
    /// The linearised gain under that noise.
    pub linearized: Estimate,
    /// Whether the two agree, to within a margin or their sampling errors.
    pub held: bool,
}

/// Compares a linearised information gain from the readings of `noise` with the true gain that `runs` show.
///
/// Few runs resolve only a small gain, so both are taken under more noise. `linearized` is called once, with a factor `t`,
/// and gives the linearised gain under noise whose standard deviations are `t` times as large. It takes at least
/// [`FEWEST_TO_CHECK`] runs, of which the first 1,024 are used.
pub fn check_linearization(
    runs: &Runs,
    noise: &NoiseFactor,
    seed: u64,
    mut linearized: impl FnMut(f64) -> Result<Estimate, Error>,
) -> Result<LinearizationCheck, Error> {
    check_readings(noise.readings(), runs.reading_count())?;
    runs.check_at_least(FEWEST_TO_CHECK)?;
    let count = runs.count().min(MOST_RUNS);
    let rows = whitened(noise.readings().iter().map(|&reading| &runs.row(reading)[..count]), count, noise)?;
    let (inflation, by_runs) = resolved_gain(&rows, count, noise, seed)?;
    let linearized = linearized(inflation)?;
    check_finite("the linearised gain", &[linearized.value, linearized.standard_error.unwrap_or(0.0)])?;
    Ok(LinearizationCheck { inflation, by_runs, linearized, held: agree(by_runs, linearized, count) })
}

/// Returns the least inflation at which `count` runs with these whitened `rows` resolve the gain, and then that gain.
fn resolved_gain(rows: &[f64], count: usize, noise: &NoiseFactor, seed: u64) -> Result<(f64, Estimate), Error> {
    if rows.is_empty() {
        return Ok((1.0, Estimate { value: 0.0, standard_error: Some(0.0) }));
    }
    let experiments = Experiments::new(noise, EXPERIMENTS.next_multiple_of(count), seed);
    let ceiling = (count as f64).ln() - HEADROOM;
    let inflation = least_inflation(|inflation| {
        let terms = experiments.some_terms(&Points::new(rows, count, inflation.recip())?, 0..128);
        Ok(Means::new(&terms, count).lower.value <= ceiling)
    })?;
    let terms = experiments.terms(&Points::new(rows, count, inflation.recip())?);
    Ok((inflation, Means::new(&terms, count).middle))
}

/// Tells whether the gain by `count` runs agrees with the linearised one.
fn agree(by_runs: Estimate, linearized: Estimate, count: usize) -> bool {
    let error = by_runs.standard_error.unwrap_or(0.0).hypot(linearized.standard_error.unwrap_or(0.0));
    let margin = (MARGIN + by_runs.value / count as f64) * by_runs.value;
    (linearized.value - by_runs.value).abs() <= margin.max(STANDARD_ERRORS * error).max(ROUNDING)
}
