//! What the checks compare with: central differences, and vectors taken one at a time.

use crate::{Error, dense};

/// One more than the most that anything here hands over at a time.
const VECTORS_IN_A_BLOCK: usize = 17;

/// How far `derivative` is from the best of the central differences of `function` along `direction`.
pub(super) fn least_error(
    point: &[f64],
    direction: &[f64],
    derivative: &[f64],
    function: impl Fn(&[f64]) -> Result<Vec<f64>, Error>,
) -> Result<f64, Error> {
    let at = |step: f64| function(&point.iter().zip(direction).map(|(x, v)| x + step * v).collect::<Vec<_>>());
    let mut least = f64::INFINITY;
    for step in (2..=7).map(|digits| 0.1_f64.powi(digits)) {
        let difference: Vec<f64> =
            at(step)?.iter().zip(at(-step)?).map(|(ahead, behind)| (ahead - behind) / (2.0 * step)).collect();
        least = least.min(relative_error(derivative, &difference));
    }
    Ok(least)
}

pub(super) fn relative_error(found: &[f64], expected: &[f64]) -> f64 {
    let error: f64 = found.iter().zip(expected).map(|(a, b)| (a - b).powi(2)).sum();
    let size = dense::dot(found, found).max(dense::dot(expected, expected)).max(f64::MIN_POSITIVE);
    if error.is_finite() { (error / size).sqrt() } else { f64::INFINITY }
}

/// How far a linear map on a block of mixtures of `pair` is from the same mixtures of what it gives for each alone.
///
/// `apply` writes `length` numbers for each vector. For the block they start as NaN, so adding to them fails too.
pub(super) fn block_error(
    pair: [&[f64]; 2],
    length: usize,
    apply: impl Fn(&[f64], &mut [f64]) -> Result<(), Error>,
) -> Result<f64, Error> {
    let mixtures = |[first, second]: [&[f64]; 2]| -> Vec<f64> {
        let turns = (0..VECTORS_IN_A_BLOCK).map(|index| (index as f64).sin_cos());
        turns.flat_map(|(sin, cos)| first.iter().zip(second).map(move |(a, b)| cos * a + sin * b)).collect()
    };
    let mut alone = [vec![0.0; length], vec![0.0; length]];
    for (vector, image) in pair.into_iter().zip(&mut alone) {
        apply(vector, image)?;
    }
    let mut together = vec![f64::NAN; VECTORS_IN_A_BLOCK * length];
    apply(&mixtures(pair), &mut together)?;
    Ok(relative_error(&together, &mixtures([&alone[0], &alone[1]])))
}
