//! A table's runs as points, in the cheapest precision that resolves them.

use std::ops::RangeInclusive;

use super::evidence::{BothSigns, Evidence};
use crate::Error;
use crate::points::Points;
use crate::vector::vectorize;

/// Single precision serves if the largest coordinate is in this range. Above it, rounding would move a run by more than a
/// thousandth of the noise. Below it, the gain is so small that the exponential's error of 1e-4 would show.
const SINGLE_PRECISION: RangeInclusive<f64> = 1.0..=1e4;

/// The runs, in units of the noise.
pub(crate) struct Table {
    /// The number of runs.
    pub count: usize,
    /// The number of readings.
    pub dimension: usize,
    points: Stored,
}

enum Stored {
    Single(Points<f32>),
    Double(Points<f64>),
}

impl Table {
    /// Takes a centred and whitened row of `count` runs for each reading, under noise that is `inflation` times as large.
    /// There must be at least one reading and two runs.
    pub fn new(rows: &[f64], count: usize, inflation: f64) -> Result<Self, Error> {
        let scale = inflation.recip();
        let largest = rows.iter().map(|value| value.abs()).fold(0.0, f64::max) * scale;
        let points = if SINGLE_PRECISION.contains(&largest) {
            Stored::Single(Points::new(rows, count, scale)?)
        } else {
            Stored::Double(Points::new(rows, count, scale)?)
        };
        Ok(Self { count, dimension: rows.len() / count, points })
    }

    /// Returns the evidence of the other runs for run `truth` with `noise` added, and with it taken off.
    pub(super) fn evidences(&self, truth: usize, noise: &[f64]) -> [Evidence; 2] {
        match &self.points {
            Stored::Single(points) => vectorize(BothSigns { points, truth, noise }),
            Stored::Double(points) => vectorize(BothSigns { points, truth, noise }),
        }
    }
}
