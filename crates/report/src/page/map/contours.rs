//! The lines along which a model's state is level.

use std::fmt::Write;

use maud::{Markup, html};

use super::raster::{PixelGrid, Raster};
use super::view::View;
use crate::page::chart::axis::{Axis, TickValues};
use crate::page::chart::plot::draw_at;

/// The state is sampled on a grid of squares that are this many pixels wide.
const PITCH: f64 = 5.0;
const LEVELS: f64 = 12.0;
/// A level's label keeps this many pixels from the others, and from what else the map names.
const CLEARANCE: f64 = 36.0;

type Place = [f64; 2];

/// Draws the contours of the `state` on a mesh, with labels that keep clear of the `taken` places. A state that is level
/// everywhere has none.
pub fn draw(view: &View, mesh: &fem::Mesh, state: &[f64], mut taken: Vec<Place>) -> Option<Markup> {
    let size = view.size.map(|length| ((length / PITCH) as usize).max(2));
    let raster = Raster::new(mesh, state, &PixelGrid { shown: view.shown, window: view.window, size });
    let range = Axis::around(raster.values());
    if range.span() <= 1e-9 * range.high.abs() {
        return None;
    }
    let mut lines = String::new();
    let mut labels = Vec::new();
    for level in range.ticks(LEVELS, TickValues::Any, |_| 1.0) {
        let segments = segments(&raster, level.value);
        for [[x, y], [to_x, to_y]] in &segments {
            let scaled = [x, y, to_x, to_y].map(|share| (1000.0 * share).round());
            write!(lines, "M{} {}L{} {}", scaled[0], scaled[1], scaled[2], scaled[3]).expect("a string takes any text");
        }
        if let Some(place) = free_place(view, &segments, &taken) {
            taken.push(place);
            labels.push(draw_at(place, html! { text.level y="3" { (level.label) } }));
        }
    }
    Some(html! {
        svg viewBox="0 0 1000 1000" preserveAspectRatio="none" { path.contour d=(lines) {} }
        @for label in labels { (label) }
    })
}

/// Returns the place on a contour that is nearest to the middle of its list, and clear of the `taken` ones.
fn free_place(view: &View, segments: &[[Place; 2]], taken: &[Place]) -> Option<Place> {
    let (before, after) = segments.split_at(segments.len() / 2);
    let is_clear = |place: &Place, other: &Place| {
        ((place[0] - other[0]) * view.size[0]).hypot((place[1] - other[1]) * view.size[1]) > CLEARANCE
    };
    let places = after.iter().chain(before.iter().rev()).map(|segment| segment[0]);
    places.into_iter().find(|place| taken.iter().all(|other| is_clear(place, other)))
}

/// Returns the pieces of one contour, by marching squares between the centres of the pixels.
fn segments(raster: &Raster, level: f64) -> Vec<[Place; 2]> {
    let [width, height] = raster.size;
    let mut segments = Vec::new();
    for row in 1..height {
        for column in 1..width {
            let corners = [[column - 1, row - 1], [column, row - 1], [column, row], [column - 1, row]];
            let crossings = (0..4).filter_map(|side| crossing(raster, [corners[side], corners[(side + 1) % 4]], level));
            segments.extend(crossings.collect::<Vec<_>>().as_chunks().0);
        }
    }
    segments
}

/// Returns the place between two pixels at which the values pass the level, if they do.
fn crossing(raster: &Raster, [one, other]: [[usize; 2]; 2], level: f64) -> Option<Place> {
    let start = raster.pixels[one[1] * raster.size[0] + one[0]]?;
    let end = raster.pixels[other[1] * raster.size[0] + other[0]]?;
    if (start < level) == (end < level) {
        return None;
    }
    let share = (level - start) / (end - start);
    let along = |axis: usize| one[axis] as f64 + share * (other[axis] as f64 - one[axis] as f64);
    Some([0, 1].map(|axis| (along(axis) + 0.5) / raster.size[axis] as f64))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_contour_of_a_cone_is_a_whole_circle() {
        let mesh = fem::Mesh::rectangle([1.0; 2], [60, 60]).unwrap();
        let cone: Vec<f64> = mesh.vertices().map(|point| (point[0] - 0.4).hypot(point[1] - 0.6)).collect();
        let grid = PixelGrid { shown: [0, 1], window: [Axis { low: 0.0, high: 1.0 }; 2], size: [50, 40] };
        let segments = segments(&Raster::new(&mesh, &cone, &grid), 0.3);
        // Places count from the top.
        assert!(segments.iter().flatten().all(|[x, y]| ((x - 0.4).hypot(y - 0.4) - 0.3).abs() < 1e-3));
        let length: f64 = segments.iter().map(|[a, b]| (a[0] - b[0]).hypot(a[1] - b[1])).sum();
        approx::assert_relative_eq!(length, 0.6 * std::f64::consts::PI, max_relative = 5e-3);
    }
}
