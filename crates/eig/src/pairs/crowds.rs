//! The sums of overlaps for one design.

use rayon::prelude::*;

use crate::lanes::{Kernel, dispatch_at};
use crate::points::{GROUP, Group, Points};

/// The pairs are shared among this many tasks. It never depends on the number of threads.
const PARTS: usize = 8;

/// Returns each run's crowd, `S_i = Σ_j k_ij`.
pub(super) fn crowds(points: &Points) -> Vec<f64> {
    weighted_overlaps(points, &vec![1.0; points.count()])
}

/// Returns `Σ_j k_ij w_j` for each run `i`.
pub(super) fn weighted_overlaps(points: &Points, weights: &[f64]) -> Vec<f64> {
    let weights = &in_groups(weights);
    let parts: Vec<Vec<Group>> =
        (0..PARTS).into_par_iter().map(|part| dispatch_at::<GROUP, _>(Part { points, weights, part })).collect();
    (0..points.count()).map(|run| parts.iter().map(|sums| sums[run / GROUP].0[run % GROUP]).sum()).collect()
}

/// Lays out one number for each run in groups, padded with zeros.
pub(super) fn in_groups(values: &[f64]) -> Vec<Group> {
    let mut groups = vec![Group::ZERO; values.len().div_ceil(GROUP)];
    bytemuck::cast_slice_mut(&mut groups)[..values.len()].copy_from_slice(values);
    groups
}

/// Sums the overlaps of every [`PARTS`]-th run with its own group and the later ones. An overlap with a later group counts
/// for both of its runs, which halves the work.
struct Part<'a> {
    points: &'a Points,
    weights: &'a [Group],
    part: usize,
}

impl Kernel for Part<'_> {
    type Output = Vec<Group>;

    #[inline(always)]
    fn run<const WIDTH: usize>(self) -> Vec<Group> {
        let Self { points, weights, part } = self;
        let mut sums = vec![Group::ZERO; points.group_count()];
        for run in (part..points.count()).step_by(PARTS) {
            let point = points.point(run);
            let own_group = run / GROUP;
            let own_weight = weights[own_group].0[run % GROUP];
            let mut own_sum = Group::ZERO;
            for group in own_group..points.group_count() {
                let overlaps = (points.squared_distances(&point, group) * -1.0).exp();
                own_sum += overlaps * weights[group];
                sums[group] += overlaps * if group == own_group { 0.0 } else { own_weight };
            }
            sums[own_group].0[run % GROUP] += own_sum.sum();
        }
        sums
    }
}
