use faer::sparse::{SparseColMatRef, SymbolicSparseColMat};

use crate::error::check_finite;
use crate::{Error, Matrix};

/// A square pattern stored by rows, which `faer` reads as that of the transpose stored by columns.
#[derive(Debug)]
pub(super) struct Pattern(pub SymbolicSparseColMat<usize>);

impl Pattern {
    pub fn of(matrix: &Matrix) -> Result<Self, Error> {
        let size = matrix.rows();
        if !matrix.is_csr() || matrix.cols() != size || size == 0 {
            return Err(Error::Pattern);
        }
        let starts = matrix.proper_indptr().into_owned();
        Ok(Self(SymbolicSparseColMat::new_checked(size, size, starts, None, matrix.indices().to_vec())))
    }

    pub fn size(&self) -> usize {
        self.0.nrows()
    }

    fn check(&self, matrix: &Matrix) -> Result<(), Error> {
        if !matrix.is_csr() || *matrix.proper_indptr() != *self.0.col_ptr() || matrix.indices() != self.0.row_idx() {
            return Err(Error::Pattern);
        }
        check_finite("the matrix", matrix.data())
    }

    pub fn transpose_of<'a>(&'a self, matrix: &'a Matrix) -> Result<SparseColMatRef<'a, usize, f64>, Error> {
        self.check(matrix)?;
        Ok(SparseColMatRef::new(self.0.as_ref(), matrix.data()))
    }
}
