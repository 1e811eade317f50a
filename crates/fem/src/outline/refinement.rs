//! Ruppert's refinement: a triangle that is too large or too thin gets a vertex at the centre of its circumcircle,
//! unless that would crowd a border, which is then split instead.
//!
//! `spade`'s own refinement knows only one size, and takes every constraint for the edge of a hole.

use std::collections::VecDeque;

use spade::Triangulation;
use spade::handles::FixedVertexHandle;

use super::error::Error;
use super::geometry::{Point, between, centroid, distance, dot_at, encroaches, foot, turn};
use super::sizing::Sizing;
use super::subdivision::{Seat, Subdivision};
use super::triangulation::{Face, Side, corners, ends, segment};

/// The sine of 28°. Refinement is known to stall from a little above 30°.
const SINE_OF_LEAST_ANGLE: f64 = 0.469_471_562_785_890_8;
/// Limiting the circumradius to this share of a size gives edges of that mean length, as measured.
const RADIUS_BY_SIZE: f64 = 0.75;

/// A vertex to be added.
enum Step {
    Insert { place: Point, patch: usize, near: usize },
    Split { piece: [usize; 2], place: Point },
}

impl Step {
    fn take(self, mesh: &mut Subdivision) -> Result<usize, Error> {
        match self {
            Self::Insert { place, patch, near } => mesh.insert(place, Seat::Patch(patch), near),
            Self::Split { piece, place } => mesh.split(piece, place),
        }
    }
}

/// Makes a vertex of a given point, and says whether that lies in the domain or just outside it.
pub fn add_point(mesh: &mut Subdivision, point: Point, sizing: &Sizing) -> Result<bool, Error> {
    let Some(face) = mesh.face_at(point) else { return Ok(false) };
    let is_inside = mesh.is_inside(face);
    let reach = if is_inside { sizing.point_tolerance() } else { sizing.reach() };
    let rim = mesh.cavity(face, point);
    let (place, step) = match nearest_piece(mesh, &rim, point, reach) {
        Some((side, place)) => (place, Step::Split { piece: ends(side), place }),
        None if is_inside => (point, insertion(mesh, face, point)),
        None => return Ok(false),
    };
    // Rounding may hide a vertex at the very point from the rim, but it is then a corner of the face.
    let mut neighbours = rim.iter().map(|&side| segment(side)[0]).chain(corners(face));
    if neighbours.all(|vertex| distance(vertex, place) >= sizing.point_tolerance()) {
        step.take(mesh)?;
    }
    Ok(true)
}

/// The piece of a border in the domain that is nearest to `point`, if within `reach`, and the nearest place on it.
fn nearest_piece<'a>(mesh: &Subdivision, sides: &[Side<'a>], point: Point, reach: f64) -> Option<(Side<'a>, Point)> {
    let is_piece = |side: &&Side| mesh.border_of(**side).is_some_and(|border| mesh.patches.sides_inside(border) > 0);
    let feet = sides.iter().filter(is_piece).map(|&side| (side, foot(point, segment(side))));
    let near = feet.filter(|&(_, place)| distance(place, point) < reach);
    near.min_by(|a, b| distance(a.1, point).total_cmp(&distance(b.1, point)))
}

pub fn refine(mesh: &mut Subdivision, sizing: &Sizing) -> Result<(), Error> {
    // Splitting a border can renumber faces that are not queued, so only a pass that adds nothing is the last.
    loop {
        let before = mesh.seats.len();
        refine_once(mesh, sizing)?;
        if mesh.seats.len() == before {
            return Ok(());
        }
    }
}

