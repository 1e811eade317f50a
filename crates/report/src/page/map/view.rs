//! The geometry of one panel of a map: which coordinates it shows, over what range, and at what size.

use crate::magnitude::magnitude;
use crate::page::chart::axis::Axis;
use crate::page::chart::plot::WIDE;

pub const AXIS_NAMES: [&str; 3] = ["x", "y", "z"];
/// A panel is at most this many pixels high.
const GREATEST_HEIGHT: f64 = 540.0;
/// A domain whose sides differ by more than this factor would show nothing at true scale, so it is stretched.
const MOST_SLENDER: f64 = 10.0;

/// A view of the domain along one of its axes. Each array holds the horizontal entry and then the vertical one.
pub struct View {
    /// The two coordinates that the panel shows, where x is 0, y is 1 and z is 2.
    pub shown: [usize; 2],
    /// The range of each coordinate that the panel covers.
    pub window: [Axis; 2],
    /// The panel's width and height on a wide screen, in pixels.
    pub size: [f64; 2],
    /// The factor by which each axis is drawn longer than true scale.
    pub stretch: [f64; 2],
    /// Whether the domain has one dimension, so that the vertical axis means nothing.
    pub is_line: bool,
}

impl View {
    /// Fits a view around a domain. `extent` holds the range of each of the domain's coordinates.
    pub fn new(extent: &[Axis], shown: [usize; 2]) -> Self {
        let ranges = shown.map(|coordinate| extent.get(coordinate).copied().unwrap_or(Axis::ZERO));
        let longest = longest_side(ranges);
        let horizontal = Side::new(ranges[0], longest);
        let vertical = Side::new(ranges[1], longest);

        let width = horizontal.stretched_length();
        let height = vertical.stretched_length();
        let pixels_per_unit = (WIDE.greatest_width / width).min(GREATEST_HEIGHT / height);
        Self {
            shown,
            window: [horizontal.window, vertical.window],
            size: [width * pixels_per_unit, height * pixels_per_unit],
            stretch: [horizontal.stretch, vertical.stretch],
            is_line: extent.len() == 1,
        }
    }

    /// Returns the place on the panel at which a position is drawn.
    pub fn place(&self, position: &[f64]) -> [f64; 2] {
        [self.fraction_along(0, position), 1.0 - self.fraction_along(1, position)]
    }

    /// Returns the column and the row of the square that holds a place, in a grid of squares `pitch` pixels wide.
    pub fn grid_square(&self, place: [f64; 2], pitch: f64) -> [i64; 2] {
        let [x, y] = place;
        let [width, height] = self.size;
        [(x * width / pitch) as i64, (y * height / pitch) as i64]
    }

    /// Returns how far along one side of the panel a position lies, which is half way if it lacks that coordinate.
    fn fraction_along(&self, side: usize, position: &[f64]) -> f64 {
        match position.get(self.shown[side]) {
            Some(&value) => self.window[side].fraction(value),
            None => 0.5,
        }
    }
}

/// Returns the coordinate along which a view looks, given the two that it shows.
pub fn hidden_coordinate(shown: [usize; 2]) -> usize {
    3 - shown[0] - shown[1]
}

/// The horizontal or the vertical side of a view.
struct Side {
    window: Axis,
    stretch: f64,
}

impl Side {
    /// Makes the side that covers `range` with a margin, in a view whose longer side covers the length `longest`.
    fn new(range: Axis, longest: f64) -> Self {
        let range = if range.is_point() { range.padded(longest / 16.0) } else { range };
        let stretch = stretch_for(longest / range.span());
        Self { window: range.padded(0.03 * longest / stretch), stretch }
    }

    fn stretched_length(&self) -> f64 {
        self.window.span() * self.stretch
    }
}

/// Returns the length of the longer range, or a length that suits the coordinates if both ranges are points.
fn longest_side(ranges: [Axis; 2]) -> f64 {
    let lengths = ranges.into_iter().filter(|range| !range.is_point()).map(Axis::span);
    match lengths.reduce(f64::max) {
        Some(longest) => longest,
        None => ranges[0].widened_if_point().span().max(ranges[1].widened_if_point().span()),
    }
}

/// Returns the factor by which to stretch a side that is `slenderness` times shorter than the longest.
///
/// The factor is 1, 2 or 5 times a power of ten, and makes the side at most a third as long as the longest.
fn stretch_for(slenderness: f64) -> f64 {
    if slenderness > MOST_SLENDER {
        let limit = slenderness / 3.0;
        let power = 10f64.powi(magnitude(limit));
        let digit = [5.0, 2.0].into_iter().find(|digit| digit * power <= limit).unwrap_or(1.0);
        digit * power
    } else {
        1.0
    }
}
