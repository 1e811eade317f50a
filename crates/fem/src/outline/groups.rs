//! Turns the triangles inside the domain into a mesh with named boundaries and regions.

use std::collections::{BTreeSet, HashMap};

use spade::Triangulation;

use super::drawing::{Role, Shape};
use super::error::Error;
use super::subdivision::Subdivision;
use crate::Mesh;

/// The mesh, and the lines and zones of which it holds nothing.
pub fn assemble<'a>(subdivision: &Subdivision, shapes: &'a [Shape]) -> Result<(Mesh, Vec<&'a Role>), Error> {
    let cells = Cells::of(subdivision);
    if cells.patches.is_empty() {
        return Err(Error::NoArea);
    }
    let mut groups = Groups::of(shapes);
    groups.add_facets(subdivision, shapes, &cells.vertex_numbers);
    groups.add_cells(subdivision, &cells.patches);

    let mut mesh = Mesh::new(2, cells.coordinates, cells.corners)?;
    let mut missing = Vec::new();
    for (role, indices) in groups.roles.into_iter().zip(groups.indices) {
        match role {
            Role::Domain => {}
            Role::Line(_) | Role::Zone(_) if indices.is_empty() => missing.push(role),
            Role::Line(name) => mesh.add_boundary(name, indices)?,
            Role::Zone(name) => mesh.add_region(name, indices)?,
        }
    }
    Ok((mesh, missing))
}

/// The triangles inside the domain, with their vertices numbered afresh.
#[derive(Default)]
struct Cells {
    coordinates: Vec<f64>,
    corners: Vec<usize>,
    /// The patch of each cell.
    patches: Vec<usize>,
    /// The mesh's number for each vertex of the triangulation that it uses.
    vertex_numbers: Vec<Option<usize>>,
}

impl Cells {
    fn of(subdivision: &Subdivision) -> Self {
        let mut cells = Self { vertex_numbers: vec![None; subdivision.seats.len()], ..Self::default() };
        for face in subdivision.cdt.inner_faces().filter(|&face| subdivision.is_inside(face)) {
            cells.patches.push(subdivision.patch_of(face));
            for vertex in face.vertices() {
                let next = cells.coordinates.len() / 2;
                let number = *cells.vertex_numbers[vertex.index()].get_or_insert(next);
                if number == next {
                    cells.coordinates.extend(subdivision.position(vertex.index()));
                }
                cells.corners.push(number);
            }
        }
        cells
    }
}

/// One group for each name of a line or of a zone, in the order in which the names first come.
struct Groups<'a> {
    roles: Vec<&'a Role>,
    indices: Vec<Vec<usize>>,
    group_of_shape: Vec<usize>,
}

impl<'a> Groups<'a> {
    fn of(shapes: &'a [Shape]) -> Self {
        let mut numbers = HashMap::new();
        let mut roles = Vec::new();
        let mut group_of_shape = Vec::new();
        for shape in shapes {
            let group = *numbers.entry(&shape.role).or_insert(roles.len());
            if group == roles.len() {
                roles.push(&shape.role);
            }
            group_of_shape.push(group);
        }
        Self { indices: vec![Vec::new(); roles.len()], roles, group_of_shape }
    }

    fn add_facets(&mut self, subdivision: &Subdivision, shapes: &[Shape], vertex_numbers: &[Option<usize>]) {
        for (piece, &border) in &subdivision.pieces {
            let border = &subdivision.patches.borders[border];
            if subdivision.patches.sides_inside(border) == 0 {
                continue;
            }
            let lines = border.constraint.shapes.keys().copied().filter(|&shape| !shapes[shape].is_polygon());
            for group in self.groups_of(lines) {
                self.indices[group].extend(piece.iter().filter_map(|&vertex| vertex_numbers[vertex]));
            }
        }
    }

    fn add_cells(&mut self, subdivision: &Subdivision, patches: &[usize]) {
        // The domain is the first polygon of every patch that has cells.
        let all = &subdivision.patches.all;
        let zones: Vec<_> = all.iter().map(|patch| self.groups_of(patch.polygons().skip(1))).collect();
        for (cell, &patch) in patches.iter().enumerate() {
            for &group in &zones[patch] {
                self.indices[group].push(cell);
            }
        }
    }

    fn groups_of(&self, shapes: impl Iterator<Item = usize>) -> BTreeSet<usize> {
        shapes.map(|shape| self.group_of_shape[shape]).collect()
    }
}
