//! A box of `Θ` that waits to be halved.

use std::cmp::Ordering;

use super::unit_box::from_unit;

/// A box of one scenario's free entries of `θ`, whose bound is still too low.
pub(super) struct OpenBox {
    /// The scenario's index in its objective.
    pub scenario: usize,
    /// The range of each free entry.
    pub ranges: Vec<(f64, f64)>,
    /// A lower bound on the scores in the box.
    pub bound: f64,
    /// The place where the box's plane was least, as a point of the scenario's subproblem.
    pub corner: Vec<f64>,
    /// The index in `ranges` of the range to halve.
    pub axis: usize,
}

impl OpenBox {
    /// The ranges of the box's two halves, or `None` if it is too narrow to halve.
    pub fn halves(&self) -> Option<[Vec<(f64, f64)>; 2]> {
        let (min, max) = *self.ranges.get(self.axis)?;
        let middle = from_unit((min, max), 0.5);
        if !(min < middle && middle < max) {
            return None;
        }
        let mut lower = self.ranges.clone();
        lower[self.axis] = (min, middle);
        let mut upper = self.ranges.clone();
        upper[self.axis] = (middle, max);
        Some([lower, upper])
    }
}

impl Ord for OpenBox {
    /// Boxes are in reverse order of their bounds, so that the lowest leaves a heap first.
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound)
    }
}

impl PartialOrd for OpenBox {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for OpenBox {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for OpenBox {}
