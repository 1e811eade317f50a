//! Simulated experiments on a table, and what each says of the gain.

use std::f64::consts::LN_2;
use std::ops::Range;

use bayes::NoiseFactor;
use bayes::dense::dot;
use rayon::prelude::*;

use super::evidence::Evidence;
use super::whitened::Table;

/// The noise of each reading has its own stream, from this one on, so designs share the noise of the readings they share.
const NOISE_STREAMS: u64 = 1 << 44;

/// A truth with no run near it has an `upper` that is far too high, so its gap counts as at most this many nats.
const WIDEST_GAP: f64 = 3.0;

/// What one experiment says of the gain, in nats.
#[derive(Clone, Copy)]
pub(crate) struct Term {
    /// The run that is the truth.
    pub truth: usize,
    /// The contrastive term.
    pub lower: f64,
    /// The middle of `lower` and `upper`, with their gap cut to [`WIDEST_GAP`].
    pub middle: f64,
    /// The nested term.
    pub upper: f64,
    /// Another term whose mean is an upper bound, which a truth far from all runs raises much less.
    pub guarded_upper: f64,
    /// The squared size of the whitened noise, less its mean.
    pub noise_size: f64,
    /// `lower` less its mean over the runs that may have given the data, each by its likelihood. Its mean is 0.
    pub surprise: f64,
}

/// Draws of whitened noise. Experiment `e` adds draw `e`, with either sign, to run `e mod n`.
pub(crate) struct Experiments {
    count: usize,
    /// The draws, as a block.
    noise: Vec<f64>,
}

impl Experiments {
    /// Draws the noise of `count` experiments on the readings of `noise`.
    pub fn new(noise: &NoiseFactor, count: usize, seed: u64) -> Self {
        let size = noise.readings().len();
        let mut draws = vec![0.0; count * size];
        for (place, &reading) in noise.readings().iter().enumerate() {
            let normals = bayes::standard_normals(&mut bayes::stream(seed, NOISE_STREAMS + reading as u64), count);
            for (experiment, normal) in normals.into_iter().enumerate() {
                draws[experiment * size + place] = normal;
            }
        }
        Self { count, noise: draws }
    }

    /// Returns the term of every experiment.
    pub fn terms(&self, table: &Table) -> Vec<Term> {
        self.some_terms(table, 0..self.count)
    }

    /// Returns the terms of some experiments.
    pub fn some_terms(&self, table: &Table, experiments: Range<usize>) -> Vec<Term> {
        experiments.into_par_iter().map(|experiment| self.term(table, experiment)).collect()
    }

    /// Averages the terms for both signs of the noise, whose first-order effect would swamp a small gain.
    fn term(&self, table: &Table, experiment: usize) -> Term {
        let truth = experiment % table.count;
        let noise = &self.noise[experiment * table.dimension..][..table.dimension];
        let evidences = table.evidences(truth, noise);
        let [a, b] = evidences.map(|evidence| Term::new(table, truth, dot(noise, noise), &evidence));
        Term {
            lower: a.lower.midpoint(b.lower),
            middle: a.middle.midpoint(b.middle),
            upper: a.upper.midpoint(b.upper),
            guarded_upper: a.guarded_upper.midpoint(b.guarded_upper),
            surprise: a.surprise.midpoint(b.surprise),
            ..a
        }
    }
}

impl Term {
    fn new(table: &Table, truth: usize, squared_noise: f64, evidence: &Evidence) -> Self {
        let count = table.count as f64;
        let dimension = table.dimension as f64;
        let lower = (count / (1.0 + evidence.ratio)).ln();
        let upper = (count - 1.0).ln() - evidence.log_ratio();
        let log_guard = log_widened(squared_noise, evidence.nearest, dimension) - (count - 1.0).ln();
        Self {
            truth,
            lower,
            middle: lower + (upper - lower).min(WIDEST_GAP) / 2.0,
            upper,
            // Any density in place of the evidence gives an upper bound. Here the other runs are joined by one more
            // component, which picks one of them and widens its noise.
            guarded_upper: count.ln() - evidence.log_ratio().max(log_guard),
            noise_size: squared_noise - dimension,
            surprise: -evidence.moment / (1.0 + evidence.ratio),
        }
    }
}

/// Returns a lower bound on the log-likelihood ratio of the data under the nearest run, if its noise were widened `2^k`
/// times with the probability `2^−k`. `nearest` is that ratio with the noise as it is.
fn log_widened(squared_noise: f64, nearest: f64, dimension: f64) -> f64 {
    let squared_distance = squared_noise - 2.0 * nearest;
    let doublings = ((squared_distance / (dimension + 1.0)).log2() / 2.0).round().max(1.0);
    (squared_noise - squared_distance / (2.0 * doublings).exp2()) / 2.0 - (dimension + 1.0) * doublings * LN_2
}
