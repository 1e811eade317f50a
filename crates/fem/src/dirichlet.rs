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
    pub fn apply(&self, matrix: &mut Matrix, load: &mut [f64]) -> Result<(), Error> {
        check_length("the load", self.unknowns, load.len())?;
        self.eliminate(matrix, |row, value| load[row] -= value)?;
        for (vertex, value) in self.values() {
            load[vertex] = matrix[[vertex, vertex]] * value;
        }
        Ok(())
    }

    /// Clears the fixed rows and columns but for their diagonal, which keeps the matrix's scale.
    pub fn apply_to_matrix(&self, matrix: &mut Matrix) -> Result<(), Error> {
        self.eliminate(matrix, |_, _| {})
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

    /// Tells `moved` what each cleared column entry, times its fixed value, added to its row.
    fn eliminate(&self, matrix: &mut Matrix, mut moved: impl FnMut(usize, f64)) -> Result<(), Error> {
        if !matrix.is_csr() || matrix.shape() != (self.unknowns, self.unknowns) {
            return Err(Error::Pattern);
        }
        for (vertex, value) in self.values() {
            let diagonal = matrix.nnz_index(vertex, vertex).ok_or(Error::Pattern)?.0;
            for entry in matrix.indptr().outer_inds_sz(vertex).filter(|&entry| entry != diagonal) {
                let neighbour = matrix.indices()[entry];
                let mirror = matrix.nnz_index(neighbour, vertex).ok_or(Error::Pattern)?.0;
                let values = matrix.data_mut();
                moved(neighbour, values[mirror] * value);
                (values[entry], values[mirror]) = (0.0, 0.0);
            }
            if matrix.data()[diagonal] == 0.0 {
                matrix.data_mut()[diagonal] = 1.0;
            }
        }
        Ok(())
    }
}
