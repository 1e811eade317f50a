//! The result of meshing.

use super::geometry::{Point, distance, foot};
use super::sizing::Sizing;
use crate::Mesh;

/// The mesh of an outline, and what its user should know about the meshing.
#[derive(Debug, Clone)]
pub struct Meshed {
    mesh: Mesh,
    notices: Vec<String>,
    cell_size: f64,
    tolerance: f64,
    reach: f64,
    exterior: Vec<[Point; 2]>,
}

impl Meshed {
    pub(super) fn new(mesh: Mesh, notices: Vec<String>, sizing: &Sizing) -> Self {
        let position = |vertex: usize| [mesh.vertex(vertex)[0], mesh.vertex(vertex)[1]];
        let exterior = mesh.exterior_facets().chunks_exact(2).map(|ends| [ends[0], ends[1]].map(position)).collect();
        Self {
            exterior,
            notices,
            cell_size: sizing.cell_size,
            tolerance: sizing.tolerance,
            reach: sizing.reach(),
            mesh,
        }
    }

    /// The mesh has a boundary for each name of a line, and a region for each name of a zone.
    pub fn mesh(&self) -> &Mesh {
        &self.mesh
    }

    /// Gives up all but the mesh.
    pub fn into_mesh(self) -> Mesh {
        self.mesh
    }

    /// Each notice is a sentence about something of the drawing that the mesh lacks.
    pub fn notices(&self) -> &[String] {
        &self.notices
    }

    /// The cell size is the one that was asked for, or else the default.
    pub fn cell_size(&self) -> f64 {
        self.cell_size
    }

    /// The tolerance is the distance within which shapes were joined.
    pub fn tolerance(&self) -> f64 {
        self.tolerance
    }

    /// Finds the nearest place on the mesh's outline or holes, if that is within twice the tolerance of `point`.
    ///
    /// A sensor on the drawn outline may lie just outside the simplified one. This is where it belongs.
    pub fn onto_outline(&self, point: [f64; 2]) -> Option<[f64; 2]> {
        let feet = self.exterior.iter().map(|&edge| foot(point, edge));
        let near = feet.filter(|&place| distance(place, point) <= self.reach);
        near.min_by(|&a, &b| distance(a, point).total_cmp(&distance(b, point)))
    }
}
