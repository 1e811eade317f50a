//! The frame, lines, bars and tables that the sections share.
//!
//! Positions are percentages and sizes are pixels, so a chart fits any screen while its text keeps its size.

use maud::{Markup, html};

use super::axis::Axis;
use super::text::{count, number, share};

/// For each CSS class that `style.css` shows in turn, the least and greatest width of a full-width plot.
pub const LAYOUTS: [(&str, [f64; 2]); 2] = [("narrow", [260.0, 560.0]), ("wide", [540.0, 720.0])];
const LINE_CHART_HEIGHT: f64 = 190.0;
const MOST_POINTS: usize = 400;
const MOST_MARKED_POINTS: usize = 40;
const MOST_ROWS: usize = 60;

pub fn css_percent(fraction: f64) -> String {
    format!("{:.2}%", 100.0 * fraction)
}

pub fn tick_room(label: &str) -> f64 {
    6.5 * label.chars().count() as f64 + 24.0
}

/// Moves the origin to a point given as fractions from the top left.
pub fn at([x, y]: [f64; 2], content: Markup) -> Markup {
    html! { svg x=(css_percent(x)) y=(css_percent(y)) { (content) } }
}

pub fn x_ticks(axis: Axis, pixels: f64, whole: bool) -> Markup {
    html! {
        @for (value, label) in axis.ticks(pixels, whole, tick_room) {
            (at([axis.fraction(value), 1.0], html! { path.tick d="M0 0v4" {} text y="17" { (label) } }))
        }
    }
}

pub fn x_title(title: &str) -> Markup {
    html! { text x="50%" y="100%" dy="35" { (title) } }
}

pub struct Series<'a> {
    pub name: &'a str,
    pub points: Vec<[f64; 2]>,
}

/// One or two series over whole numbers. Nothing is drawn unless the first has two points.
pub fn lines(x_name: &str, y_name: &str, mut series: Vec<Series>) -> Markup {
    for Series { points, .. } in &mut series {
        points.retain(|point| point[1].is_finite());
        if points.len() > MOST_POINTS {
            *points = (0..MOST_POINTS).map(|i| points[i * (points.len() - 1) / (MOST_POINTS - 1)]).collect();
        }
    }
    if series.first().is_none_or(|first| first.points.len() < 2) {
        return html! {};
    }
    let [x, y] = [(0, 0.03), (1, 0.1)].map(|(index, margin)| {
        let axis = Axis::around(series.iter().flat_map(|each| &each.points).map(|point| point[index])).opened();
        axis.padded(margin * axis.span())
    });
    let place = |point: &[f64; 2]| [x.fraction(point[0]), 1.0 - y.fraction(point[1])];
    let path =
        |points: &[[f64; 2]]| -> String { points.iter().map(place).map(|[x, y]| format!("{x:.4},{y:.4} ")).collect() };
    let styled = || series.iter().zip(["first", "second"]);
    html! {
        figure {
            .legend {
                b { (y_name) }
                @for (each, class) in styled() {
                    span { svg class=(class) width="26" height="14" { path.line d="M0 7h26" {} } (each.name) }
                }
            }
            .plot.lines style={ "height:" (LINE_CHART_HEIGHT) "px" } {
                svg role="img" aria-label={ (y_name) " against " (x_name) } {
                    @for (value, label) in y.ticks(LINE_CHART_HEIGHT, false, |_| 28.0) {
                        @let height = css_percent(1.0 - y.fraction(value));
                        line.grid x2="100%" y1=(height) y2=(height) {}
                        text.end x="-6" y=(height) dy="4" { (label) }
                    }
                    line.tick x2="100%" y1="100%" y2="100%" {}
                    @for (class, [width, _]) in LAYOUTS { g class=(class) { (x_ticks(x, width, true)) } }
                    (x_title(x_name))
                    @for (each, class) in styled().rev() {
                        g class=(class) {
                            svg viewBox="0 0 1 1" preserveAspectRatio="none" {
                                polyline.line points=(path(&each.points)) {}
                            }
                            @for point in each.points.iter().filter(|_| each.points.len() <= MOST_MARKED_POINTS) {
                                @let [x, y] = place(point).map(css_percent);
                                circle cx=(x) cy=(y) r="4" {
                                    title { (x_name) " " (point[0]) ": " (number(point[1])) }
                                }
                            }
                        }
                    }
                }
            }
        }
    }
}

/// A table cell with a bar from zero, as long as `value` is a part of `full`.
pub fn bar(value: f64, full: f64, strong: bool, label: &str) -> Markup {
    let length = share(value, full).unwrap_or(0.0).clamp(0.0, 1.0);
    html! {
        td.bar { div {
            span { (label) }
            @if full > 0.0 { span.track { i.strong[strong] style={ "width:" (css_percent(length)) } {} } }
        } }
    }
}

/// A table of the first rows, each given as its cells. A heading that starts with `>` is set to the right.
pub fn table(headings: &[&str], rows: impl ExactSizeIterator<Item = Markup>) -> Markup {
    let left_out = rows.len().saturating_sub(MOST_ROWS);
    html! {
        .scroll { table {
            thead { tr { @for heading in headings {
                th.right[heading.starts_with('>')] { (heading.trim_start_matches('>')) }
            } } }
            tbody { @for row in rows.take(MOST_ROWS) { tr { (row) } } }
        } }
        @if left_out > 0 { p.note { "The output folder's files hold " (count(left_out, "more row")) "." } }
    }
}

pub fn section(id: &str, heading: &str, body: Markup) -> Markup {
    html! { section id=(id) { h2 { (heading) } (body) } }
}
