//! A velocity as arrows on a map.

use std::collections::BTreeMap;

use maud::{Markup, html};

use super::chart::at;
use super::scene::Field;
use super::view::View;

/// Between arrows, and of the longest, in pixels on a wide screen.
const PITCH: f64 = 30.0;
const LONGEST: f64 = 22.0;

/// `None` where nothing moves.
pub fn greatest_speed(field: &Field) -> Option<f64> {
    let speeds = field
        .velocity?
        .chunks_exact(field.mesh.dimension())
        .map(|vector| vector.iter().fold(0.0, |sum: f64, v| sum.hypot(*v)));
    speeds.reduce(f64::max).filter(|speed| speed.is_normal())
}

/// One for each square of a grid: the mean over its vertices, at their centre.
pub fn arrows(view: &View, field: Option<&Field>) -> Markup {
    let Some((field, fastest)) = field.and_then(|field| Some((field, greatest_speed(field)?))) else { return html! {} };
    let mut squares: BTreeMap<[i64; 2], [f64; 5]> = BTreeMap::new();
    for (vertex, vector) in
        field.mesh.vertices().zip(field.velocity.unwrap_or_default().chunks_exact(field.mesh.dimension()))
    {
        let ([x, y], [along, up]) = (view.place(vertex), view.shown.map(|axis| vector[axis] / fastest));
        let sums =
            squares.entry([x * view.size[0], y * view.size[1]].map(|pixels| (pixels / PITCH) as i64)).or_default();
        sums.iter_mut().zip([1.0, x, y, along, up]).for_each(|(sum, term)| *sum += term);
    }
    html! { g.wind { @for [count, sums @ ..] in squares.into_values() { (arrow(view, sums.map(|sum| sum / count))) } } }
}

fn arrow(view: &View, [x, y, along, up]: [f64; 4]) -> Markup {
    // By the root of the speed, so that slow parts still show their way.
    let half = LONGEST * along.hypot(up).sqrt() / 2.0;
    let [dx, dy] = [(0, along), (1, -up)].map(|(i, component)| component * view.size[i] / view.window[i].span());
    let turn = format!("rotate({:.0})", dy.atan2(dx).to_degrees());
    html! { @if half >= 1.5 { (at([x, y], html! { path transform=(turn) d=(format!("M-{half:.0} 0H{half:.0}m-3-2l3 2-3 2")) {} })) } }
}
