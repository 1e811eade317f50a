//! The patches into which the constraints cut the plane, and the polygons that cover each.

use std::collections::{BTreeMap, HashMap, VecDeque};

use spade::Triangulation;
use spade::handles::FixedVertexHandle;

use super::drawing::{DOMAIN, Shape};
use super::geometry::{Point, centroid};
use super::triangulation::{Cdt, Constraint, Face, Side, corners, ends};

/// The number of the patch that touches the frame.
pub const SURROUNDINGS: usize = 0;

#[derive(Debug)]
pub struct Patch {
    /// How many times each polygon winds round the patch, unless that is none. For a valid polygon, it is once.
    pub windings: BTreeMap<usize, i32>,
    /// The centre of the patch's largest triangle.
    pub sample: Point,
}

impl Patch {
    pub fn polygons(&self) -> impl Iterator<Item = usize> {
        self.windings.iter().filter(|(_, winding)| **winding > 0).map(|(&polygon, _)| polygon)
    }

    pub fn is_inside(&self) -> bool {
        self.polygons().next() == Some(DOMAIN)
    }
}

/// A constraint with the patches on its two sides.
#[derive(Debug)]
pub struct Border {
    pub constraint: Constraint,
    pub left: usize,
    pub right: usize,
}

#[derive(Debug)]
pub struct Patches {
    pub all: Vec<Patch>,
    pub borders: Vec<Border>,
}

impl Patches {
    /// Floods the triangulation from the frame inwards. Stepping over a polygon's edge changes its winding by one.
    pub fn of(cdt: &Cdt, constraints: Vec<Constraint>, shapes: &[Shape]) -> Self {
        let by_ends: HashMap<[usize; 2], &Constraint> = constraints.iter().map(|own| (own.ends, own)).collect();
        let mut flood = Flood { patch_of_face: vec![None; cdt.num_all_faces()], shores: VecDeque::new() };
        let mut all = Vec::new();
        if let Some(face) = cdt.vertex(FixedVertexHandle::from_index(0)).out_edges().find_map(left_face) {
            all.push(Patch { windings: BTreeMap::new(), sample: flood.fill(face, SURROUNDINGS) });
        }
        while let Some((side, behind)) = flood.shores.pop_front() {
            if let Some(face) = left_face(side).filter(|face| flood.patch_of_face[face.index()].is_none()) {
                let windings = stepped(&all[behind].windings, ends(side), &by_ends, shapes);
                all.push(Patch { windings, sample: flood.fill(face, all.len()) });
            }
        }
        let borders = constraints.into_iter().map(|constraint| flood.border(cdt, constraint)).collect();
        Self { all, borders }
    }

    /// How many of a border's two sides lie in the domain.
    pub fn sides_inside(&self, border: &Border) -> usize {
        [border.left, border.right].into_iter().filter(|&patch| self.all[patch].is_inside()).count()
    }
}

fn left_face(side: Side<'_>) -> Option<Face<'_>> {
    side.face().as_inner()
}

/// The windings on the left of the side from `from` to `to`, given those on its right.
fn stepped(
    right: &BTreeMap<usize, i32>,
    [from, to]: [usize; 2],
    constraints: &HashMap<[usize; 2], &Constraint>,
    shapes: &[Shape],
) -> BTreeMap<usize, i32> {
    let mut left = right.clone();
    for (ends, sign) in [([from, to], 1), ([to, from], -1)] {
        for (&shape, count) in constraints.get(&ends).into_iter().flat_map(|constraint| &constraint.shapes) {
            *left.entry(shape).or_default() += sign * count;
        }
    }
    left.retain(|&shape, winding| *winding != 0 && shapes[shape].is_polygon());
    left
}

struct Flood<'a> {
    patch_of_face: Vec<Option<usize>>,
    /// The constraints that the flood has reached, each with the patch on its right.
    shores: VecDeque<(Side<'a>, usize)>,
}

impl<'a> Flood<'a> {
    /// Gives to a `patch` all the faces that no constraint parts from `start`. Returns the centre of the largest.
    fn fill(&mut self, start: Face<'a>, patch: usize) -> Point {
        self.patch_of_face[start.index()] = Some(patch);
        let mut largest = start;
        let mut open = vec![start];
        while let Some(face) = open.pop() {
            if face.area() > largest.area() {
                largest = face;
            }
            for side in face.adjacent_edges() {
                if side.is_constraint_edge() {
                    self.shores.push_back((side.rev(), patch));
                } else if let Some(next) = left_face(side.rev())
                    && self.patch_of_face[next.index()].replace(patch).is_none()
                {
                    open.push(next);
                }
            }
        }
        centroid(corners(largest))
    }

    fn border(&self, cdt: &Cdt, constraint: Constraint) -> Border {
        let [from, to] = constraint.ends;
        Border { left: self.patch_on_left(cdt, [from, to]), right: self.patch_on_left(cdt, [to, from]), constraint }
    }

    fn patch_on_left(&self, cdt: &Cdt, ends: [usize; 2]) -> usize {
        let [from, to] = ends.map(FixedVertexHandle::from_index);
        let side = cdt.get_edge_from_neighbors(from, to);
        side.and_then(|side| self.patch_of_face[side.face().index()]).unwrap_or(SURROUNDINGS)
    }
}
