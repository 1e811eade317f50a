//! The values of a design with one more sensor, in double precision.

use super::candidates::{Numbers, criteria};
use crate::lanes::Lanes;
use crate::points::Points;

/// The pairs that are left out add less than this to any crowd.
const NEGLECTED: f64 = 1e-10;

/// Returns the criterion of `base` with each candidate, which is given by the rows of coordinates that it adds.
pub(super) fn values(base: &Points, candidates: &[Vec<f64>]) -> Vec<f64> {
    let reach = (base.count() as f64 / NEGLECTED).ln();
    // Wide lanes are faster for each candidate, unless most are empty.
    if candidates.len() <= 16 {
        criteria::<Lanes<8>>(base, candidates, reach)
    } else {
        criteria::<Lanes<32>>(base, candidates, reach)
    }
}

impl<const WIDTH: usize> Numbers for Lanes<WIDTH> {
    const WIDTH: usize = WIDTH;

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self([value; WIDTH])
    }

    #[inline(always)]
    fn get(&self, lane: usize) -> f64 {
        self.0[lane]
    }

    #[inline(always)]
    fn set(&mut self, lane: usize, value: f64) {
        self.0[lane] = value;
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self + other
    }

    #[inline(always)]
    fn less_square(self, a: Self, b: Self) -> Self {
        let difference = a - b;
        self - difference * difference
    }

    #[inline(always)]
    fn exponential(self) -> Self {
        self.exp()
    }
}
