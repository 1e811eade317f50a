//! A built-in model's mesh, and the coarser one that it may have been refined from.

use fem::{Matrix, Mesh, Refinement};

pub struct RefinedMesh {
    /// The mesh that the model is solved on.
    pub mesh: Mesh,
    pub origin: Origin,
}

/// How a mesh came from the one that the problem gives.
#[derive(Default)]
pub struct Origin {
    /// The mesh as the problem gives it, unless it was never refined.
    pub given: Option<Mesh>,
    /// The prolongation of each refinement, in turn.
    prolongations: Vec<Matrix>,
}

impl RefinedMesh {
    /// Splits every edge of `mesh` in two, this many `times`.
    pub fn new(mut mesh: Mesh, times: usize) -> Result<Self, fem::Error> {
        let mut origin = Origin::default();
        for _ in 0..times {
            let Refinement { mesh: fine, prolongation, .. } = mesh.refined()?;
            origin.given.get_or_insert(mesh);
            origin.prolongations.push(prolongation);
            mesh = fine;
        }
        Ok(Self { mesh, origin })
    }
}

impl Origin {
    /// Takes a vector at each vertex of the given mesh to one at each vertex of the refined mesh.
    pub fn prolong(&self, vectors: Vec<f64>) -> Vec<f64> {
        self.prolongations.iter().fold(vectors, |vectors, prolongation| prolong(prolongation, &vectors))
    }
}

/// Interpolates `values`, which has the same number of components at each coarse vertex.
pub fn prolong(prolongation: &Matrix, values: &[f64]) -> Vec<f64> {
    let components = values.len() / prolongation.cols();
    let mut prolonged = vec![0.0; prolongation.rows() * components];
    for (weight, (fine, coarse)) in prolongation {
        for component in 0..components {
            prolonged[fine * components + component] += weight * values[coarse * components + component];
        }
    }
    prolonged
}

/// The size of a mesh, which need not have been built.
#[derive(Clone, Copy)]
pub struct MeshSize {
    pub dimension: usize,
    pub vertices: f64,
}

impl MeshSize {
    pub fn of(mesh: &Mesh) -> Self {
        Self { dimension: mesh.dimension(), vertices: mesh.vertex_count() as f64 }
    }

    /// The size that `mesh` would have if it were refined this many `times`, or a little more in 3D.
    pub fn of_refined(mesh: &Mesh, times: usize) -> Self {
        let cells = mesh.cell_count() as f64;
        let outer = (mesh.exterior_facets().len() / mesh.dimension()) as f64;
        let facets = ((mesh.dimension() + 1) as f64 * cells + outer) / 2.0;
        let vertices = mesh.vertex_count() as f64;
        // Each edge is cut into `parts`, which puts a lattice of new vertices inside each edge, facet and cell.
        let parts = 2_f64.powi(times.min(64) as i32);
        let in_triangle = (parts - 1.0) * (parts - 2.0) / 2.0;
        let added = if mesh.dimension() == 2 {
            facets * (parts - 1.0) + cells * in_triangle
        } else {
            // Euler's formula counts the edges.
            let edges = vertices + facets - cells;
            edges * (parts - 1.0) + facets * in_triangle + cells * in_triangle * (parts - 3.0) / 3.0
        };
        Self { dimension: mesh.dimension(), vertices: vertices + added }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_the_vertices_of_a_mesh_that_is_not_yet_refined() {
        assert_eq!(MeshSize::of_refined(&Mesh::rectangle([1.0; 2], [3, 2]).unwrap(), 3).vertices, 25.0 * 17.0);
        let counted = MeshSize::of_refined(&Mesh::cuboid([1.0; 3], [3, 2, 1]).unwrap(), 3).vertices;
        assert!((1.0..1.01).contains(&(counted / (25.0 * 17.0 * 9.0))), "{counted}");
    }
}
