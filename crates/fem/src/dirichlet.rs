use std::collections::BTreeMap;

use crate::block::vectors_in;
use crate::error::{check_indices, check_length};
use crate::{Error, Matrix, Mesh};

/// Fixed values at some vertices, imposed so that a symmetric matrix stays symmetric and keeps its pattern.
#[derive(Debug, Clone, PartialEq)]
pub struct Dirichlet {
    unknowns: usize,
    values: BTreeMap<usize, f64>,
}

impl Dirichlet {
    /// No vertex of `mesh` fixed yet.
    pub fn new(mesh: &Mesh) -> Self {
        Self { unknowns: mesh.vertex_count(), values: BTreeMap::new() }
    }

    /// Fixes one vertex, replacing any value that it had.
    pub fn fix(&mut self, vertex: usize, value: f64) -> Result<(), Error> {
        check_indices("vertex", &[vertex], self.unknowns)?;
        if !value.is_finite() {
            return Err(Error::NotFinite { what: "the fixed values", index: vertex, value });
        }
        self.values.insert(vertex, value);
        Ok(())
    }

    /// Fixes each vertex of a named boundary to `value` at its coordinates.
    pub fn fix_boundary(&mut self, mesh: &Mesh, name: &str, value: impl Fn(&[f64]) -> f64) -> Result<(), Error> {
        mesh.boundary(name)?.indices().iter().try_for_each(|&vertex| self.fix(vertex, value(mesh.vertex(vertex))))
    }

    /// Each fixed vertex and its value, in rising order.
    pub fn values(&self) -> impl ExactSizeIterator<Item = (usize, f64)> {
        self.values.iter().map(|(&vertex, &value)| (vertex, value))
    }

    /// Changes `matrix · u = load` so that its solution takes the fixed values.
    ///
    /// A matrix can take this once. For many loads, as in time steps, use [`apply_to_matrix`](Self::apply_to_matrix) on
    /// a copy, and [`apply_to_load`](Self::apply_to_load) for each.
    pub fn apply(&self, matrix: &mut Matrix, load: &mut [f64]) -> Result<(), Error> {
        self.apply_to_load(matrix, load)?;
        self.apply_to_matrix(matrix)
    }

    /// Clears the fixed rows and columns but for their diagonal, which keeps the matrix's scale.
    pub fn apply_to_matrix(&self, matrix: &mut Matrix) -> Result<(), Error> {
        for Coupling { in_row, in_column, .. } in self.couplings(matrix)? {
            matrix.data_mut()[in_row] = 0.0;
            matrix.data_mut()[in_column] = 0.0;
        }
        for &vertex in self.values.keys() {
            matrix[[vertex, vertex]] = kept_diagonal(matrix, vertex);
        }
        Ok(())
    }

    /// Lifts the fixed values into `load`, for a solve with the matrix that [`apply_to_matrix`](Self::apply_to_matrix)
    /// makes of `assembled`. The values may change from one load to the next; the vertices may not.
    pub fn apply_to_load(&self, assembled: &Matrix, load: &mut [f64]) -> Result<(), Error> {
        check_length("the load", self.unknowns, load.len())?;
        let couplings = self.couplings(assembled)?;
        if self.would_lose_values(assembled, &couplings) {
            return Err(Error::AlreadyApplied);
        }
        for coupling in couplings {
            load[coupling.neighbour] -= assembled.data()[coupling.in_column] * coupling.value;
        }
        for (vertex, value) in self.values() {
            load[vertex] = kept_diagonal(assembled, vertex) * value;
        }
        Ok(())
    }

    /// Zeroes the fixed entries of each vector of a block, as increments and adjoints need.
    pub fn clear(&self, block: &mut [f64]) -> Result<(), Error> {
        vectors_in(block, self.unknowns)?;
        for vector in block.chunks_exact_mut(self.unknowns) {
            for &vertex in self.values.keys() {
                vector[vertex] = 0.0;
            }
        }
        Ok(())
    }

    fn couplings(&self, matrix: &Matrix) -> Result<Vec<Coupling>, Error> {
        if !matrix.is_csr() || matrix.shape() != (self.unknowns, self.unknowns) {
            return Err(Error::Pattern);
        }
        let mut couplings = Vec::new();
        for (vertex, value) in self.values() {
            let diagonal = matrix.nnz_index(vertex, vertex).ok_or(Error::Pattern)?.0;
            for in_row in matrix.indptr().outer_inds_sz(vertex).filter(|&entry| entry != diagonal) {
                let neighbour = matrix.indices()[in_row];
                let in_column = matrix.nnz_index(neighbour, vertex).ok_or(Error::Pattern)?.0;
                couplings.push(Coupling { value, neighbour, in_row, in_column });
            }
        }
        Ok(couplings)
    }

    /// Whether the matrix couples other vertices but no fixed one, though some value has to reach a free neighbour.
    fn would_lose_values(&self, matrix: &Matrix, couplings: &[Coupling]) -> bool {
        let is_cleared = |coupling: &Coupling| matrix.data()[coupling.in_column] == 0.0;
        let has_to_reach =
            |coupling: &Coupling| coupling.value != 0.0 && !self.values.contains_key(&coupling.neighbour);
        couplings.iter().all(is_cleared)
            && couplings.iter().any(has_to_reach)
            && matrix.iter().any(|(&entry, (row, column))| row != column && entry != 0.0)
    }
}

/// The two entries of a matrix that join a fixed vertex to a neighbour, as places in its values.
struct Coupling {
    value: f64,
    neighbour: usize,
    in_row: usize,
    in_column: usize,
}

fn kept_diagonal(matrix: &Matrix, vertex: usize) -> f64 {
    let diagonal = matrix[[vertex, vertex]];
    if diagonal == 0.0 { 1.0 } else { diagonal }
}
