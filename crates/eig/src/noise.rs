//! Questions that several parts of the crate ask of a [`Noise`].

use bayes::Noise;

/// Returns the noise variance of one reading at `theta`.
pub(crate) fn noise_variance(noise: &dyn Noise, theta: &[f64], reading: usize) -> f64 {
    let mut variance = [0.0];
    noise.covariances(theta, reading, &[reading], &mut variance);
    variance[0]
}

/// Returns the `θ` with every entry at its lower bound, where each reading's noise is least.
pub(crate) fn lowest_theta(noise: &dyn Noise) -> Vec<f64> {
    noise.bounds().iter().map(|&(lower, _)| lower).collect()
}
