//! The kernel that sums the likelihoods of one truth's data under all the other runs.

use crate::lanes::{Kernel, Lanes};
use crate::points::{FAR, GROUP, Group, Points};

/// A lower log-likelihood ratio counts as this one in the sums, as it does in `Lanes::exp`.
const LEAST_EXPONENT: f64 = -300.0;

/// Sums over the other runs `j` of their log-likelihood ratios `x_j = ½|ε|² − ½|y − f_j|²`.
pub(super) struct Evidence {
    /// `r = Σ exp(x_j)`.
    pub ratio: f64,
    /// `Σ x_j exp(x_j)`.
    pub moment: f64,
    /// The greatest `x_j`, which is that of the run nearest to the data.
    pub nearest: f64,
}

impl Evidence {
    /// Returns `log r`. Where the sum underflows, the nearest run stands for it.
    pub fn log_ratio(&self) -> f64 {
        if self.nearest < LEAST_EXPONENT / 2.0 { self.nearest } else { self.ratio.ln() }
    }
}

/// Computes the [`Evidence`] for the data `f_i + ε`, and for `f_i − ε`.
pub(super) struct BothSigns<'a> {
    pub points: &'a Points,
    /// The run `i`.
    pub truth: usize,
    /// The whitened noise `ε`.
    pub noise: &'a [f64],
}

impl Kernel for BothSigns<'_> {
    type Output = [Evidence; 2];

    #[inline(always)]
    fn run<const WIDTH: usize>(self) -> [Evidence; 2] {
        let Self { points, truth, noise } = self;
        let point = points.point(truth);
        let mut without_truth = Group::ZERO;
        without_truth.0[truth % GROUP] = FAR * FAR;
        let mut sums = [Sums::EMPTY; 2];
        for group in 0..points.group_count() {
            // `x_j = ±ε·Δ − ½|Δ|²` for `Δ = f_j − f_i`. Forming `y` would round the noise away beside precise readings.
            let mut halves = points.squared_distances(&point, group) * 0.5;
            if group == truth / GROUP {
                halves += without_truth;
            }
            let mut along = Group::ZERO;
            for ((&values, &own), &noise) in points.group(group).iter().zip(&point).zip(noise) {
                along += (values - own) * noise;
            }
            sums[0].add(halves - along);
            sums[1].add(halves + along);
        }
        [sums[0].total(), sums[1].total()]
    }
}

/// The parts of an [`Evidence`], lane by lane.
#[derive(Clone, Copy)]
struct Sums {
    ratios: Group,
    moments: Group,
    least_misfits: Group,
}

impl Sums {
    const EMPTY: Self = Self { ratios: Group::ZERO, moments: Group::ZERO, least_misfits: Lanes([f64::MAX; GROUP]) };

    /// Adds a group of runs, given their `−x_j`. No `x_j` passes half the square of one normal draw, so none overflows.
    #[inline(always)]
    fn add(&mut self, misfits: Group) {
        let exponents = (misfits * -1.0).at_least(LEAST_EXPONENT);
        let ratios = exponents.exp();
        self.ratios += ratios;
        self.moments += ratios * exponents;
        self.least_misfits = self.least_misfits.min(misfits);
    }

    #[inline(always)]
    fn total(&self) -> Evidence {
        Evidence { ratio: self.ratios.sum(), moment: self.moments.sum(), nearest: -self.least_misfits.least() }
    }
}
