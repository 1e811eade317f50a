//! The derivative of the pair criterion in the noise covariance.
//!
//! ```text
//! ∂U/∂Γ = −L⁻ᵀ (Σ_i g_i p_iᵀ) L⁻¹        p_i = Σ_j k_ij (1/S_i + 1/S_j) (g_i − g_j) / n
//! ```
//!
//! `p_i` is the *push* on run `i` from the others.

use bayes::NoiseFactor;
use bayes::dense::{columns, product};
use pulp::{Simd, WithSimd};
use rayon::prelude::*;

use crate::Error;
use crate::points::Points;
use crate::vector::{Vector, vectorize};

/// Every overlap is lowered by this much, but not below 0. `Vector::exp` never gives 0, and a vast distance would multiply
/// what it gives.
const LEAST_OVERLAP: f64 = 1e-100;

/// Returns the symmetric matrix `∂U/∂Γ` on the readings of `noise`, which whitened the `points`.
pub(super) fn covariance_slopes(points: &Points, crowds: &[f64], noise: &NoiseFactor) -> Result<Vec<f64>, Error> {
    let size = points.dimension();
    let mut shares: Vec<f64> = crowds.iter().map(|crowd| 1.0 / (crowd * points.count() as f64)).collect();
    shares.resize(points.padded_count(), 0.0);
    let runs = (0..points.count()).into_par_iter();
    let pushes: Vec<f64> = runs.flat_map_iter(|run| vectorize(Push { points, shares: &shares, run })).collect();
    let places: Vec<f64> = (0..points.count()).flat_map(|run| points.point(run)).collect();
    let moments = product(columns(&places, size), columns(&pushes, size).transpose());

    let mut inverse_root = vec![0.0; size * size];
    for reading in 0..size {
        inverse_root[reading * size + reading] = 1.0;
    }
    noise.whiten(&mut inverse_root)?;
    let inverse_root = columns(&inverse_root, size);
    let falls = product(inverse_root.transpose(), product(moments.as_ref(), inverse_root).as_ref());

    let mut slopes = Vec::with_capacity(size * size);
    for i in 0..size {
        slopes.extend((0..size).map(|j| -(falls[(i, j)] + falls[(j, i)]) / 2.0));
    }
    Ok(slopes)
}

/// Computes the push on one run.
struct Push<'a> {
    points: &'a Points,
    /// `1 / (n S_j)` for each run `j`.
    shares: &'a [f64],
    run: usize,
}

impl WithSimd for Push<'_> {
    type Output = Vec<f64>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Vec<f64> {
        let Self { points, shares, run } = self;
        let point = points.point(run);
        let zero = Vector::splat(simd, 0.0);
        let mut pushes = vec![zero; point.len()];
        for first in (0..points.count()).step_by(Vector::<f64, S>::WIDTH) {
            let overlaps = points.squared_distances(simd, &point, first).exp(-1.0);
            let overlaps = (overlaps - Vector::splat(simd, LEAST_OVERLAP)).max(zero);
            let weights = overlaps * (Vector::load(simd, &shares[first..]) + Vector::splat(simd, shares[run]));
            for ((push, values), &own) in pushes.iter_mut().zip(points.group::<S>(first)).zip(&point) {
                *push = weights.mul_add(Vector::splat(simd, own) - Vector::load(simd, values), *push);
            }
        }
        pushes.iter().map(|push| push.sum()).collect()
    }
}
