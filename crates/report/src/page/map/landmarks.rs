//! The outline, the rivers, the wells and whatever else a map shows for its reader to find their way by.

use std::collections::BTreeSet;
use std::fmt::Write;

use maud::{Markup, html};
use study::results::{Landmark, LandmarkKind};

use super::labels::NamedMark;
use super::view::View;
use crate::page::chart::plot::draw_at;

const MOST_NAMED: usize = 12;
/// A line leaves out the vertices that lie within this many pixels of the last one drawn.
const SHORTEST_STEP: f64 = 1.5;
/// A map draws at most this many of the layers' points.
const MOST_POINTS: usize = 500;

/// How one kind of landmark looks.
struct Look {
    class: &'static str,
    legend: &'static str,
    /// The SVG path of its mark, where it is a point.
    mark: &'static str,
}

fn look(kind: LandmarkKind) -> Look {
    const DOT: &str = "M-2-2h4v4h-4Z";
    let (class, legend, mark) = match kind {
        LandmarkKind::Zone => ("zone", "zone", DOT),
        LandmarkKind::Outline => ("outline", "outline", DOT),
        LandmarkKind::Flux => ("flux", "given flow", DOT),
        LandmarkKind::Water => ("water", "river or fixed level", DOT),
        LandmarkKind::Well => ("well", "pumped well", "M-6 0a6 6 0 1 0 12 0a6 6 0 1 0-12 0M-3.5 0h7M0-3.5v7"),
        LandmarkKind::Forecast => ("forecast", "forecast", "M0-8L7 0L0 8L-7 0Z"),
        _ => ("layer", "map layer", DOT),
    };
    Look { class, legend, mark }
}

/// Draws the lines, and then the points. A forecast's band lies under the river that it is about.
pub fn draw(view: &View, landmarks: &[Landmark]) -> Markup {
    let mut in_order: Vec<&Landmark> = landmarks.iter().collect();
    in_order.sort_by_key(|landmark| (landmark.kind != LandmarkKind::Forecast, landmark.kind));
    let mut points: Vec<_> = in_order.iter().flat_map(|landmark| points(view, landmark)).collect();
    points.sort_by_key(|(kind, _)| *kind);
    html! {
        svg.landmarks viewBox="0 0 1000 1000" preserveAspectRatio="none" {
            @for landmark in in_order {
                @let path = lines(view, landmark);
                @if !path.is_empty() { path class=(look(landmark.kind).class) d=(path) {} }
            }
        }
        @for &(kind, place) in &points[points.len().saturating_sub(MOST_POINTS)..] { (draw_at(place, mark(kind))) }
    }
}

fn mark(kind: LandmarkKind) -> Markup {
    let Look { class, mark, .. } = look(kind);
    html! { path class={ "spot " (class) } d=(mark) {} }
}

fn is_shown(place: &[f64; 2]) -> bool {
    place.iter().all(|share| (0.0..=1.0).contains(share))
}

fn points(view: &View, landmark: &Landmark) -> Vec<(LandmarkKind, [f64; 2])> {
    let places = landmark.paths.iter().filter(|path| path.len() == 1).map(|path| view.place(&path[0]));
    places.filter(is_shown).map(|place| (landmark.kind, place)).collect()
}

/// Writes the SVG path of a landmark's lines, without the detail that no screen can show or that lies off the map.
fn lines(view: &View, landmark: &Landmark) -> String {
    let mut text = String::new();
    for path in landmark.paths.iter().filter(|path| path.len() > 1) {
        let places: Vec<[f64; 2]> = path.iter().map(|position| view.place(position)).collect();
        let mut last: Option<[f64; 2]> = None;
        for (index, &[x, y]) in places.iter().enumerate() {
            let around = &places[index.saturating_sub(1)..(index + 2).min(places.len())];
            let is_beyond = |axis: usize| around.iter().all(|p| p[axis] < 0.0) || around.iter().all(|p| p[axis] > 1.0);
            let step = last.map_or(f64::MAX, |[a, b]| ((x - a) * view.size[0]).hypot((y - b) * view.size[1]));
            if is_beyond(0) || is_beyond(1) {
                last = None;
            } else if step >= SHORTEST_STEP || index + 1 == places.len() {
                let command = if last.is_some() { 'L' } else { 'M' };
                write!(text, "{command}{:.1} {:.1}", 1000.0 * x, 1000.0 * y).expect("a string takes any text");
                last = Some([x, y]);
            }
        }
    }
    text
}

/// Returns where to name the forecasts, the rivers and the layers' shapes, in that order.
pub fn named<'a>(view: &View, landmarks: &'a [Landmark]) -> Vec<NamedMark<'a>> {
    let mut in_order: Vec<&Landmark> = landmarks.iter().filter(|landmark| !landmark.name.is_empty()).collect();
    in_order.sort_by_key(|landmark| std::cmp::Reverse(landmark.kind));
    let marks = in_order.into_iter().filter_map(|landmark| {
        let longest = landmark.paths.iter().max_by_key(|path| path.len())?;
        let places: Vec<_> = longest.iter().map(|position| view.place(position)).filter(is_shown).collect();
        // A forecast may lie along a river, so the two are named at different places.
        let thirds = if landmark.kind == LandmarkKind::Forecast { 1 } else { 2 };
        Some(NamedMark { name: &landmark.name, place: *places.get(places.len() * thirds / 3)? })
    });
    marks.take(MOST_NAMED).collect()
}

/// Draws the legend's entries for the kinds that are on the map.
pub fn legend(landmarks: &[Landmark]) -> Markup {
    let shapes =
        landmarks.iter().flat_map(|landmark| landmark.paths.iter().map(|path| (landmark.kind, path.len() == 1)));
    html! {
        @for (kind, is_point) in shapes.collect::<BTreeSet<_>>() {
            span {
                svg.landmarks width="22" height="18" viewBox="-11 -9 22 18" {
                    @if is_point { (mark(kind)) } @else { path class=(look(kind).class) d="M-11 0h22" {} }
                }
                (look(kind).legend)
            }
        }
    }
}
