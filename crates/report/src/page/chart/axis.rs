//! Linear axes with ticks at round values.

use crate::magnitude::magnitude;
use crate::numbers::to_place;

const MOST_TICKS: usize = 101;
/// A tick may lie this share of a step beyond an end of its axis, so that rounding does not drop one that is on it.
const END_TOLERANCE: f64 = 1e-6;

/// The range of values that an axis covers.
#[derive(Clone, Copy)]
pub struct Axis {
    pub low: f64,
    pub high: f64,
}

/// A labelled value on an axis.
pub struct Tick {
    pub value: f64,
    pub label: String,
}

/// The values at which an axis may have ticks.
#[derive(Clone, Copy)]
pub enum TickValues {
    Any,
    WholeNumbers,
}

impl Axis {
    /// The axis that covers only the value 0.
    pub const ZERO: Self = Self { low: 0.0, high: 0.0 };

    /// Returns the range of the finite values, which may be a single point. With no such value it is the point 0.
    pub fn around(values: impl IntoIterator<Item = f64>) -> Self {
        let mut finite = values.into_iter().filter(|value| value.is_finite());
        let Some(first) = finite.next() else { return Self::ZERO };
        let mut axis = Self { low: first, high: first };
        for value in finite {
            axis.low = axis.low.min(value);
            axis.high = axis.high.max(value);
        }
        axis
    }

    pub fn span(self) -> f64 {
        self.high - self.low
    }

    /// Returns whether the two ends differ by no more than rounding.
    pub fn is_point(self) -> bool {
        self.span() <= 1e-11 * self.high.abs().max(self.low.abs()) + 1e-200
    }

    /// Lengthens the axis at each end by `margin`, which is in the unit of its values.
    pub fn padded(self, margin: f64) -> Self {
        Self { low: self.low - margin, high: self.high + margin }
    }

    /// Gives the axis some length if it is a single point, and otherwise leaves it as it is.
    pub fn widened_if_point(self) -> Self {
        if !self.is_point() {
            return self;
        }
        let margin = if self.high.abs() > 1e-100 { 0.1 * self.high.abs() } else { 1.0 };
        self.padded(margin)
    }

    /// Returns how far along the axis a value lies: 0 at the low end, and 1 at the high end.
    pub fn fraction(self, value: f64) -> f64 {
        (value - self.low) / self.span()
    }

    /// Returns the closest ticks, 1, 2 or 5 times a power of ten apart, whose labels fit on an axis `pixels` long.
    ///
    /// `label_room` gives the pixels that a label needs. If no spacing has room, there is at most one tick.
    pub fn ticks(self, pixels: f64, values: TickValues, label_room: impl Fn(&str) -> f64) -> Vec<Tick> {
        let tenth_of_span = magnitude(self.span()) - 1;
        let finest_place = match values {
            TickValues::Any => tenth_of_span,
            TickValues::WholeNumbers => tenth_of_span.max(0),
        };
        let mut crowded = Vec::new();
        'spacings: for place in finest_place..finest_place + 3 {
            for digit in [1.0, 2.0, 5.0] {
                let step = digit * 10f64.powi(place);
                let ticks = self.ticks_at_multiples(step, place);
                if ticks.is_empty() {
                    break 'spacings;
                }
                let pixels_apart = pixels * step / self.span();
                if ticks.iter().all(|tick| label_room(&tick.label) <= pixels_apart) {
                    return ticks;
                }
                crowded = ticks;
            }
        }
        crowded.truncate(1);
        crowded
    }

    /// Returns a tick at each multiple of `step` on the axis, labelled down to the digit for `10^place`.
    fn ticks_at_multiples(self, step: f64, place: i32) -> Vec<Tick> {
        let first = (self.low / step - END_TOLERANCE).ceil() as i64;
        let last = (self.high / step + END_TOLERANCE).floor() as i64;
        let mut ticks = Vec::new();
        for multiple in (first..=last).take(MOST_TICKS) {
            let value = multiple as f64 * step;
            let label = if value == 0.0 { "0".into() } else { to_place(value, place) };
            ticks.push(Tick { value, label });
        }
        ticks
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn map_coordinates_are_written_out() {
        let ticks = Axis { low: 4_011_730.0, high: 4_013_310.0 }.ticks(300.0, TickValues::Any, |_| 70.0);
        let labels: Vec<_> = ticks.iter().map(|tick| &tick.label).collect();
        assert_eq!(labels, ["4,012,000", "4,012,500", "4,013,000"]);
    }

    #[test]
    fn labels_read_back_as_their_positions_and_have_room() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for _ in 0..2000 {
            let span = 10f64.powf(rng.random_range(-9.0..9.0));
            let low = span * rng.random_range(-1.0..1.0) * 10f64.powf(rng.random_range(0.0..5.0));
            let axis = Axis { low, high: low + span };
            let ticks = axis.ticks(400.0, TickValues::Any, |_| 60.0);
            assert!(ticks.len() >= 2, "{low} + {span}");
            assert!(400.0 * (ticks[1].value - ticks[0].value) / span > 59.9);
            for Tick { value, label } in ticks {
                let read: f64 = label.replace(',', "").replace('−', "-").parse().unwrap();
                assert!((read - value).abs() < 1e-6 * span, "{label} at {value}");
                assert!((-1e-5..1.00001).contains(&axis.fraction(value)));
            }
        }
    }
}
