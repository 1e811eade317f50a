//! The expected information gain of a nonlinear model, with no linearisation error.
//!
//! It is the mean of `log p(y | m₀) − log p(y)` over truths `m₀` and their data `y`. Estimating each evidence `p(y)` by
//! importance sampling gives too much on average, and doing so with `m₀` among the draws too little (Foster and others:
//! the nested and the contrastive estimator). A good proposal closes the gap with few draws, however large the gain.
//! It misses the other modes of a posterior, which a table of runs finds.

mod bracket;
mod by_table;
mod draws;
mod proposal;

use std::ops::ControlFlow;

use bayes::dense::dot;
use bayes::{MapOptions, Model, NoiseFactor, Prior};
use bracket::Bracket;
use draws::{Failures, Progress, for_each_draw, is_unsolvable};
use proposal::{Proposal, log_sum_exp};

use crate::error::{check_count, check_length, check_readings};
use crate::truth::{Truth, prior_draw};
use crate::{Error, Estimate, MonteCarloProgress};

/// The truths use the streams from this one on, apart from those of an ensemble and of Monte Carlo with the same seed.
const STREAMS: u64 = 1 << 42;

/// A table's bracket whose ends are within this share is returned as it is. Proposals scatter by about as much.
const NARROW_ENOUGH: f64 = 0.04;

/// Settings of [`true_gain`]. It takes up to about `table_runs + outer × inner × (corrections + 1)` solves, and `outer` MAP
/// points.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct TrueGainOptions {
    /// The number of draws of the truth and its data. The standard error falls as its root. The default is 256.
    pub outer: usize,
    /// The number of draws that estimate each evidence. The bracket narrows with it. The default is 16.
    pub inner: usize,
    /// The number of Gauss-Newton steps that fit each inner draw to the data. The default is 2.
    pub corrections: usize,
    /// The seed of all the draws. One seed gives the same truths for any design, so that designs compare in pairs. The
    /// default is 0.
    pub seed: u64,
    /// The number of runs in a table of draws from the prior, which gives a second bracket. The result is then the
    /// intersection of the two, or the table's alone if that is within 4%. With a table, up to one draw in twenty may be
    /// unsolvable, and is left out. The default is 0, for no table.
    pub table_runs: usize,
}

impl Default for TrueGainOptions {
    fn default() -> Self {
        Self { outer: 256, inner: 16, corrections: 2, seed: 0, table_runs: 0 }
    }
}

impl TrueGainOptions {
    /// Sets [`outer`](Self::outer).
    pub fn with_outer(self, outer: usize) -> Self {
        Self { outer, ..self }
    }

    /// Sets [`inner`](Self::inner).
    pub fn with_inner(self, inner: usize) -> Self {
        Self { inner, ..self }
    }

    /// Sets [`corrections`](Self::corrections).
    pub fn with_corrections(self, corrections: usize) -> Self {
        Self { corrections, ..self }
    }

    /// Sets [`seed`](Self::seed).
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets [`table_runs`](Self::table_runs).
    pub fn with_table_runs(self, table_runs: usize) -> Self {
        Self { table_runs, ..self }
    }
}

/// A bracket on the gain, in nats. Each end is a mean that holds in expectation.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct TrueGain {
    /// The lower end, which is the contrastive estimate.
    pub lower: f64,
    /// The upper end, which is the nested estimate.
    pub upper: f64,
    /// The larger of the two ends' standard errors, or `None` with one outer draw.
    pub standard_error: Option<f64>,
}

impl TrueGain {
    fn of(Bracket { lower, upper }: Bracket) -> Self {
        Self {
            lower: lower.value.min(upper.value),
            upper: upper.value.max(lower.value),
            standard_error: lower.standard_error.zip(upper.standard_error).map(|(a, b)| a.max(b)),
        }
    }
}

/// Brackets the gain from the readings of `noise`. `observer` hears how many of the table's runs and the outer draws are
/// done, and can stop the work.
pub fn true_gain(
    model: &dyn Model,
    prior: &dyn Prior,
    noise: &NoiseFactor,
    options: &TrueGainOptions,
    mut observer: impl FnMut(MonteCarloProgress) -> ControlFlow<()>,
) -> Result<TrueGain, Error> {
    check_count("the outer sample's size", options.outer)?;
    check_count("the inner sample's size", options.inner)?;
    check_readings(noise.readings(), model.reading_count())?;
    let mut progress = Progress::new(&mut observer, options.outer.saturating_add(options.table_runs));
    if options.table_runs == 0 {
        return Ok(TrueGain::of(by_proposals(model, prior, noise, options, Failures::Fatal, &mut progress)?));
    }
    let of_table = by_table::bracket(model, prior, noise, options.table_runs, options.seed, &mut progress)?;
    if !of_table.is_within(NARROW_ENOUGH) {
        match by_proposals(model, prior, noise, options, Failures::Forgiven, &mut progress) {
            Ok(of_proposals) => return Ok(TrueGain::of(of_table.intersection(of_proposals))),
            // The table's bracket is wide, but it holds.
            Err(error) if is_unsolvable(&error) => {}
            Err(error) => return Err(error),
        }
    }
    progress.advance(options.outer)?;
    Ok(TrueGain::of(of_table))
}

