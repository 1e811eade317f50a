//! Probabilities far below the range of `f64`.

use std::f64::consts::LN_2;
use std::ops::{Add, Mul};

const STEP_BITS: u64 = 256;
const STEP: f64 = f64::from_bits((1023 - STEP_BITS) << 52);

/// The probability `mantissa · STEP^depth`, with the mantissa between `STEP` and 1.
///
/// Unlike a logarithm it adds without `exp` or `ln`, and loses no digits as it gets small.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Weight {
    mantissa: f64,
    depth: i64,
}

impl Weight {
    /// Deeper than any positive weight, yet safe to add to another depth.
    pub const ZERO: Self = Self { mantissa: 0.0, depth: i64::MAX / 4 };
    pub const ONE: Self = Self { mantissa: 1.0, depth: 0 };

    pub fn new(probability: f64) -> Self {
        Self::normalised(probability, 0)
    }

    fn normalised(mut mantissa: f64, mut depth: i64) -> Self {
        while mantissa < STEP {
            if mantissa == 0.0 {
                return Self::ZERO;
            }
            mantissa /= STEP;
            depth += 1;
        }
        Self { mantissa, depth }
    }

    /// `self / whole`, for a part of a positive whole. It is 0 if too small for `f64`.
    pub fn share_of(self, whole: Self) -> f64 {
        let ratio = self.mantissa / whole.mantissa;
        match self.depth - whole.depth {
            0 => ratio,
            // Rounding can leave a part one step shallower than its whole.
            ..0 => ratio / STEP,
            steps @ 1..=5 => (0..steps).fold(ratio, |ratio, _| ratio * STEP),
            _ => 0.0,
        }
        .min(1.0)
    }

    /// `ln(self / whole)`, for a part of a positive whole.
    pub fn ln_share_of(self, whole: Self) -> f64 {
        let bits = (self.depth - whole.depth) as f64 * STEP_BITS as f64;
        ((self.mantissa / whole.mantissa).ln() - bits * LN_2).min(0.0)
    }
}

impl Mul for Weight {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self::normalised(self.mantissa * other.mantissa, self.depth + other.depth)
    }
}

impl Add for Weight {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let (large, small) = if self.depth <= other.depth { (self, other) } else { (other, self) };
        let mantissa = match small.depth - large.depth {
            0 => large.mantissa + small.mantissa,
            1 => large.mantissa + small.mantissa * STEP,
            _ => return large,
        };
        if mantissa > 1.0 && large.depth > 0 {
            Self { mantissa: mantissa * STEP, depth: large.depth - 1 }
        } else {
            Self { mantissa, depth: large.depth }
        }
    }
}
