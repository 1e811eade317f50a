use std::cmp::Ordering;

use super::unit_box::from_unit;

/// A box of one scenario's free entries of `θ`, whose bound is still too low.
pub(super) struct Cell {
    pub scenario: usize,
    pub ranges: Vec<(f64, f64)>,
    /// No score in it is lower.
    pub bound: f64,
    /// Where its plane was least, as a point of the scenario's slice.
    pub corner: Vec<f64>,
    /// Which range to halve.
    pub axis: usize,
}

impl Cell {
    /// None if the range is too narrow for that.
    pub fn halves(&self) -> Option<[Vec<(f64, f64)>; 2]> {
        let (min, max) = *self.ranges.get(self.axis)?;
        let middle = from_unit((min, max), 0.5).0;
        let with = |range| [&self.ranges[..self.axis], &[range], &self.ranges[self.axis + 1..]].concat();
        (min < middle && middle < max).then(|| [with((min, middle)), with((middle, max))])
    }
}

impl Ord for Cell {
    /// The lowest bound leaves the heap first.
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound)
    }
}

impl PartialOrd for Cell {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Cell {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Cell {}
