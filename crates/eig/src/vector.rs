//! SIMD vectors in single or double precision, for the sums over pairs of runs.
//!
//! Unlike `Lanes`, they are as wide as suits the processor, and fuse multiplications with additions. So another processor
//! may round differently. A kernel that uses them, and all that it calls, must be `#[inline(always)]`.

use std::f64::consts::{LN_2, LOG2_E};
use std::marker::PhantomData;
use std::ops::{Add, Mul, Sub};

use bytemuck::Pod;
use pulp::{Simd, WithSimd};

/// A vector fills this many registers, so that the steps of one exponential overlap with those of the others.
const REGISTERS: usize = 4;

/// A floating-point type, with its operations on one register.
pub(crate) trait Real: Pod + Send + Sync + Into<f64> {
    type Register<S: Simd>: Pod;

    /// A distance at which nothing has any weight, but whose square is finite.
    const FAR: f64;
    /// [`Vector::exp`] counts a lower exponent as this one.
    const LEAST_EXPONENT: f64;
    /// The relative error of [`Vector::exp`] is under this.
    const EXP_ERROR: f64;
    /// A polynomial for `2^x` from −½ to ½, from its highest power down.
    const EXP2: &[f64];
    /// Adding this rounds a number to a whole one.
    const ROUNDER: f64;
    /// Adding this to a whole number `n` leaves the exponent field of `2^n` in the low bits of a 32-bit word.
    const BIAS: f64;
    /// That word is then shifted this far.
    const SHIFT: u32;

    fn of(value: f64) -> Self;
    fn splat<S: Simd>(simd: S, value: Self) -> Self::Register<S>;
    fn add<S: Simd>(simd: S, a: Self::Register<S>, b: Self::Register<S>) -> Self::Register<S>;
    fn sub<S: Simd>(simd: S, a: Self::Register<S>, b: Self::Register<S>) -> Self::Register<S>;
    fn mul<S: Simd>(simd: S, a: Self::Register<S>, b: Self::Register<S>) -> Self::Register<S>;
    fn max<S: Simd>(simd: S, a: Self::Register<S>, b: Self::Register<S>) -> Self::Register<S>;
    fn mul_add<S: Simd>(simd: S, a: Self::Register<S>, b: Self::Register<S>, c: Self::Register<S>)
    -> Self::Register<S>;
}

/// Implements operations of [`Real`] by the methods of `Simd` for one type.
macro_rules! by_methods {
    ($splat:ident, $($name:ident($($operand:ident),*) = $method:ident),*) => {
        #[inline(always)]
        fn of(value: f64) -> Self {
            value as Self
        }

        #[inline(always)]
        fn splat<S: Simd>(simd: S, value: Self) -> Self::Register<S> {
            simd.$splat(value)
        }

        $(#[inline(always)]
        fn $name<S: Simd>(simd: S, $($operand: Self::Register<S>),*) -> Self::Register<S> {
            simd.$method($($operand),*)
        })*
    };
}

impl Real for f32 {
    type Register<S: Simd> = S::f32s;

    const FAR: f64 = 1e15;
    const LEAST_EXPONENT: f64 = -60.0;
    const EXP_ERROR: f64 = 9e-5;
    /// The cubic with the least relative error.
    const EXP2: &[f64] = &[0.055_171_67, 0.242_611_12, 0.693_260_99, 0.999_928_07];
    const ROUNDER: f64 = 1.5 * (1 << 23) as f64;
    const BIAS: f64 = ((1 << 23) + 127) as f64;
    const SHIFT: u32 = 23;

    by_methods! {
        splat_f32s, add(a, b) = add_f32s, sub(a, b) = sub_f32s, mul(a, b) = mul_f32s, max(a, b) = max_f32s,
        mul_add(a, b, c) = mul_add_e_f32s
    }
}

impl Real for f64 {
    type Register<S: Simd> = S::f64s;

    const FAR: f64 = 1e150;
    const LEAST_EXPONENT: f64 = -300.0;
    const EXP_ERROR: f64 = 2e-11;
    /// Taylor's series, which is exact at 0 and so keeps the digits of a tiny gain.
    const EXP2: &[f64] = &taylor_series::<10>();
    const ROUNDER: f64 = 1.5 * (1_u64 << 52) as f64;
    const BIAS: f64 = ((1 << 20) + 1023) as f64;
    const SHIFT: u32 = 20;

    by_methods! {
        splat_f64s, add(a, b) = add_f64s, sub(a, b) = sub_f64s, mul(a, b) = mul_f64s, max(a, b) = max_f64s,
        mul_add(a, b, c) = mul_add_e_f64s
    }
}

/// Returns the first terms of the series of `2^x`, from the highest power down.
const fn taylor_series<const TERMS: usize>() -> [f64; TERMS] {
    let mut series = [1.0; TERMS];
    let mut power = 1;
    while power < TERMS {
        series[TERMS - 1 - power] = series[TERMS - power] * LN_2 / power as f64;
        power += 1;
    }
    series
}

/// [`WIDTH`](Self::WIDTH) numbers, on which every operation works lane by lane.
#[derive(Clone, Copy)]
pub(crate) struct Vector<T: Real, S: Simd> {
    simd: S,
    registers: [T::Register<S>; REGISTERS],
}

