//! First-order bounds on what rounding does to a value.

use crate::root::LEFT_OUT;

/// Rounding in a factorisation acts like this relative error in the matrix's entries.
const ARITHMETIC: f64 = 2.0 * f64::EPSILON;

/// Beyond this relative change of `S⁻¹`, first-order bounds no longer hold.
const LARGEST_DISTURBANCE: f64 = 0.1;

/// Bounds the *disturbance*: the relative change that rounding makes in `S⁻¹`, where `S` is the covariance of the noisy
/// readings and its entries have this relative `precision`. It is infinite where a first-order bound does not hold.
pub(super) fn disturbance(precision: f64, readings: usize, amplification: f64) -> f64 {
    let disturbance = (precision + ARITHMETIC) * readings as f64 * amplification;
    if disturbance <= LARGEST_DISTURBANCE { disturbance } else { f64::INFINITY }
}

/// Bounds the error, in nats, of an information from a bordered factorisation. The fixed-MAP trace moves as much as the
/// logarithm does.
pub(super) fn of_information(disturbance: f64, with_trace: bool) -> f64 {
    if with_trace { disturbance } else { 0.5 * disturbance }
}

/// Bounds the error, in nats, of a weak information in the whitened form, where every error is relative.
pub(super) fn of_weak_information(disturbance: f64, readings: usize, gain: f64) -> f64 {
    2.0 * disturbance * readings as f64 * gain
}

/// Bounds the error of the share of a variance that is removed. The errors of `S` and of `H` count alike.
pub(super) fn of_share(disturbance: f64, gain: f64) -> f64 {
    if disturbance.is_finite() { 2.0 * disturbance * gain.abs() } else { disturbance }
}

/// What the rounding error of a value from square roots depends on.
pub(super) struct RootRounding {
    /// The sum `Σ S_ii (N⁻¹)_ii` over the design's readings.
    pub amplification: f64,
    /// The sum `Σ N_ii (N⁻¹)_ii` for correlated noise, and else 0.
    pub noise_amplification: f64,
    /// The design's number of readings.
    pub readings: usize,
    /// The number of compressed parts in the design's records.
    pub compressed_records: usize,
    /// The relative error of the Gram matrices that the roots came from, or 0 if they came from none.
    pub gram_error: f64,
}

impl RootRounding {
    /// Bounds the relative error of a remaining variance, and the absolute error of an information in nats.
    pub fn error(&self) -> f64 {
        // The entries' errors are independent, so over a long record they add up as a root.
        let inherited = 2.0 * self.gram_error * (self.readings as f64).sqrt() * self.amplification;
        if inherited > LARGEST_DISTURBANCE {
            return f64::INFINITY;
        }
        let of_noise = ARITHMETIC * self.readings as f64 * self.noise_amplification;
        let left_out = LEFT_OUT * self.compressed_records as f64;
        f64::EPSILON * (4.0 + self.amplification.sqrt()) + inherited + of_noise + left_out
    }
}
