//! Whether a linearised gain agrees with the gain that runs of the model show.
//!
//! There are two comparisons. The first is under the least noise that the runs resolve, and has a narrow margin. With few
//! runs, sampling errors hide all but a gross failure from it. The second is under so much noise that each gain is half a
//! variance: that of the readings, or the one that their slopes predict. The two are equal for a linear model, and the
//! slopes' is many times the larger if readings oscillate or switch on and off. A few runs are enough to show that.

use bayes::NoiseFactor;

use super::means::Means;
use super::terms::Experiments;
use super::whitened::Table;
use crate::error::{check_finite, check_readings};
use crate::inflation::least_inflation;
use crate::points::{check_size, whitened};
use crate::{Error, Estimate, Runs};

/// [`check_linearization`] needs at least this many runs.
pub const FEWEST_TO_CHECK: usize = 32;

/// The check uses no more runs than this.
const MOST_RUNS: usize = 1024;

/// The number of simulated experiments.
const EXPERIMENTS: usize = 1024;

/// The inflation is chosen on this many of the experiments.
const TRIAL_EXPERIMENTS: usize = 128;

/// The noise is inflated until the gain is this many nats under the logarithm of the number of runs.
const HEADROOM: f64 = 2.0;

/// Two gains agree if they differ by less than this share.
const MARGIN: f64 = 0.08;

/// Two gains agree if they differ by fewer standard errors than this. Three would fail one linear model in a few hundred,
/// since the errors are skewed.
const STANDARD_ERRORS: f64 = 4.0;

/// For the second comparison, the noise is inflated until the gain is under this many nats.
const FAINT: f64 = 0.02;

/// A faint linearised gain may be this many times the true one. From 32 runs, smooth models stay under about 3.
const LARGEST_RATIO: f64 = 3.5;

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
/// Few runs resolve only a small gain, so both are taken under more noise. `linearized` is given a factor `t`, and returns
/// the linearised gain under noise whose standard deviations are `t` times as large. It is called up to twice:
///
/// 1. Under the least noise that the runs resolve, the gains must agree to 8%, or to four standard errors.
/// 2. Under noise that leaves at most 0.02 nats, the linearised gain must be at most 3.5 times the true one.
///
/// The result is the first comparison, unless only the second fails. The check takes at least [`FEWEST_TO_CHECK`] runs, and
/// uses the first 1,024.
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
    check_size(&rows, 1.0)?;

    let resolved = resolved_gain(&rows, count, noise, seed)?;
    let first = resolved.compare(&mut linearized, |a, b| are_close(a, b, count))?;
    if !first.held {
        return Ok(first);
    }
    let second = faint_gain(&rows, count)?.compare(&mut linearized, are_of_one_size)?;
    Ok(if second.held { first } else { second })
}

/// The true gain under inflated noise.
struct InflatedGain {
    inflation: f64,
    by_runs: Estimate,
}

impl InflatedGain {
    /// Asks for the linearised gain under the same noise. `agree` takes the gain by runs, and then the linearised one.
    fn compare(
        self,
        linearized: &mut dyn FnMut(f64) -> Result<Estimate, Error>,
        agree: impl Fn(Estimate, Estimate) -> bool,
    ) -> Result<LinearizationCheck, Error> {
        let Self { inflation, by_runs } = self;
        let linearized = linearized(inflation)?;
        check_finite("the linearised gain", &[linearized.value, linearized.standard_error.unwrap_or(0.0)])?;
        let held = (linearized.value - by_runs.value).abs() <= ROUNDING || agree(by_runs, linearized);
        Ok(LinearizationCheck { inflation, by_runs, linearized, held })
    }
}

/// Returns the gain under the least noise at which `count` runs with these whitened `rows` resolve it.
fn resolved_gain(rows: &[f64], count: usize, noise: &NoiseFactor, seed: u64) -> Result<InflatedGain, Error> {
    if rows.iter().all(|&value| value == 0.0) {
        return Ok(InflatedGain { inflation: 1.0, by_runs: Estimate { value: 0.0, standard_error: Some(0.0) } });
    }
    let experiments = Experiments::new(noise, EXPERIMENTS / count * count, seed);
    let ceiling = (count as f64).ln() - HEADROOM;
    let inflation = least_inflation(|inflation| {
        let terms = experiments.some_terms(&Table::new(rows, count, inflation)?, 0..TRIAL_EXPERIMENTS);
        Ok(Means::new(&terms, count).lower.value <= ceiling)
    })?;
    let terms = experiments.terms(&Table::new(rows, count, inflation)?);
    Ok(InflatedGain { inflation, by_runs: Means::new(&terms, count).middle })
}

/// Returns the gain under noise that leaves it [`FAINT`]. It is then half the whitened readings' total variance.
fn faint_gain(rows: &[f64], count: usize) -> Result<InflatedGain, Error> {
    let mut halves = vec![0.0; count];
    for row in rows.chunks_exact(count) {
        let mean = Estimate::of(row).value;
        for (half, value) in halves.iter_mut().zip(row) {
            *half += (value - mean).powi(2) / 2.0 * count as f64 / (count - 1) as f64;
        }
    }
    let total = Estimate::of(&halves).value;
    let inflation = least_inflation(|inflation| Ok(total / inflation.powi(2) <= FAINT))?;
    let terms: Vec<f64> = halves.iter().map(|half| half / inflation.powi(2)).collect();
    Ok(InflatedGain { inflation, by_runs: Estimate::of(&terms) })
}

/// Tells whether the gain by `count` runs and the linearised one agree, to within the margin or their errors.
fn are_close(by_runs: Estimate, linearized: Estimate, count: usize) -> bool {
    // Runs that lie close together by chance show too small a gain, and too small an error with it.
    let if_linear = (linear_variance(by_runs.value.max(linearized.value)) / count as f64).sqrt();
    let error_of_runs = by_runs.standard_error.unwrap_or(0.0).max(if_linear);
    let error = error_of_runs.hypot(linearized.standard_error.unwrap_or(0.0));
    (linearized.value - by_runs.value).abs() <= (MARGIN * by_runs.value).max(STANDARD_ERRORS * error)
}

/// Returns the greatest variance, over truths, of the information that a linear model with this mean `gain` gives.
///
/// A direction with the gain `g` adds `½ (1 − e^−2g)²`, which is the most for each nat at `g ≈ 0.63`.
fn linear_variance(gain: f64) -> f64 {
    let directions = (gain / 0.63).max(1.0);
    directions / 2.0 * (-2.0 * gain / directions).exp_m1().powi(2)
}

/// Tells whether a faint linearised gain is within [`LARGEST_RATIO`] of that by runs. A ratio under 1 says nothing more
/// than the first comparison does.
fn are_of_one_size(by_runs: Estimate, linearized: Estimate) -> bool {
    linearized.value <= LARGEST_RATIO * by_runs.value
}
