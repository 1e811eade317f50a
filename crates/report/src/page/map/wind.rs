//! The arrows that show a model's velocity on a map.

use std::collections::BTreeMap;

use maud::{Markup, html};

use super::view::View;
use crate::page::chart::plot::draw_at;
use crate::page::scene::Field;

/// Arrows are about this many pixels apart on a wide screen.
const PITCH: f64 = 30.0;
/// The arrow for the greatest speed is this many pixels long.
const LONGEST: f64 = 22.0;

/// The sums over the vertices in one square of the grid of arrows.
#[derive(Default)]
struct SquareSums {
    vertex_count: f64,
    place: [f64; 2],
    /// The sum of the velocities to the right and upwards, as shares of the greatest speed.
    velocity: [f64; 2],
}

/// Returns the greatest speed at any vertex, or `None` if nothing moves.
pub fn greatest_speed(field: &Field) -> Option<f64> {
    let vectors = field.velocity?.chunks_exact(field.mesh.dimension());
    let greatest = vectors.map(length).reduce(f64::max)?;
    if greatest.is_normal() { Some(greatest) } else { None }
}

fn length(vector: &[f64]) -> f64 {
    vector.iter().copied().fold(0.0, f64::hypot)
}

/// Draws one arrow in each square of a grid. It shows the mean velocity of the square's vertices, at their centre.
pub fn arrows(view: &View, field: &Field) -> Markup {
    let Some(velocity) = field.velocity else { return html! {} };
    let Some(fastest) = greatest_speed(field) else { return html! {} };
    let vectors = velocity.chunks_exact(field.mesh.dimension());
    let mut squares: BTreeMap<[i64; 2], SquareSums> = BTreeMap::new();
    for (vertex, vector) in field.mesh.vertices().zip(vectors) {
        let place = view.place(vertex);
        let sums = squares.entry(view.grid_square(place, PITCH)).or_default();
        sums.vertex_count += 1.0;
        for side in 0..2 {
            sums.place[side] += place[side];
            sums.velocity[side] += vector[view.shown[side]] / fastest;
        }
    }
    html! {
        g.wind {
            @for sums in squares.values() { (arrow(view, sums)) }
        }
    }
}

/// Draws the arrow of one square, unless it would be too short to see.
fn arrow(view: &View, sums: &SquareSums) -> Markup {
    let place = sums.place.map(|sum| sum / sums.vertex_count);
    let [right, up] = sums.velocity.map(|sum| sum / sums.vertex_count);
    // The length goes by the root of the speed, so that slow parts still show their direction.
    let half = LONGEST * right.hypot(up).sqrt() / 2.0;
    let dx = right * view.size[0] / view.window[0].span();
    let dy = -up * view.size[1] / view.window[1].span();
    let rotation = format!("rotate({:.0})", dy.atan2(dx).to_degrees());
    let outline = format!("M-{half:.0} 0H{half:.0}m-3-2l3 2-3 2");
    if half >= 1.5 {
        draw_at(place, html! { path transform=(rotation) d=(outline) {} })
    } else {
        html! {}
    }
}
