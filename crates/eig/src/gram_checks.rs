//! Checks on a Gram matrix that the caller computed.

use faer::Mat;

use crate::Error;
use crate::error::{check_count, check_finite, check_length};

/// A correlation may be off by this much, which covers a round trip through single precision.
const TOLERANCE: f64 = 1e-5;

/// Checks that `matrix` has `size` rows, and is symmetric and positive semi-definite to within [`TOLERANCE`].
pub(crate) fn check_gram(what: &'static str, size: usize, matrix: &[f64]) -> Result<(), Error> {
    check_count("the number of readings", size)?;
    check_length(what, size.saturating_mul(size), matrix.len())?;
    check_finite(what, matrix)?;

    let largest = matrix.iter().fold(0.0_f64, |largest, entry| largest.max(entry.abs()));
    // A reading that nothing informs has rounding errors for its entries, which must not be judged as correlations.
    let diagonal = matrix.iter().step_by(size + 1);
    let scales: Vec<f64> = diagonal.map(|entry| entry.max(1e-20 * largest).max(1e-300).sqrt()).collect();
    let correlation = |i: usize, j: usize| matrix[i * size + j] / (scales[i] * scales[j]);

    let is_symmetric = (0..size).all(|i| (0..i).all(|j| (correlation(i, j) - correlation(j, i)).abs() <= TOLERANCE));
    let shift = TOLERANCE * (size as f64).sqrt();
    let shifted = Mat::from_fn(size, size, |i, j| correlation(i, j) + if i == j { shift } else { 0.0 });
    if is_symmetric && bayes::dense::cholesky(what, shifted).is_ok() { Ok(()) } else { Err(Error::NotGram { what }) }
}

/// Tells whether `matrix` has been through single precision: every entry is an `f32`, and not all are round numbers.
pub(crate) fn was_single_precision(matrix: &[f64]) -> bool {
    matrix.iter().all(|&entry| f64::from(entry as f32) == entry) && matrix.iter().any(|&entry| has_long_mantissa(entry))
}

/// Tells whether `entry` uses so much of its mantissa that nobody typed it in as it is.
fn has_long_mantissa(entry: f64) -> bool {
    const TYPED_BITS: u32 = 16;
    entry.to_bits().trailing_zeros() < f64::MANTISSA_DIGITS - TYPED_BITS
}
