//! The kernel that sums the likelihoods of one truth's data under all the other runs.

use pulp::{Simd, WithSimd};

use crate::points::Points;
use crate::vector::{Real, Vector};

/// Where no log-likelihood ratio reaches this, their sum may hold more of underflow than of the runs.
const UNDERFLOW: f64 = -30.0;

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
        if self.nearest < UNDERFLOW { self.nearest } else { self.ratio.ln() }
    }
}

/// Computes the [`Evidence`] for the data `f_i + ε`, and for `f_i − ε`.
pub(super) struct BothSigns<'a, T> {
    pub points: &'a Points<T>,
    /// The run `i`.
    pub truth: usize,
    /// The whitened noise `ε`.
    pub noise: &'a [f64],
}

impl<T: Real> WithSimd for BothSigns<'_, T> {
    type Output = [Evidence; 2];

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> [Evidence; 2] {
        let Self { points, truth, noise } = self;
        let width = Vector::<T, S>::WIDTH;
        let point = points.point(truth);
        let noise: Vec<T> = noise.iter().map(|&draw| T::of(draw)).collect();
        let mut without_truth = vec![T::of(0.0); width];
        without_truth[truth % width] = T::of(T::FAR * T::FAR);

        let mut plus = Sums::new(simd);
        let mut minus = Sums::new(simd);
        for first in (0..points.count()).step_by(width) {
            // `x_j = ±ε·Δ − ½|Δ|²` for `Δ = f_j − f_i`. Forming `y` would round the noise away beside precise readings.
            let mut along = Vector::constant(simd, 0.0);
            let mut squares = if first == truth - truth % width { Vector::load(simd, &without_truth) } else { along };
            for ((values, &own), &draw) in points.group::<S>(first).zip(&point).zip(&noise) {
                let difference = Vector::load(simd, values) - Vector::splat(simd, own);
                squares = difference.mul_add(difference, squares);
                along = difference.mul_add(Vector::splat(simd, draw), along);
            }
            let halves = squares * Vector::constant(simd, -0.5);
            plus.add(simd, halves + along);
            minus.add(simd, halves - along);
        }
        [plus.total(), minus.total()]
    }
}

/// The parts of an [`Evidence`], lane by lane.
struct Sums<T: Real, S: Simd> {
    ratios: Vector<T, S>,
    moments: Vector<T, S>,
    nearest: Vector<T, S>,
}

impl<T: Real, S: Simd> Sums<T, S> {
    #[inline(always)]
    fn new(simd: S) -> Self {
        let zero = Vector::constant(simd, 0.0);
        Self { ratios: zero, moments: zero, nearest: Vector::constant(simd, f64::NEG_INFINITY) }
    }

    /// Adds a group of runs, given their `x_j`. None of those passes half the square of one normal draw, so none overflows.
    #[inline(always)]
    fn add(&mut self, simd: S, exponents: Vector<T, S>) {
        self.nearest = self.nearest.max(exponents);
        let exponents = exponents.max(Vector::constant(simd, T::LEAST_EXPONENT));
        let ratios = exponents.exp(1.0);
        self.ratios = self.ratios + ratios;
        self.moments = ratios.mul_add(exponents, self.moments);
    }

    #[inline(always)]
    fn total(&self) -> Evidence {
        Evidence { ratio: self.ratios.sum(), moment: self.moments.sum(), nearest: self.nearest.greatest() }
    }
}
