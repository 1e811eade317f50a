//! Which route to a value is the faster: by Gram matrices, or by square roots.

use super::evaluator::Evaluator;
use crate::root::{RootEvaluator, Target};

/// Up to this many readings in a design, Gram matrices are always the faster.
const FEW_READINGS: usize = 48;

/// Beyond this many readings in a design, Gram matrices are not even tried where there are roots.
pub(super) const MANY_READINGS: usize = 2000;

/// From this many readings in one sensor's record on, it pays to make roots from Gram matrices.
pub(super) const LONG_RECORD: usize = 32;

/// Noise that decays in time makes Gram matrices dearer by a dense factor of its own. It counts each record
/// as this many times as long, and their work as this many times as much.
const FOR_SERIES: usize = 3;

impl<'a> Evaluator<'a> {
    /// Returns the evaluator on roots, if that is the faster for a design of this many sensors and readings.
    pub fn faster_roots(&self, sensors: usize, readings: usize) -> Option<&RootEvaluator<'a>> {
        let divisor = if self.noise.is_independent() { 1 } else { FOR_SERIES };
        if readings * divisor <= FEW_READINGS || !self.has_independent_rows() {
            return None;
        }
        let pays_to_make = self.longest_record * divisor >= LONG_RECORD || readings > MANY_READINGS;
        // Roots that are made from Gram matrices know nothing of the field.
        let can_be_made = !matches!(self.target, Target::Field);
        let are_at_hand = self.ensemble.has_roots() || (pays_to_make && can_be_made);
        if !are_at_hand {
            return None;
        }
        let are_faster =
            readings > MANY_READINGS || self.root_work(sensors) < divisor as f64 * self.gram_work(sensors, readings);
        if are_faster { Some(self.any_roots()) } else { None }
    }

    /// Estimates the nanoseconds to try one more sensor by Gram matrices, for a design of this many sensors and readings.
    pub fn gram_work(&self, sensors: usize, readings: usize) -> f64 {
        let store = &self.ensemble.gram;
        let sweeps = match self.target {
            Target::Information => 1.0,
            Target::FixedMap | Target::Field | Target::Forecasts(_) => 3.0,
        };
        let substitution = 0.5 * sweeps * (readings * readings * store.width().div_ceil(16)) as f64;
        let entries = readings as f64 * store.rank().unwrap_or(0) as f64 / 8.0;
        let each_reading = substitution + entries + 5.0 * readings as f64;
        store.groups() as f64 * each_reading * readings as f64 / sensors.max(1) as f64
    }

    /// Estimates the nanoseconds to try one more sensor by roots, for a design of this many sensors.
    pub fn root_work(&self, sensors: usize) -> f64 {
        let records = &self.any_roots().records;
        let width = records.typical_width();
        let rows = records.most_rows;
        let absorbed = (sensors.saturating_sub(self.installed.len()) * rows).min(width);
        let products = rows.min(width) * width * (absorbed + 4 * rows + self.target.count(width));
        let overhead = if rows > 1 { 3000.0 } else { 100.0 };
        records.roots.len() as f64 * (products as f64 / 5.0 + overhead)
    }
}
