//! The derivative of the pair criterion in the noise covariance.
//!
//! ```text
//! ∂U/∂Γ = −L⁻ᵀ (Σ_i g_i p_iᵀ) L⁻¹        p_i = Σ_j k_ij (1/S_i + 1/S_j) (g_i − g_j) / n
//! ```
//!
//! `p_i` is the *push* on run `i` from the others.

use bayes::NoiseFactor;
use bayes::dense::{columns, product};
use rayon::prelude::*;

use super::crowds::in_groups;
use crate::Error;
use crate::lanes::{Kernel, dispatch_at};
use crate::points::{GROUP, Group, Points};

/// A smaller overlap counts as none. `Lanes::exp` never gives 0, and a vast distance would multiply what it gives.
const LEAST_OVERLAP: f64 = 1e-100;

/// Returns the symmetric matrix `∂U/∂Γ` on the readings of `noise`, which whitened the `points`.
pub(super) fn covariance_slopes(points: &Points, crowds: &[f64], noise: &NoiseFactor) -> Result<Vec<f64>, Error> {
    let size = points.dimension();
    let shares: Vec<f64> = crowds.iter().map(|crowd| 1.0 / (crowd * points.count() as f64)).collect();
    let shares = &in_groups(&shares);
    let runs = (0..points.count()).into_par_iter().with_min_len(GROUP);
    let pushes: Vec<f64> = runs.flat_map_iter(|run| dispatch_at::<GROUP, _>(Push { points, shares, run })).collect();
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
    shares: &'a [Group],
    run: usize,
}

impl Kernel for Push<'_> {
    type Output = Vec<f64>;

    #[inline(always)]
    fn run<const WIDTH: usize>(self) -> Vec<f64> {
        let Self { points, shares, run } = self;
        let point = points.point(run);
        let own_share = shares[run / GROUP].0[run % GROUP];
        let mut pulls = vec![Group::ZERO; point.len()];
        for group in 0..points.group_count() {
            let overlaps = (points.squared_distances(&point, group) * -1.0).exp();
            let overlaps = overlaps.map(|overlap| if overlap > LEAST_OVERLAP { overlap } else { 0.0 });
            let weights = overlaps * (shares[group] + own_share);
            for ((pull, &values), &own) in pulls.iter_mut().zip(points.group(group)).zip(&point) {
                *pull += weights * (values - own);
            }
        }
        pulls.iter().map(|pull| -pull.sum()).collect()
    }
}
