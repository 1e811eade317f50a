//! Which solver a mesh gets, and what that takes in work and in memory. The work is in nanoseconds of one core.

use fem::Mesh;

use super::memory::NUMBER;
use crate::choices::Solver;

/// Smaller problems always get the direct solver from `auto`, which is exact to rounding.
const FEWEST_FOR_MULTIGRID: f64 = 1e5;

/// `auto` gives up a factor of more bytes than this even where it is the faster.
const LARGEST_FACTOR: f64 = 2e9;

/// For each vertex: multigrid's work for one vector of a block, its work to set up, and the numbers that it keeps.
const MULTIGRID_SOLVE: f64 = 300.0;
const MULTIGRID_SET_UP: f64 = 2000.0;
const MULTIGRID_NUMBERS: f64 = 45.0;

/// A system of equations on a mesh, which need not have been built.
#[derive(Debug, Clone, Copy)]
pub struct System {
    pub dimension: usize,
    pub vertices: f64,
    pub by_multigrid: bool,
}

impl System {
    pub fn direct(dimension: usize, vertices: f64) -> Self {
        Self { dimension, vertices, by_multigrid: false }
    }

    /// The system as `solver` would have it at the least, before the mesh's shape is known.
    pub fn leanest(dimension: usize, vertices: f64, solver: Solver) -> Self {
        let may_iterate = solver == Solver::Multigrid || (solver == Solver::Auto && vertices >= FEWEST_FOR_MULTIGRID);
        Self { dimension, vertices, by_multigrid: may_iterate }
    }

    pub fn on(mesh: &Mesh, solver: Solver) -> Self {
        let leanest = Self::leanest(mesh.dimension(), mesh.vertex_count() as f64, solver);
        Self { by_multigrid: leanest.by_multigrid && (solver == Solver::Multigrid || outgrows_factor(mesh)), ..leanest }
    }

    /// The number of entries in a Cholesky factor under nested dissection, which is generous for a thin body.
    fn factor_entries(self) -> f64 {
        let vertices = self.vertices;
        if self.dimension == 2 { 3.0 * vertices * vertices.log2() } else { 8.0 * vertices.powf(4.0 / 3.0) }
    }

    /// The work of a solve for one vector of a block. A vector on its own takes about four times as much.
    pub fn work_of_solve(self) -> f64 {
        if self.by_multigrid { MULTIGRID_SOLVE * self.vertices } else { self.factor_entries() }
    }

    /// The work that a matrix takes before its first solve. In 3D the dense blocks of a factor dominate.
    pub fn work_to_prepare(self) -> f64 {
        if self.by_multigrid {
            return MULTIGRID_SET_UP * self.vertices;
        }
        20.0 * self.factor_entries() + if self.dimension == 3 { 0.2 * self.vertices * self.vertices } else { 0.0 }
    }

    /// The bytes of a solver with its matrices.
    pub fn bytes_of_solver(self) -> f64 {
        let own = if self.by_multigrid { MULTIGRID_NUMBERS * self.vertices } else { self.factor_entries() };
        NUMBER * (own + 60.0 * self.vertices)
    }

    /// The bytes of a mesh and of one solve on it.
    pub fn bytes_for_one_solve(self) -> f64 {
        let geometry = if self.dimension == 2 { 700.0 } else { 3000.0 };
        geometry * self.vertices + 2.0 * self.bytes_of_solver()
    }
}

/// A factor's entries for each vertex grow with the body's thickness in cells, which the ratio of its cells to its outer facets
/// tells. A wide aquifer of a few layers thus keeps its factor.
fn outgrows_factor(mesh: &Mesh) -> bool {
    let vertices = mesh.vertex_count() as f64;
    let entries = if mesh.dimension() == 2 {
        System::direct(2, vertices).factor_entries()
    } else {
        let outer_facets = (mesh.exterior_facets().len() / 3) as f64;
        16.0 * vertices * mesh.cell_count() as f64 / outer_facets
    };
    entries > MULTIGRID_SOLVE * vertices || NUMBER * entries > LARGEST_FACTOR
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn auto_iterates_only_on_large_and_thick_meshes() {
        let iterates = |cells, solver| System::on(&Mesh::cuboid([1.0; 3], cells).unwrap(), solver).by_multigrid;
        assert!(iterates([48; 3], Solver::Auto) && !iterates([48; 3], Solver::Direct));
        assert!(!iterates([150, 150, 4], Solver::Auto));
        assert!(!iterates([8; 3], Solver::Auto) && iterates([8; 3], Solver::Multigrid));
    }
}
