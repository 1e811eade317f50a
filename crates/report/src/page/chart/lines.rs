//! Line charts of utilities against a count, such as the round of a search or the budget.

use maud::{Markup, html};

use super::axis::{Axis, TickValues};
use super::plot::{Axes, LAYOUTS, Point, css_percent, x_ticks, x_title};
use crate::numbers::number;

/// A chart is this many pixels high.
const HEIGHT: f64 = 190.0;
/// A longer series is thinned to this many points.
const MOST_POINTS: usize = 400;
/// A longer series is drawn as a line alone, without a dot at each point.
const MOST_MARKED_POINTS: usize = 40;
/// The CSS classes that give each series its colour.
const SERIES_CLASSES: [&str; 2] = ["first", "second"];

/// One line of a chart.
pub struct Series<'a> {
    name: &'a str,
    points: Vec<Point>,
}

impl<'a> Series<'a> {
    /// Makes a series of the points that have a finite height, thinned evenly if they are too many to draw.
    pub fn new(name: &'a str, mut points: Vec<Point>) -> Self {
        points.retain(|point| point.y.is_finite());
        if points.len() <= MOST_POINTS {
            return Self { name, points };
        }
        let last = points.len() - 1;
        let thinned = (0..MOST_POINTS).map(|i| points[i * last / (MOST_POINTS - 1)]).collect();
        Self { name, points: thinned }
    }
}

/// Draws one or two series over whole numbers. Nothing is drawn unless the first series has at least two points.
pub fn line_chart(x_name: &str, y_name: &str, all_series: &[Series]) -> Markup {
    if all_series.first().is_none_or(|first| first.points.len() < 2) {
        return html! {};
    }
    let points = all_series.iter().flat_map(|series| &series.points);
    let x_range = Axis::around(points.clone().map(|point| point.x));
    let y_range = Axis::around(points.map(|point| point.y));
    let axes = Axes::with_margins(x_range, y_range, 0.1);
    html! {
        figure {
            (legend(y_name, all_series))
            .plot.lines style={ "height:" (HEIGHT) "px" } {
                svg role="img" aria-label={ (y_name) " against " (x_name) } {
                    (axes.grid(HEIGHT, 28.0))
                    @for layout in LAYOUTS {
                        g class=(layout.class) { (x_ticks(axes.x, layout.least_width, TickValues::WholeNumbers)) }
                    }
                    (x_title(x_name))
                    // In reverse, so that the first series lies on top.
                    @for (series, class) in all_series.iter().zip(SERIES_CLASSES).rev() {
                        g class=(class) { (line(series, axes, x_name)) }
                    }
                }
            }
        }
    }
}

fn legend(y_name: &str, all_series: &[Series]) -> Markup {
    html! {
        .legend {
            b { (y_name) }
            @for (series, class) in all_series.iter().zip(SERIES_CLASSES) {
                span {
                    svg class=(class) width="26" height="14" { path.line d="M0 7h26" {} }
                    (series.name)
                }
            }
        }
    }
}

fn line(series: &Series, axes: Axes, x_name: &str) -> Markup {
    html! {
        svg viewBox="0 0 1 1" preserveAspectRatio="none" {
            polyline.line points=(axes.svg_points(&series.points)) {}
        }
        @if series.points.len() <= MOST_MARKED_POINTS {
            @for &point in &series.points {
                @let [x, y] = axes.place(point).map(css_percent);
                circle cx=(x) cy=(y) r="4" {
                    title { (x_name) " " (point.x) ": " (number(point.y)) }
                }
            }
        }
    }
}