fn refine_once(mesh: &mut Subdivision, sizing: &Sizing) -> Result<(), Error> {
    let mut queue: VecDeque<_> = mesh.cdt.fixed_inner_faces().collect();
    while let Some(handle) = queue.pop_front() {
        let face = mesh.cdt.face(handle);
        if !mesh.is_inside(face) || !is_poor(mesh, face, sizing) {
            continue;
        }
        let Some(step) = remedy(mesh, face, sizing) else { continue };
        let vertex = FixedVertexHandle::from_index(step.take(mesh)?);
        queue.extend(mesh.cdt.vertex(vertex).out_edges().filter_map(|side| side.face().fix().as_inner()));
        queue.push_back(handle);
        sizing.check_cells(mesh.cdt.num_inner_faces() as f64)?;
    }
    Ok(())
}

fn is_poor(mesh: &Subdivision, face: Face<'_>, sizing: &Sizing) -> bool {
    let radius = face.circumcircle().1.sqrt();
    if sizing.is_too_large(radius / RADIUS_BY_SIZE, centroid(corners(face))) {
        return true;
    }
    let [first, second, third] = face.adjacent_edges();
    let shortest = shorter(first, shorter(second, third));
    let length = shortest.length_2().sqrt();
    length < 2.0 * radius * SINE_OF_LEAST_ANGLE
        && length > sizing.shortest_edge()
        && !spans_sharp_corner(mesh, shortest)
}

fn shorter<'a>(one: Side<'a>, other: Side<'a>) -> Side<'a> {
    if other.length_2() < one.length_2() { other } else { one }
}

/// Whether a side joins two borders that meet at less than 60°. Refining there would only make a smaller such side.
fn spans_sharp_corner(mesh: &Subdivision, side: Side<'_>) -> bool {
    let [Seat::Border(one), Seat::Border(other)] = ends(side).map(|vertex| mesh.seats[vertex]) else { return false };
    let [these, those] = [one, other].map(|border| mesh.patches.borders[border].constraint.ends);
    let Some(apex) = these.into_iter().find(|vertex| one != other && those.contains(vertex)) else { return false };
    let apex = mesh.position(apex);
    let [from, to] = segment(side);
    dot_at(apex, from, to) > 0.5 * distance(apex, from) * distance(apex, to)
}

/// The vertex that does away with a poor face, or `None` if it would split a piece that is too short already.
fn remedy(mesh: &Subdivision, face: Face<'_>, sizing: &Sizing) -> Option<Step> {
    let centre: Point = face.circumcenter().into();
    let crowded = mesh.cavity(face, centre).into_iter().filter(|&side| is_crowded(side, centre));
    let Some(longest) = crowded.max_by(|a, b| a.length_2().total_cmp(&b.length_2())) else {
        return Some(insertion(mesh, face, centre));
    };
    if longest.length_2().sqrt() < 2.0 * sizing.shortest_edge() {
        return None;
    }
    Some(Step::Split { piece: ends(longest), place: split_place(mesh, ends(longest), sizing) })
}

/// Whether a side is a piece of a border that `point` is too near to, or lies beyond.
fn is_crowded(side: Side<'_>, point: Point) -> bool {
    let [from, to] = segment(side);
    side.is_constraint_edge() && (encroaches(point, [from, to]) || turn(from, to, point) <= 0.0)
}

fn insertion(mesh: &Subdivision, face: Face<'_>, place: Point) -> Step {
    Step::Insert { place, patch: mesh.patch_of(face), near: face.vertices()[0].index() }
}

/// Pieces at a node are split on shared circles round it, so that two at a sharp angle stop crowding each other.
fn split_place(mesh: &Subdivision, piece: [usize; 2], sizing: &Sizing) -> Point {
    let [from, to] = piece.map(|vertex| mesh.position(vertex));
    let length = distance(from, to);
    let mut radius = sizing.shortest_edge() / 2.0;
    while radius < length / 3.0 {
        radius *= 2.0;
    }
    match piece.map(|vertex| mesh.seats[vertex] == Seat::Node) {
        [true, false] => between(from, to, radius / length),
        [false, true] => between(to, from, radius / length),
        _ => between(from, to, 0.5),
    }
}
