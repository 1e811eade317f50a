//! The section on what each sensor of the design is expected to read over time.

use maud::{Markup, html};
use study::results::Record;

use super::parts::section;
use crate::page::chart::axis::{Axis, TickValues};
use crate::page::chart::plot::{Axes, Point, css_percent, x_ticks, x_title};
use crate::page::text::name;

/// A record's plot is this many pixels high.
const HEIGHT: f64 = 120.0;
/// A record's ticks are spaced for a plot that is this many pixels wide.
const WIDTH: f64 = 220.0;
/// A longer record is thinned to about this many points.
const MOST_POINTS: usize = 200;
/// A longer record is drawn as a line alone, without a dot at each reading.
const MOST_MARKED_POINTS: usize = 20;

/// A record's mean, and the curves one standard deviation below and above it, all at the same times.
struct Band {
    lower: Vec<Point>,
    mean: Vec<Point>,
    upper: Vec<Point>,
}

impl Band {
    fn of(record: &Record) -> Self {
        Self { lower: curve(record, -1.0), mean: curve(record, 0.0), upper: curve(record, 1.0) }
    }

    /// Returns the band's boundary, forwards along the top and back along the bottom.
    fn outline(&self) -> Vec<Point> {
        self.upper.iter().chain(self.lower.iter().rev()).copied().collect()
    }
}

pub fn render(records: &[Record]) -> Markup {
    if records.is_empty() {
        return html! {};
    }
    let body = html! {
        p {
            "The mean of each record under the prior, in a band of one standard deviation, without the noise. "
            "A sensor tells most where its band is wide beside that noise."
        }
        .records {
            @for record in records { (plot(record)) }
        }
    };
    section("records", "What the sensors are expected to read", body)
}

/// Returns the curve that lies `deviations` standard deviations above a record's mean, thinned if the record is long.
fn curve(record: &Record, deviations: f64) -> Vec<Point> {
    let count = record.times.len();
    let stride = count.div_ceil(MOST_POINTS);
    let mut points = Vec::new();
    for index in 0..count {
        let is_last = index + 1 == count;
        if index.is_multiple_of(stride) || is_last {
            points.push(Point { x: record.times[index], y: record.mean[index] + deviations * record.std[index] });
        }
    }
    points
}

fn plot(record: &Record) -> Markup {
    let band = Band::of(record);
    let time_range = Axis::around(record.times.iter().copied());
    let value_range = Axis::around(band.lower.iter().chain(&band.upper).map(|point| point.y));
    let axes = Axes::with_margins(time_range, value_range, 0.08);
    html! {
        figure {
            h3 { (name(&record.name)) }
            .plot.lines style={ "height:" (HEIGHT) "px" } {
                svg role="img" aria-label="A record against time" {
                    (axes.grid(HEIGHT, 24.0))
                    (x_ticks(axes.x, WIDTH, TickValues::Any))
                    (x_title("Time"))
                    g.first {
                        svg viewBox="0 0 1 1" preserveAspectRatio="none" {
                            polygon.band points=(axes.svg_points(&band.outline())) {}
                            polyline.line points=(axes.svg_points(&band.mean)) {}
                        }
                        @if record.times.len() <= MOST_MARKED_POINTS { (dots(&band, axes)) }
                    }
                }
            }
        }
    }
}

/// Draws a dot at each reading. A single reading also gets an error bar, since its band has no width.
fn dots(band: &Band, axes: Axes) -> Markup {
    html! {
        @for (index, &mean) in band.mean.iter().enumerate() {
            @let [x, y] = axes.place(mean).map(css_percent);
            @if band.mean.len() == 1 {
                @let [_, top] = axes.place(band.upper[index]).map(css_percent);
                @let [_, bottom] = axes.place(band.lower[index]).map(css_percent);
                line.line x1=(x) x2=(x) y1=(top) y2=(bottom) {}
            }
            circle cx=(x) cy=(y) r="2.5" {}
        }
    }
}
