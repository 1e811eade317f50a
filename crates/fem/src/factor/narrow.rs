//! The numeric factorisation where supernodes are narrow, as they are on small and mid-sized meshes.
//!
//! There a general dense kernel spends longer on setting up than on arithmetic. So every address is worked out once for
//! the pattern, and each supernode in turn is factored and subtracted from the later ones, in small SIMD tiles.
//!
//! It is 2.8 times as fast as `faer`'s kernels on a 64 × 64 mesh, and 1.7 times on 202 × 202.

use pulp::Simd;

use super::analysis::{Analysis, Supernode};
use crate::block::{Lanes, add_scaled};

const ROWS: usize = 8;
const COLUMNS: usize = 4;

/// Tiles read this far past the end of a factor's values, and ignore what they find.
pub(super) const OVERHANG: usize = ROWS + COLUMNS;

/// Beyond this many addresses, they no longer fit in cache and dense kernels have begun to pay.
const MOST_TARGETS: usize = 8_000_000;

#[derive(Debug)]
pub(super) struct Plan {
    /// For each entry of one triangle, its place in the matrix and in the factor.
    entries: Vec<(u32, u32)>,
    /// For each supernode, where the lower triangle of its update goes, by columns.
    targets: Vec<u32>,
    tallest: usize,
}

impl Plan {
    pub fn new(analysis: &Analysis) -> Option<Self> {
        let below = |node: &Supernode| &analysis.rows[node.rows.clone()][node.columns.len()..];
        let count: usize =
            analysis.supernodes.iter().map(|node| below(node).len().pow(2) / 2 + node.values.len() / 8).sum();
        if count > MOST_TARGETS {
            return None;
        }
        let mut targets = Vec::new();
        for rows in analysis.supernodes.iter().map(below) {
            for (j, &column) in rows.iter().enumerate() {
                targets.extend(analysis.addresses(column, &rows[j..]).map(|address| address as u32));
            }
        }
        let entries = analysis.entries().enumerate().filter(|(_, (i, j))| i >= j);
        let entries = entries.map(|(entry, (i, j))| (entry as u32, analysis.address(i, j) as u32)).collect();
        Some(Self { entries, targets, tallest: analysis.supernodes.iter().map(|node| node.rows.len()).max()? })
    }
}

/// Fills `values`, which hold zeros, with the factor of `matrix`. Gives false if a pivot is not positive.
pub(super) struct Factorise<'a> {
    pub analysis: &'a Analysis,
    pub plan: &'a Plan,
    pub matrix: &'a [f64],
    pub values: &'a mut [f64],
}

impl pulp::WithSimd for Factorise<'_> {
    type Output = bool;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> bool {
        let Self { analysis, plan, matrix, values } = self;
        for &(entry, address) in &plan.entries {
            values[address as usize] = matrix[entry as usize];
        }
        let chunks = plan.tallest.div_ceil(ROWS);
        let mut storage = Vec::new();
        let strips = crate::block::aligned::<ROWS>(&mut storage, COLUMNS * chunks);
        let mut targets = &plan.targets[..];
        for node in &analysis.supernodes {
            let (height, width) = (node.rows.len(), node.columns.len());
            let own = &mut values[node.values.start..];
            for first in (0..width).step_by(COLUMNS) {
                let used = products(simd, own, height, first, first, strips);
                for c in 0..COLUMNS.min(width - first) {
                    let column = &mut own[(first + c) * height + first..];
                    if !finish_column(simd, column, c, used, strips) {
                        return false;
                    }
                    column[c..height - first].copy_from_slice(&strips[c * used..].as_flattened()[c..height - first]);
                }
            }
            for first in (width..height).step_by(COLUMNS) {
                let used = products(simd, &values[node.values.start..], height, width, first, strips);
                for c in 0..COLUMNS.min(height - first) {
                    let update = &strips[c * used..].as_flattened()[c..height - first];
                    let (addresses, rest) = targets.split_at(update.len());
                    addresses.iter().zip(update).for_each(|(&address, update)| values[address as usize] -= update);
                    targets = rest;
                }
            }
        }
        true
    }
}

#[inline(always)]
fn chunk(values: &[f64], at: usize) -> &Lanes<ROWS> {
    values[at..].first_chunk().expect("the values have an overhang")
}

/// Sets strip `c` to `Σ_k L[first.., k] L[first + c, k]` over a supernode's first `depth` columns, and returns the
/// strips' length in chunks.
#[inline(always)]
fn products(
    simd: impl Simd,
    node: &[f64],
    height: usize,
    depth: usize,
    first: usize,
    strips: &mut [Lanes<ROWS>],
) -> usize {
    let used = (height - first).div_ceil(ROWS);
    for index in 0..used {
        let mut sums = [[0.0; ROWS]; COLUMNS];
        for k in 0..depth {
            let (weights, rows) = (chunk(node, k * height + first), chunk(node, k * height + first + index * ROWS));
            for c in 0..COLUMNS {
                add_scaled(simd, &mut sums[c], weights[c], rows);
            }
        }
        for c in 0..COLUMNS {
            strips[c * used + index] = sums[c];
        }
    }
    used
}

/// Turns strip `c` from the earlier panels' products into the factor's column, given the strips before it.
#[inline(always)]
fn finish_column(simd: impl Simd, column: &[f64], c: usize, used: usize, strips: &mut [Lanes<ROWS>]) -> bool {
    let (done, own) = strips.split_at_mut(c * used);
    let pivot = (0..c).fold(column[c] - own[0][c], |pivot, earlier| pivot - done[earlier * used][c].powi(2));
    let scale = pivot.sqrt().recip();
    for index in 0..used {
        let mut sum = *chunk(column, index * ROWS);
        add_scaled(simd, &mut sum, -1.0, &own[index]);
        for earlier in 0..c {
            add_scaled(simd, &mut sum, -done[earlier * used][c], &done[earlier * used + index]);
        }
        own[index] = crate::block::scaled(scale, sum);
    }
    pivot > 0.0
}
