//! Upper bounds on the values of a design with one more sensor, from near neighbours and in single precision.
//!
//! Leaving a pair out can only lower a crowd, which raises the criterion. So only rounding needs an allowance.

use bayes::dense::dot;

use super::candidates::within_reach;
use crate::points::Points;
use crate::vector::Real;

/// Pairs at a greater squared distance are left out. That loosens a bound by about `e^−REACH` nats.
const REACH: f64 = 8.0;

/// Pairs at a greater squared distance than this add less to a crowd than its rounding does.
const NEGLIGIBLE: f64 = 25.0;

/// Bounds the criterion of `base` with each candidate, which is given by the rows of coordinates that it adds.
pub(super) fn upper_bounds(base: &Points, candidates: &[Vec<f64>]) -> Vec<f64> {
    let rough = within_reach::<f32>(base, candidates, REACH);
    let ceiling = (base.count() as f64).ln();
    rough.iter().zip(candidates).map(|(rough, rows)| ceiling.min(rough + allowance(rows, base.count()))).collect()
}

/// Bounds how far rounding can lower the criterion with a candidate that adds these `rows` of `count` runs.
fn allowance(rows: &[f64], count: usize) -> f64 {
    let epsilon = f64::from(f32::EPSILON);
    let largest_distance = NEGLIGIBLE.sqrt();
    // Rounding the coordinates moves two runs that are near each other by this much, on average over the runs.
    let shift = epsilon * ((dot(rows, rows) / count as f64).sqrt() + largest_distance);
    let of_coordinates = shift * (2.0 * largest_distance + shift);
    let of_squares = epsilon * NEGLIGIBLE * (rows.len() / count + 2) as f64;
    let of_sums = epsilon / 2.0 * count as f64;
    of_coordinates + of_squares + of_sums + f32::EXP_ERROR
}
