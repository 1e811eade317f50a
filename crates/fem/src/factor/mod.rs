//! Sparse direct solvers. A pattern is analysed once; any number of matrices with that pattern then reuse it.

mod cholesky;
mod inverse;
mod lu;
mod narrow;
mod triangular;

pub use cholesky::{Cholesky, SymbolicCholesky};
use faer::dyn_stack::{MemBuffer, StackReq};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMat};
pub use lu::{Lu, SymbolicLu};

use crate::error::check_finite;
use crate::{Error, Matrix};

/// A square pattern stored by rows, which `faer` reads as that of the transpose stored by columns.
#[derive(Debug)]
struct Pattern(SymbolicSparseColMat<usize>);

impl Pattern {
    fn of(matrix: &Matrix) -> Result<Self, Error> {
        let size = matrix.rows();
        if !matrix.is_csr() || matrix.cols() != size || size == 0 {
            return Err(Error::Pattern);
        }
        let starts = matrix.proper_indptr().into_owned();
        Ok(Self(SymbolicSparseColMat::new_checked(size, size, starts, None, matrix.indices().to_vec())))
    }

    fn size(&self) -> usize {
        self.0.nrows()
    }

    fn check(&self, matrix: &Matrix) -> Result<(), Error> {
        if !matrix.is_csr() || *matrix.proper_indptr() != *self.0.col_ptr() || matrix.indices() != self.0.row_idx() {
            return Err(Error::Pattern);
        }
        check_finite("the matrix", matrix.data())
    }

    fn transpose_of<'a>(&'a self, matrix: &'a Matrix) -> Result<SparseColMatRef<'a, usize, f64>, Error> {
        self.check(matrix)?;
        Ok(SparseColMatRef::new(self.0.as_ref(), matrix.data()))
    }
}

fn scratch(request: StackReq) -> Result<MemBuffer, Error> {
    MemBuffer::try_new(request).map_err(|_| Error::OutOfMemory)
}

fn zeros(count: usize) -> Result<Vec<f64>, Error> {
    let mut values = Vec::new();
    values.try_reserve_exact(count).map_err(|_| Error::OutOfMemory)?;
    values.resize(count, 0.0);
    Ok(values)
}
