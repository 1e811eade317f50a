//! One number from each of several samples, so that one SIMD operation serves them all.
//!
//! Only additions, multiplications and divisions in a fixed order are used, so every instruction set gives the same bits.

use std::f64::consts::LN_2;
use std::ops::{Add, AddAssign, Div, Mul, Sub, SubAssign};

use bytemuck::{Pod, Zeroable};

const MANTISSA_BITS: u32 = 52;
const ONE: u64 = 1.0_f64.to_bits();

/// One number from each of `WIDTH` samples, where `WIDTH` is 1, 8 or 32.
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct Lanes<const WIDTH: usize>(pub [f64; WIDTH]);

impl<const WIDTH: usize> Lanes<WIDTH> {
    pub const ZERO: Self = Self([0.0; WIDTH]);
    pub const ONE: Self = Self([1.0; WIDTH]);

    #[inline(always)]
    pub fn splat(value: f64) -> Self {
        Self([value; WIDTH])
    }

    #[inline(always)]
    pub fn map(mut self, operation: impl Fn(f64) -> f64) -> Self {
        for lane in 0..WIDTH {
            self.0[lane] = operation(self.0[lane]);
        }
        self
    }

    #[inline(always)]
    fn zip(mut self, other: Self, operation: impl Fn(f64, f64) -> f64) -> Self {
        for lane in 0..WIDTH {
            self.0[lane] = operation(self.0[lane], other.0[lane]);
        }
        self
    }

    #[inline(always)]
    pub fn at_least(self, least: f64) -> Self {
        self.map(|x| if x > least { x } else { least })
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        self.zip(other, |a, b| if a < b { a } else { b })
    }

    /// Keeps the first `count` lanes, and sets the others to zero.
    #[inline(always)]
    pub fn first(self, count: usize) -> Self {
        let count = count as f64;
        self.zip(Self(std::array::from_fn(|lane| lane as f64)), |value, lane| if lane < count { value } else { 0.0 })
    }

    /// Combines the lanes by halves.
    #[inline(always)]
    fn fold(self, operation: impl Fn(f64, f64) -> f64 + Copy) -> f64 {
        let mut eight = Lanes::<8>::ZERO;
        match WIDTH {
            1 => return self.0[0],
            32 => {
                let [a, b, c, d] = self.quarters();
                eight = a.zip(b, operation).zip(c.zip(d, operation), operation);
            }
            _ => eight.0.copy_from_slice(&self.0),
        }
        let mut lanes = eight.pinned().0;
        for half in [4, 2, 1] {
            for lane in 0..half {
                lanes[lane] = operation(lanes[lane], lanes[lane + half]);
            }
        }
        lanes[0]
    }

    /// Returns the same lanes, passed through memory. The compiler vectorises backwards from stores; without one here, it
    /// would lay out everything that feeds a fold to suit the fold's last, narrow steps.
    #[inline(always)]
    fn pinned(self) -> Self {
        #[repr(align(64))]
        struct OnCacheLine<T>(T);
        let mut stored = OnCacheLine(self);
        std::hint::black_box(&mut stored);
        stored.0
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        self.fold(|a, b| a + b)
    }

    #[inline(always)]
    pub fn least(self) -> f64 {
        self.fold(|a, b| if a < b { a } else { b })
    }

    /// Returns `Σ log x` for `x ≥ 1`, by a single logarithm unless the product overflows.
    #[inline(always)]
    pub fn sum_ln(self) -> f64 {
        let product = self.fold(|a, b| a * b);
        if product.is_finite() { product.ln() } else { self.0.iter().map(|x| x.ln()).sum() }
    }

    /// Returns an upper bound on `Σ log(scale · x)`, and `Σ numerator / x`, for `x` within 1e±70. Adding fractions as
    /// fractions saves most of the divisions, and their common denominators are the products that the logarithms want.
    #[inline(always)]
    pub fn logs_and_shares(self, scale: f64, numerators: Self) -> (f64, f64) {
        if WIDTH != 32 {
            return ((self * scale).ln_upper_bound().sum(), (numerators / self).sum());
        }
        let ([a, b, c, d], [e, f, g, h]) = (self.quarters(), numerators.quarters());
        let (left, right) = (a * b, c * d);
        let (product, numerator) = (left * right, (e * b + f * a) * right + (g * d + h * c) * left);
        ((product * scale.powi(4)).ln_upper_bound().sum(), (numerator / product).sum())
    }

