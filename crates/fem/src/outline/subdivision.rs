//! A triangulation that gains vertices, and keeps track of which patch each triangle lies in.

use std::collections::BTreeMap;

use spade::handles::FixedVertexHandle;
use spade::{PositionInTriangulation, Triangulation};

use super::error::Error;
use super::geometry::Point;
use super::patches::{Border, Patches, SURROUNDINGS};
use super::triangulation::{Cdt, Face, Side, constrain, ends, to_spade};

/// Where a vertex lies.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Seat {
    /// The vertex is a node of the network.
    Node,
    /// The vertex splits the border of this number.
    Border(usize),
    /// The vertex lies within the patch of this number.
    Patch(usize),
}

#[derive(Debug)]
pub struct Subdivision {
    pub cdt: Cdt,
    pub patches: Patches,
    pub seats: Vec<Seat>,
    /// The pieces into which the borders are split, each in its border's direction and with its border's number.
    pub pieces: BTreeMap<[usize; 2], usize>,
}

impl Subdivision {
    pub fn new(cdt: Cdt, patches: Patches) -> Self {
        let mut seats = vec![Seat::Patch(SURROUNDINGS); cdt.num_vertices()];
        let mut pieces = BTreeMap::new();
        for (number, border) in patches.borders.iter().enumerate() {
            pieces.insert(border.constraint.ends, number);
            for vertex in border.constraint.ends {
                seats[vertex] = Seat::Node;
            }
        }
        Self { cdt, patches, seats, pieces }
    }

    pub fn position(&self, vertex: usize) -> Point {
        self.cdt.vertex(FixedVertexHandle::from_index(vertex)).position().into()
    }

    pub fn patch_of(&self, face: Face<'_>) -> usize {
        for vertex in face.vertices() {
            if let Seat::Patch(patch) = self.seats[vertex.index()] {
                return patch;
            }
        }
        // Every corner lies on a border, so turning about one of them leads to a border of this patch.
        let mut side = face.adjacent_edge();
        while !side.is_constraint_edge() {
            side = side.cw();
        }
        let [from, to] = ends(side);
        match self.pieces.get(&[from, to]) {
            Some(&border) => self.patches.borders[border].left,
            None => self.patches.borders[self.pieces[&[to, from]]].right,
        }
    }

    pub fn is_inside(&self, face: Face<'_>) -> bool {
        self.patches.all[self.patch_of(face)].is_inside()
    }

    /// The border of which a side is a piece.
    pub fn border_of(&self, side: Side<'_>) -> Option<&Border> {
        let [from, to] = ends(side);
        let number = self.pieces.get(&[from, to]).or(self.pieces.get(&[to, from]))?;
        Some(&self.patches.borders[*number])
    }

    /// A face that holds `point`, if only on its edge.
    pub fn face_at(&self, point: Point) -> Option<Face<'_>> {
        match self.cdt.locate(to_spade(point)) {
            PositionInTriangulation::OnFace(face) => Some(self.cdt.face(face)),
            PositionInTriangulation::OnEdge(side) => self.cdt.directed_edge(side).face().as_inner(),
            PositionInTriangulation::OnVertex(vertex) => self.cdt.vertex(vertex).out_edge()?.face().as_inner(),
            PositionInTriangulation::OutsideOfConvexHull(_) | PositionInTriangulation::NoTriangulation => None,
        }
    }

    /// The sides round the faces that a vertex at `point` would replace, of which `start` is one.
    pub fn cavity<'a>(&'a self, start: Face<'a>, point: Point) -> Vec<Side<'a>> {
        let mut replaced = vec![start.fix()];
        let mut open = start.adjacent_edges().to_vec();
        let mut rim = Vec::new();
        while let Some(side) = open.pop() {
            match side.rev().face().as_inner() {
                Some(next) if !side.is_constraint_edge() && circumcircle_holds(next, point) => {
                    if !replaced.contains(&next.fix()) {
                        replaced.push(next.fix());
                        open.extend([side.rev().next(), side.rev().prev()]);
                    }
                }
                _ => rim.push(side),
            }
        }
        rim
    }

    /// Adds a vertex, and returns its number. The search for its place starts at the vertex `near`.
    pub fn insert(&mut self, point: Point, seat: Seat, near: usize) -> Result<usize, Error> {
        match self.cdt.insert_with_hint(to_spade(point), FixedVertexHandle::from_index(near)) {
            Ok(vertex) if vertex.index() == self.seats.len() => {
                self.seats.push(seat);
                Ok(vertex.index())
            }
            _ => Err(Error::Tangled { place: point }),
        }
    }

    /// Splits the piece between two vertices at `point`, and returns the new vertex.
    pub fn split(&mut self, [one, other]: [usize; 2], point: Point) -> Result<usize, Error> {
        let [from, to] = if self.pieces.contains_key(&[one, other]) { [one, other] } else { [other, one] };
        let border = self.pieces.remove(&[from, to]).ok_or(Error::Tangled { place: point })?;
        let vertex = self.insert(point, Seat::Border(border), from)?;
        for piece in [[from, vertex], [vertex, to]] {
            if !constrain(&mut self.cdt, piece) {
                return Err(Error::Tangled { place: point });
            }
            self.pieces.insert(piece, border);
        }
        // Rounding mostly puts the point beside the old piece, which is then still there.
        let [from, to] = [from, to].map(FixedVertexHandle::from_index);
        if let Some(old) = self.cdt.get_edge_from_neighbors(from, to) {
            self.cdt.remove_constraint_edge(old.fix().as_undirected());
        }
        Ok(vertex)
    }
}

fn circumcircle_holds(face: Face<'_>, point: Point) -> bool {
    let (centre, squared_radius) = face.circumcircle();
    centre.distance_2(point.into()) < squared_radius
}