impl<T: Real, S: Simd> Vector<T, S> {
    pub const WIDTH: usize = REGISTERS * size_of::<T::Register<S>>() / size_of::<T>();

    #[inline(always)]
    pub fn splat(simd: S, value: T) -> Self {
        Self { simd, registers: [T::splat(simd, value); REGISTERS] }
    }

    #[inline(always)]
    pub fn constant(simd: S, value: f64) -> Self {
        Self::splat(simd, T::of(value))
    }

    /// Reads the start of `values`.
    #[inline(always)]
    pub fn load(simd: S, values: &[T]) -> Self {
        Self { simd, registers: bytemuck::pod_read_unaligned(bytemuck::cast_slice(&values[..Self::WIDTH])) }
    }

    /// Writes to the start of `values`.
    #[inline(always)]
    pub fn store(self, values: &mut [T]) {
        values[..Self::WIDTH].copy_from_slice(self.lanes());
    }

    /// Adds to the start of `sums`.
    #[inline(always)]
    pub fn add_to(self, sums: &mut [T]) {
        (Self::load(self.simd, sums) + self).store(sums);
    }

    #[inline(always)]
    fn lanes(&self) -> &[T] {
        bytemuck::cast_slice(&self.registers)
    }

    /// Returns `self × factor + term`.
    #[inline(always)]
    pub fn mul_add(mut self, factor: Self, term: Self) -> Self {
        for at in 0..REGISTERS {
            self.registers[at] = T::mul_add(self.simd, self.registers[at], factor.registers[at], term.registers[at]);
        }
        self
    }

    #[inline(always)]
    pub fn max(mut self, other: Self) -> Self {
        for at in 0..REGISTERS {
            self.registers[at] = T::max(self.simd, self.registers[at], other.registers[at]);
        }
        self
    }

    /// Returns the sum of the lanes.
    #[inline(always)]
    pub fn sum(self) -> f64 {
        self.lanes().iter().map(|&lane| lane.into()).sum()
    }

    /// Returns the greatest lane.
    #[inline(always)]
    pub fn greatest(self) -> f64 {
        self.lanes().iter().map(|&lane| lane.into()).fold(f64::MIN, f64::max)
    }

    /// Returns `exp(scale × self)`. No exponent may be above `−LEAST_EXPONENT`.
    #[inline(always)]
    pub fn exp(self, scale: f64) -> Self {
        let simd = self.simd;
        let power = (self * Self::constant(simd, scale * LOG2_E)).max(Self::constant(simd, T::LEAST_EXPONENT * LOG2_E));
        let rounder = Self::constant(simd, T::ROUNDER);
        let whole = power + rounder - rounder;
        let remainder = power - whole;
        let mut series = Self::constant(simd, T::EXP2[0]);
        for &coefficient in &T::EXP2[1..] {
            series = series.mul_add(remainder, Self::constant(simd, coefficient));
        }
        let mut two_to_whole = whole + Self::constant(simd, T::BIAS);
        for words in bytemuck::cast_slice_mut::<_, S::u32s>(&mut two_to_whole.registers) {
            *words = simd.wrapping_dyn_shl_u32s(*words, simd.splat_u32s(T::SHIFT));
        }
        series * two_to_whole
    }
}

macro_rules! lane_wise {
    ($($trait:ident $method:ident),*) => {$(
        impl<T: Real, S: Simd> $trait for Vector<T, S> {
            type Output = Self;
            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for at in 0..REGISTERS {
                    self.registers[at] = T::$method(self.simd, self.registers[at], other.registers[at]);
                }
                self
            }
        }
    )*};
}

lane_wise!(Add add, Sub sub, Mul mul);

/// Runs `kernel` with the widest instructions that this processor has.
pub(crate) fn vectorize<K: WithSimd>(kernel: K) -> K::Output {
    pulp::Arch::new().dispatch(kernel)
}

/// Returns the width of the vectors in a kernel that [`vectorize`] runs.
pub(crate) fn width<T: Real>() -> usize {
    vectorize(Width::<T>(PhantomData))
}

struct Width<T>(PhantomData<T>);

impl<T: Real> WithSimd for Width<T> {
    type Output = usize;

    fn with_simd<S: Simd>(self, _: S) -> usize {
        Vector::<T, S>::WIDTH
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct CheckExp<T>(PhantomData<T>);

    impl<T: Real> WithSimd for CheckExp<T> {
        type Output = ();

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) {
            for step in -50_000..=50_000 {
                let x = T::of(f64::from(step) / 50_000.0 * T::LEAST_EXPONENT);
                let error = Vector::splat(simd, x).exp(1.0).greatest() / x.into().exp() - 1.0;
                assert!(error.abs() < T::EXP_ERROR, "{error} at step {step}");
            }
        }
    }

    #[test]
    fn exponentials_keep_their_bounds_with_and_without_simd() {
        vectorize(CheckExp::<f32>(PhantomData));
        vectorize(CheckExp::<f64>(PhantomData));
        CheckExp::<f32>(PhantomData).with_simd(pulp::Scalar::new());
        CheckExp::<f64>(PhantomData).with_simd(pulp::Scalar::new());
    }
}
