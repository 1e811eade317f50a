//! Linear axes with round ticks.

use super::text::{magnitude, to_place};

#[derive(Clone, Copy)]
pub struct Axis {
    pub low: f64,
    pub high: f64,
}

impl Axis {
    /// The range of the finite values, which may be a single point. With none it is the point 0.
    pub fn around(values: impl IntoIterator<Item = f64>) -> Self {
        let points = values.into_iter().filter(|value| value.is_finite()).map(|value| (value, value));
        let (low, high) = points.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default();
        Self { low, high }
    }

    pub fn span(self) -> f64 {
        self.high - self.low
    }

    /// Whether the ends differ by no more than rounding.
    pub fn is_point(self) -> bool {
        self.span() <= 1e-11 * self.high.abs().max(self.low.abs()) + 1e-200
    }

    pub fn padded(self, margin: f64) -> Self {
        Self { low: self.low - margin, high: self.high + margin }
    }

    /// The same axis, given some length if it has none.
    pub fn opened(self) -> Self {
        let margin = if self.high.abs() > 1e-100 { 0.1 * self.high.abs() } else { 1.0 };
        if self.is_point() { self.padded(margin) } else { self }
    }

    /// 0 at the low end and 1 at the high end.
    pub fn fraction(self, value: f64) -> f64 {
        (value - self.low) / self.span()
    }

    /// The closest ticks, 1, 2 or 5 times a power of ten apart, whose labels have room along so many `pixels`.
    pub fn ticks(self, pixels: f64, whole: bool, room: impl Fn(&str) -> f64) -> Vec<(f64, String)> {
        let finest = if whole { (magnitude(self.span()) - 1).max(0) } else { magnitude(self.span()) - 1 };
        let steps = (finest..finest + 3).flat_map(|place| [1.0, 2.0, 5.0].map(|digit| (digit, place)));
        let mut closer = Vec::new();
        for (digit, place) in steps {
            let step = digit * 10f64.powi(place);
            let multiples = (self.low / step - 1e-6).ceil() as i64..=(self.high / step + 1e-6).floor() as i64;
            let label = |value: f64| if value == 0.0 { "0".into() } else { to_place(value, place) };
            let ticks: Vec<_> = multiples.take(101).map(|i| i as f64 * step).map(|at| (at, label(at))).collect();
            if ticks.is_empty() {
                break;
            }
            if ticks.iter().all(|(_, label)| room(label) <= pixels * step / self.span()) {
                return ticks;
            }
            closer = ticks;
        }
        closer.into_iter().take(1).collect()
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn map_coordinates_are_written_out() {
        let ticks = Axis { low: 4_011_730.0, high: 4_013_310.0 }.ticks(300.0, false, |_| 70.0);
        let labels: Vec<_> = ticks.iter().map(|(_, label)| label).collect();
        assert_eq!(labels, ["4,012,000", "4,012,500", "4,013,000"]);
    }

    #[test]
    fn labels_read_back_as_their_positions_and_have_room() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for _ in 0..2000 {
            let span = 10f64.powf(rng.random_range(-9.0..9.0));
            let low = span * rng.random_range(-1.0..1.0) * 10f64.powf(rng.random_range(0.0..5.0));
            let axis = Axis { low, high: low + span };
            let ticks = axis.ticks(400.0, false, |_| 60.0);
            assert!(ticks.len() >= 2, "{low} + {span}");
            assert!(400.0 * (ticks[1].0 - ticks[0].0) / span > 59.9);
            for (at, label) in ticks {
                let read: f64 = label.replace(',', "").replace('−', "-").parse().unwrap();
                assert!((read - at).abs() < 1e-6 * span, "{label} at {at}");
                assert!((-1e-5..1.00001).contains(&axis.fraction(at)));
            }
        }
    }
}