    /// Splits 32 lanes into four groups of eight.
    #[inline(always)]
    fn quarters(self) -> [Lanes<8>; 4] {
        let mut quarters = [Lanes::ZERO; 4];
        for lane in 0..32 {
            quarters[lane / 8].0[lane % 8] = self.0[lane % WIDTH];
        }
        quarters
    }

    /// Returns at least `log x`, and at most 0.06 more: a float's bits are a piecewise linear `log₂` (Mitchell).
    #[inline(always)]
    fn ln_upper_bound(self) -> Self {
        const LARGEST_SHORTFALL: f64 = 0.0861;
        // A 31-bit slice of the bits, read as the low end of a mantissa, converts without an integer instruction.
        const TWO_TO_52: f64 = (1_u64 << MANTISSA_BITS) as f64;
        const UNIT: f64 = LN_2 / (1 << (MANTISSA_BITS - 32)) as f64;
        self.map(|x| {
            let high = f64::from_bits(x.to_bits() >> 32 | TWO_TO_52.to_bits());
            (high - (TWO_TO_52 + (ONE >> 32) as f64)) * UNIT + LARGEST_SHORTFALL * LN_2
        })
    }

    /// Returns `exp(x)` to about 1e-11 for `x ≤ 0`. Anything below `e^−300` counts as that, whose square is still a normal
    /// number.
    #[inline(always)]
    pub fn exp(self) -> Self {
        // Adding this rounds to a whole number, and leaves that number in the low bits.
        const ROUNDER: f64 = 1.5 * (1_u64 << MANTISSA_BITS) as f64;
        let x = self.at_least(-300.0);
        let rounded = x * (1.0 / LN_2) + ROUNDER;
        let remainder = x - (rounded + -ROUNDER) * LN_2;
        let mut series = Self::splat(1.0 / 362_880.0);
        for factorial in [40_320.0, 5040.0, 720.0, 120.0, 24.0, 6.0, 2.0, 1.0, 1.0] {
            series = series * remainder + 1.0 / factorial;
        }
        series * rounded.map(|power| f64::from_bits((power.to_bits() << MANTISSA_BITS).wrapping_add(ONE)))
    }
}

macro_rules! lane_wise {
    ($($trait:ident $method:ident),*) => {$(
        impl<const WIDTH: usize> $trait for Lanes<WIDTH> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip(other, |a, b| a.$method(b))
            }
        }

        impl<const WIDTH: usize> $trait<f64> for Lanes<WIDTH> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.map(|a| a.$method(other))
            }
        }
    )*};
}

lane_wise!(Add add, Sub sub, Mul mul, Div div);

impl<const WIDTH: usize> AddAssign for Lanes<WIDTH> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<const WIDTH: usize> SubAssign for Lanes<WIDTH> {
    #[inline(always)]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

/// Work that exists for each lane width. `run` and all that it calls must be `#[inline(always)]`, so as to be compiled
/// for each instruction set.
pub(crate) trait Kernel {
    type Output;

    fn run<const WIDTH: usize>(self) -> Self::Output;
}

struct AtWidth<K, const WIDTH: usize>(K);

// A closure would be called through a shim that is compiled without the processor's wider instructions.
impl<K: Kernel, const WIDTH: usize> pulp::WithSimd for AtWidth<K, WIDTH> {
    type Output = K::Output;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) -> K::Output {
        self.0.run::<WIDTH>()
    }
}

/// Runs `kernel` with the widest instructions that this processor has.
pub(crate) fn dispatch<K: Kernel>(width: usize, kernel: K) -> K::Output {
    match width {
        1 => kernel.run::<1>(),
        8 => pulp::Arch::new().dispatch(AtWidth::<K, 8>(kernel)),
        _ => pulp::Arch::new().dispatch(AtWidth::<K, 32>(kernel)),
    }
}

/// Returns the lane width for this many samples: the widest whose padding wastes little.
pub(crate) fn width_for(samples: usize) -> usize {
    match samples {
        0..=3 => 1,
        _ if samples.next_multiple_of(32) == samples.next_multiple_of(8) => 32,
        _ => 8,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn approximations_keep_their_bounds() {
        for x in (0..70_000).map(|step| f64::from(step) * 0.00427) {
            let excess = Lanes([x.exp()]).ln_upper_bound().0[0] - x;
            assert!((0.0..0.06).contains(&excess), "{excess} at {x}");
            approx::assert_relative_eq!(Lanes([-x]).exp().0[0], (-x).exp(), epsilon = 0.0, max_relative = 2e-11);
        }
        approx::assert_relative_eq!(Lanes([1e300; 8]).sum_ln(), 8.0 * 1e300_f64.ln(), max_relative = 1e-15);
    }
}
