//! Forward and back substitution with a supernodal factor, on interleaved right-hand sides.
//!
//! Most supernodes of a mesh are a few columns wide, too narrow for dense kernels to pay. Taking up to four columns at a
//! time instead keeps their unknowns in registers and visits each row below once.

use std::sync::Arc;

use pulp::Simd;

use super::analysis::{Analysis, Supernode};
use crate::block::{Lanes, add_scaled, scaled};

const PANEL: usize = 4;

/// Of a factor with more values than the first, the second are brought into cache at a time.
// Reading ahead takes a quarter off a single solve at 202 × 202, but slows one at 64 × 64.
const LARGEST_IN_CACHE: usize = 1 << 19;
const AHEAD: usize = 8192;

#[derive(Debug, Clone)]
pub(super) struct Factor {
    pub analysis: Arc<Analysis>,
    pub values: Vec<f64>,
    /// `1 / L_jj`, since a division in each column would stall the solves.
    pub reciprocals: Vec<f64>,
}

/// Reads one value from each cache line. Substitution runs along too many short columns for the processor to foresee,
/// and waits on each miss; a straight pass does not.
#[inline(always)]
fn fetch(values: &[f64]) {
    std::hint::black_box(values.iter().step_by(8).fold(0, |bits, value| bits | value.to_bits()));
}

/// `COLUMNS` adjacent columns of the factor, from their first diagonal entry down.
struct Panel<'a, const COLUMNS: usize> {
    first: usize,
    reciprocals: [f64; COLUMNS],
    /// `triangle[j][i]` is row `i` of column `j`.
    triangle: [&'a [f64]; COLUMNS],
    rows: &'a [u32],
    below: [&'a [f64]; COLUMNS],
}

impl<'a, const COLUMNS: usize> Panel<'a, COLUMNS> {
    #[inline(always)]
    fn new(factor: &'a Factor, node: &Supernode, offset: usize) -> Self {
        let first = node.columns.start + offset;
        let rows = &factor.analysis.rows[node.rows.start + offset + COLUMNS..node.rows.end];
        let mut panel =
            Self { first, reciprocals: [0.0; COLUMNS], triangle: [&[]; COLUMNS], rows, below: [&[]; COLUMNS] };
        for j in 0..COLUMNS {
            let column = &factor.values[node.values.start + (offset + j) * node.rows.len() + offset..];
            panel.reciprocals[j] = factor.reciprocals[first + j];
            (panel.triangle[j], panel.below[j]) = column[..COLUMNS + rows.len()].split_at(COLUMNS);
        }
        panel
    }

    #[inline(always)]
    fn forward<const WIDTH: usize>(&self, simd: impl Simd, x: &mut [Lanes<WIDTH>]) {
        // The load of a point reaches only the columns on its way up the elimination tree.
        if WIDTH > 1 && x[self.first..][..COLUMNS].as_flattened().iter().all(|&entry| entry == 0.0) {
            return;
        }
        let mut own = [[0.0; WIDTH]; COLUMNS];
        for i in 0..COLUMNS {
            let mut sum = x[self.first + i];
            for j in 0..i {
                add_scaled(simd, &mut sum, -self.triangle[j][i], &own[j]);
            }
            own[i] = scaled(self.reciprocals[i], sum);
            x[self.first + i] = own[i];
        }
        for (at, &row) in self.rows.iter().enumerate() {
            let mut sum = x[row as usize];
            for j in 0..COLUMNS {
                add_scaled(simd, &mut sum, -self.below[j][at], &own[j]);
            }
            x[row as usize] = sum;
        }
    }

    #[inline(always)]
    fn backward<const WIDTH: usize>(&self, simd: impl Simd, x: &mut [Lanes<WIDTH>]) {
        let mut own = [[0.0; WIDTH]; COLUMNS];
        own.copy_from_slice(&x[self.first..][..COLUMNS]);
        for (at, &row) in self.rows.iter().enumerate() {
            let known = x[row as usize];
            for j in 0..COLUMNS {
                add_scaled(simd, &mut own[j], -self.below[j][at], &known);
            }
        }
        for j in (0..COLUMNS).rev() {
            let mut sum = own[j];
            for i in j + 1..COLUMNS {
                add_scaled(simd, &mut sum, -self.triangle[j][i], &own[i]);
            }
            own[j] = scaled(self.reciprocals[j], sum);
            x[self.first + j] = own[j];
        }
    }
}

/// `x ← L⁻ᵀ L⁻¹ x`, in the factor's ordering.
pub(super) struct Substitution<'a, const WIDTH: usize> {
    pub factor: &'a Factor,
    pub x: &'a mut [Lanes<WIDTH>],
}

// A closure would be called through a shim that is compiled without the processor's wider instructions.
impl<const WIDTH: usize> pulp::WithSimd for Substitution<'_, WIDTH> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        solve(simd, self.factor, self.x);
    }
}

#[inline(always)]
fn solve<const WIDTH: usize>(simd: impl Simd, factor: &Factor, x: &mut [Lanes<WIDTH>]) {
    let outgrows_cache = factor.values.len() > LARGEST_IN_CACHE;
    let mut fetched = 0;
    for node in &factor.analysis.supernodes {
        for offset in (0..node.columns.len()).step_by(PANEL) {
            let at = node.values.start + offset * node.rows.len();
            if outgrows_cache && at >= fetched {
                fetched = (at + AHEAD).min(factor.values.len());
                fetch(&factor.values[at..fetched]);
            }
            match node.columns.len() - offset {
                1 => Panel::<1>::new(factor, node, offset).forward(simd, x),
                2 => Panel::<2>::new(factor, node, offset).forward(simd, x),
                3 => Panel::<3>::new(factor, node, offset).forward(simd, x),
                _ => Panel::<PANEL>::new(factor, node, offset).forward(simd, x),
            }
        }
    }
    fetched = factor.values.len();
    for node in factor.analysis.supernodes.iter().rev() {
        for offset in (0..node.columns.len()).step_by(PANEL).rev() {
            let at = node.values.start + offset * node.rows.len();
            if outgrows_cache && at < fetched {
                let start = at.saturating_sub(AHEAD);
                fetch(&factor.values[start..fetched]);
                fetched = start;
            }
            match node.columns.len() - offset {
                1 => Panel::<1>::new(factor, node, offset).backward(simd, x),
                2 => Panel::<2>::new(factor, node, offset).backward(simd, x),
                3 => Panel::<3>::new(factor, node, offset).backward(simd, x),
                _ => Panel::<PANEL>::new(factor, node, offset).backward(simd, x),
            }
        }
    }
}
