//! First-order bounds on what rounding does to a value.

use crate::root::LEFT_OUT;

/// Rounding in a factorisation, as a relative error of the matrix's entries.
const ARITHMETIC: f64 = 2.0 * f64::EPSILON;

/// Beyond this relative change of `S⁻¹`, first-order bounds no longer hold.
const LARGEST_DISTURBANCE: f64 = 0.1;

/// The relative change of `S⁻¹` for this many readings, from entries of this precision.
pub(super) fn disturbance(precision: f64, readings: usize, amplification: f64) -> f64 {
    let disturbance = (precision + ARITHMETIC) * readings as f64 * amplification;
    if disturbance <= LARGEST_DISTURBANCE { disturbance } else { f64::INFINITY }
}

/// Of an information from a bordered factorisation. The fixed-MAP trace moves as much as the logarithm does.
pub(super) fn of_information(disturbance: f64, with_trace: bool) -> f64 {
    if with_trace { disturbance } else { 0.5 * disturbance }
}

/// Of a weak information in the whitened form, where every error is relative.
pub(super) fn of_weak_information(disturbance: f64, readings: usize, gain: f64) -> f64 {
    2.0 * disturbance * readings as f64 * gain
}

/// Of the share of a variance that is removed. The errors of `S` and of `H` count alike.
pub(super) fn of_share(disturbance: f64, gain: f64) -> f64 {
    if disturbance.is_finite() { 2.0 * disturbance * gain.abs() } else { disturbance }
}

/// What a value from square roots depends on.
pub(super) struct RootRounding {
    /// `Σ S_ii (N⁻¹)_ii`.
    pub amplification: f64,
    /// `Σ N_ii (N⁻¹)_ii` for correlated noise, and else 0.
    pub noise_amplification: f64,
    pub readings: usize,
    /// How many of the sensors are compressed.
    pub records: usize,
    /// Of the Gram matrices behind the roots, if any are.
    pub gram_error: f64,
}

impl RootRounding {
    /// The relative error of a remaining variance, and the absolute one of an information.
    pub fn error(&self) -> f64 {
        // The entries' errors are independent, so over a long record they add up as a root.
        let inherited = 2.0 * self.gram_error * (self.readings as f64).sqrt() * self.amplification;
        if inherited > LARGEST_DISTURBANCE {
            return f64::INFINITY;
        }
        let of_noise = ARITHMETIC * self.readings as f64 * self.noise_amplification;
        f64::EPSILON * (4.0 + self.amplification.sqrt()) + inherited + of_noise + LEFT_OUT * self.records as f64
    }
}
