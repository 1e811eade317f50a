//! Upper bounds on the values of a design with one more sensor, from near neighbours and in single precision.
//!
//! Leaving a pair out can only lower a crowd, which raises the criterion. So only rounding needs an allowance.

use std::f32::consts::LOG2_E;

use bayes::dense::dot;

use super::candidates::{Numbers, criteria};
use crate::points::Points;

/// Pairs at a greater squared distance are left out. That loosens a bound by about `e^−REACH` nats.
const REACH: f64 = 9.0;

/// A lower exponent counts as this one.
const LEAST_EXPONENT: f32 = -30.0;

/// The cubic closest to `2^x` from −½ to ½, from its highest power down.
const CUBIC: [f32; 4] = [0.055_171_67, 0.242_611_12, 0.693_261, 0.999_928_1];

/// The relative error of [`Singles::exponential`] is under this.
const EXPONENTIAL_ERROR: f64 = 9e-5;

const LANES: usize = 32;

/// Bounds the criterion of `base` with each candidate, which is given by the rows of coordinates that it adds.
pub(super) fn upper_bounds(base: &Points, candidates: &[Vec<f64>]) -> Vec<f64> {
    let rough = criteria::<Singles>(base, candidates, REACH);
    let ceiling = (base.count() as f64).ln();
    rough.iter().zip(candidates).map(|(rough, rows)| ceiling.min(rough + allowance(rows, base.count()))).collect()
}

/// Bounds how far rounding can lower the criterion with a candidate that adds these `rows` of `count` runs.
fn allowance(rows: &[f64], count: usize) -> f64 {
    let epsilon = f64::from(f32::EPSILON);
    let largest_exponent = f64::from(-LEAST_EXPONENT);
    let largest_distance = largest_exponent.sqrt();
    // Rounding the coordinates moves two runs that are near each other by this much, on average over the runs.
    let shift = epsilon * ((dot(rows, rows) / count as f64).sqrt() + largest_distance);
    let of_coordinates = shift * (2.0 * largest_distance + shift);
    let of_exponents = epsilon * largest_exponent * (rows.len() / count + 2) as f64;
    let of_sums = epsilon / 2.0 * count as f64;
    of_coordinates + of_exponents + of_sums + EXPONENTIAL_ERROR
}

/// One number in single precision for each of [`LANES`] candidates.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Singles([f32; LANES]);

impl Numbers for Singles {
    const WIDTH: usize = LANES;

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self([value as f32; LANES])
    }

    #[inline(always)]
    fn get(&self, lane: usize) -> f64 {
        f64::from(self.0[lane])
    }

    #[inline(always)]
    fn set(&mut self, lane: usize, value: f64) {
        self.0[lane] = value as f32;
    }

    #[inline(always)]
    fn plus(mut self, other: Self) -> Self {
        for lane in 0..LANES {
            self.0[lane] += other.0[lane];
        }
        self
    }

    #[inline(always)]
    fn less_square(mut self, a: Self, b: Self) -> Self {
        for lane in 0..LANES {
            let difference = a.0[lane] - b.0[lane];
            self.0[lane] -= difference * difference;
        }
        self
    }

    #[inline(always)]
    fn exponential(mut self) -> Self {
        const MANTISSA_BITS: u32 = 23;
        // Adding this rounds to a whole number, and leaves that number in the low bits.
        const ROUNDER: f32 = 1.5 * (1 << MANTISSA_BITS) as f32;
        for lane in 0..LANES {
            // The comparison also catches the NaN from coordinates that are too large for single precision.
            let exponent = if self.0[lane] > LEAST_EXPONENT { self.0[lane] } else { LEAST_EXPONENT };
            let power = exponent * LOG2_E;
            let rounded = power + ROUNDER;
            let remainder = power - (rounded - ROUNDER);
            let cubic = ((CUBIC[0] * remainder + CUBIC[1]) * remainder + CUBIC[2]) * remainder + CUBIC[3];
            self.0[lane] = f32::from_bits(cubic.to_bits().wrapping_add(rounded.to_bits() << MANTISSA_BITS));
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_exponential_keeps_its_bound() {
        for x in (0..100_000).map(|step| f64::from(step) * -0.0003) {
            let error = Singles::splat(x).exponential().get(0) / x.exp() - 1.0;
            assert!(error.abs() < EXPONENTIAL_ERROR, "{error} at {x}");
        }
    }
}
