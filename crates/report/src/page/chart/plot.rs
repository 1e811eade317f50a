//! The pieces of SVG that every plot is made of.
//!
//! A *place* is a position on a plot, as fractions `[x, y]` of its width and height from the top left corner.

use maud::{Markup, html};

use super::axis::{Axis, TickValues};

/// A range of screen widths. A plot has ticks and labels for each layout, and `style.css` shows one set at a time.
#[derive(Clone, Copy)]
pub struct Layout {
    /// The CSS class of the elements that are shown in this layout alone.
    pub class: &'static str,
    /// The least width of a full-width plot, in pixels.
    pub least_width: f64,
    /// The greatest width of a full-width plot, in pixels.
    pub greatest_width: f64,
}

pub const NARROW: Layout = Layout { class: "narrow", least_width: 260.0, greatest_width: 560.0 };
pub const WIDE: Layout = Layout { class: "wide", least_width: 540.0, greatest_width: 720.0 };
pub const LAYOUTS: [Layout; 2] = [NARROW, WIDE];

/// A point of a graph, in the units of its axes.
#[derive(Clone, Copy)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

/// The two axes of a graph.
#[derive(Clone, Copy)]
pub struct Axes {
    pub x: Axis,
    pub y: Axis,
}

impl Axes {
    /// Makes axes for data in these ranges. `y_margin` is the room above and below them, as a share of their range.
    pub fn with_margins(x_range: Axis, y_range: Axis, y_margin: f64) -> Self {
        let x = x_range.widened_if_point();
        let y = y_range.widened_if_point();
        Self { x: x.padded(0.03 * x.span()), y: y.padded(y_margin * y.span()) }
    }

    /// Returns the place at which a point is drawn.
    pub fn place(self, point: Point) -> [f64; 2] {
        [self.x.fraction(point.x), 1.0 - self.y.fraction(point.y)]
    }

    /// Writes the `points` attribute of a polyline or a polygon, for a view box that is the unit square.
    pub fn svg_points(self, points: &[Point]) -> String {
        let mut text = String::new();
        for &point in points {
            let [x, y] = self.place(point);
            text.push_str(&format!("{x:.4},{y:.4} "));
        }
        text
    }

    /// Draws the horizontal grid lines with their labels, and the base line. Both lengths are in pixels.
    pub fn grid(self, plot_height: f64, least_spacing: f64) -> Markup {
        html! {
            @for tick in self.y.ticks(plot_height, TickValues::Any, |_| least_spacing) {
                @let height = css_percent(1.0 - self.y.fraction(tick.value));
                line.grid x2="100%" y1=(height) y2=(height) {}
                text.end x="-6" y=(height) dy="4" { (tick.label) }
            }
            line.tick x2="100%" y1="100%" y2="100%" {}
        }
    }
}

pub fn css_percent(fraction: f64) -> String {
    format!("{:.2}%", 100.0 * fraction)
}

/// Returns the pixels that a tick's label needs along its axis, with the space between it and the next.
pub fn label_room(label: &str) -> f64 {
    6.5 * label.chars().count() as f64 + 24.0
}

/// Draws `content` with its origin at a place on the plot.
pub fn draw_at(place: [f64; 2], content: Markup) -> Markup {
    let [x, y] = place;
    html! { svg x=(css_percent(x)) y=(css_percent(y)) { (content) } }
}

/// Draws labelled ticks under a plot that is `pixels` wide.
pub fn x_ticks(axis: Axis, pixels: f64, values: TickValues) -> Markup {
    html! {
        @for tick in axis.ticks(pixels, values, label_room) {
            @let mark = html! { path.tick d="M0 0v4" {} text y="17" { (tick.label) } };
            (draw_at([axis.fraction(tick.value), 1.0], mark))
        }
    }
}

pub fn x_title(title: &str) -> Markup {
    html! { text x="50%" y="100%" dy="35" { (title) } }
}
