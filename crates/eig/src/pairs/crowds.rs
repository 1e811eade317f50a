//! The sums of overlaps for one design.

use pulp::{Simd, WithSimd};
use rayon::prelude::*;

use crate::points::Points;
use crate::vector::{Vector, vectorize};

/// The pairs are shared among this many tasks. It never depends on the number of threads.
const PARTS: usize = 8;

/// Returns each run's crowd, `S_i = Σ_j k_ij`.
pub(super) fn crowds(points: &Points) -> Vec<f64> {
    weighted_overlaps(points, vec![1.0; points.count()])
}

/// Returns `Σ_j k_ij w_j` for each run `i`.
pub(super) fn weighted_overlaps(points: &Points, mut weights: Vec<f64>) -> Vec<f64> {
    weights.resize(points.padded_count(), 0.0);
    let parts: Vec<Vec<f64>> =
        (0..PARTS).into_par_iter().map(|part| vectorize(Part { points, weights: &weights, part })).collect();
    (0..points.count()).map(|run| parts.iter().map(|sums| sums[run]).sum()).collect()
}

/// Sums the overlaps of every [`PARTS`]-th run with its own group and the later ones. An overlap with a later group counts
/// for both of its runs, which halves the work.
struct Part<'a> {
    points: &'a Points,
    weights: &'a [f64],
    part: usize,
}

impl WithSimd for Part<'_> {
    type Output = Vec<f64>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Vec<f64> {
        let Self { points, weights, part } = self;
        let width = Vector::<f64, S>::WIDTH;
        let mut sums = vec![0.0; points.padded_count()];
        for run in (part..points.count()).step_by(PARTS) {
            let point = points.point(run);
            let mut own_sum = Vector::splat(simd, 0.0);
            for first in (run - run % width..points.count()).step_by(width) {
                let overlaps = points.squared_distances(simd, &point, first).exp(-1.0);
                own_sum = overlaps.mul_add(Vector::load(simd, &weights[first..]), own_sum);
                if first > run {
                    let theirs = &mut sums[first..];
                    overlaps.mul_add(Vector::splat(simd, weights[run]), Vector::load(simd, theirs)).store(theirs);
                }
            }
            sums[run] += own_sum.sum();
        }
        sums
    }
}