/// Brackets the gain by importance sampling around each truth's MAP point.
fn by_proposals(
    model: &dyn Model,
    prior: &dyn Prior,
    noise: &NoiseFactor,
    options: &TrueGainOptions,
    failures: Failures,
    progress: &mut Progress<'_>,
) -> Result<Bracket, Error> {
    let terms =
        for_each_draw(options.outer, failures, progress, |index| Term::new(model, prior, noise, options, index))?;
    Ok(average(&terms))
}

/// Averages the terms. Most of their scatter can be the size of their noise, whose mean is known, so that size serves as a
/// control variate.
fn average(terms: &[Term]) -> Bracket {
    let slope = slope_in_noise_size(terms);
    let contrastive: Vec<f64> = terms.iter().map(|term| term.contrastive - slope * term.noise_size).collect();
    let nested: Vec<f64> = terms.iter().map(|term| term.nested - slope * term.noise_size).collect();
    Bracket { lower: Estimate::of(&contrastive), upper: Estimate::of(&nested) }
}

/// Returns the least-squares slope of the contrastive terms against the size of their noise.
fn slope_in_noise_size(terms: &[Term]) -> f64 {
    let sizes: Vec<f64> = terms.iter().map(|term| term.noise_size).collect();
    let gains: Vec<f64> = terms.iter().map(|term| term.contrastive).collect();
    let mean = Estimate::of(&gains).value;
    let deviations: Vec<f64> = gains.iter().map(|gain| gain - mean).collect();
    dot(&deviations, &sizes) / dot(&sizes, &sizes).max(f64::MIN_POSITIVE)
}

/// Two estimates of `log p(y | m₀) − log p(y)`, for one truth `m₀` and its data `y`.
#[derive(Default)]
struct Term {
    /// The estimate with the truth among the draws, in nats. It is too low on average.
    contrastive: f64,
    /// The estimate without the truth among the draws, in nats. It is too high on average.
    nested: f64,
    /// The squared size of the whitened noise, less its mean.
    noise_size: f64,
}

impl Term {
    /// Draws truth `index` with its data, and estimates their evidence.
    fn new(
        model: &dyn Model,
        prior: &dyn Prior,
        noise: &NoiseFactor,
        options: &TrueGainOptions,
        index: usize,
    ) -> Result<Self, Error> {
        if noise.readings().is_empty() {
            return Ok(Self::default());
        }
        let mut rng = bayes::stream(options.seed, STREAMS + index as u64);
        let parameter = prior_draw(model, prior, &mut rng)?;
        let readings = model.evaluate(&parameter)?;
        check_length("the model's output", model.reading_count(), readings.len())?;
        // One draw for each of the model's readings, so that designs share the noise of the readings that they share.
        let normals = bayes::standard_normals(&mut rng, readings.len());
        let truth = Truth { readings, normals };
        let whitened_noise = truth.normals_of(noise.readings());
        let squared_noise = dot(&whitened_noise, &whitened_noise);
        let data = truth.data(noise.clone())?;

        // Any point makes a valid proposal, so a rough MAP point will do.
        let rough = MapOptions::default().with_tolerance(1e-2).with_max_newton_steps(12);
        let map = bayes::find_map(model, prior, &data, &rough)?;
        let proposal = Proposal::new(model, prior, &data, &map.point, options.corrections)?;
        let mut log_weights = vec![proposal.log_weight_of(&parameter)?];
        for _ in 0..options.inner {
            log_weights.push(proposal.draw_log_weight(&mut rng)?);
        }

        let log_likelihood = -squared_noise / 2.0;
        let contrastive = log_likelihood - log_mean_exp(&log_weights);
        let nested = log_likelihood - log_mean_exp(&log_weights[1..]);
        if !(contrastive.is_finite() && nested.is_finite()) {
            return Err(bayes::Error::unsolvable("no draw near its MAP point has a solution").into());
        }
        Ok(Self { contrastive, nested, noise_size: squared_noise - noise.readings().len() as f64 })
    }
}

/// Returns the logarithm of the mean of some numbers, given their logarithms.
fn log_mean_exp(logs: &[f64]) -> f64 {
    log_sum_exp(logs) - (logs.len() as f64).ln()
}
