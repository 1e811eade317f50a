use std::sync::Arc;

use faer::dyn_stack::MemStack;
use faer::sparse::linalg::LuError;
use faer::sparse::linalg::lu::{self as sparse, LuRef, NumericLu};
use faer::{Conj, MatMut, Par};

use super::memory::scratch;
use super::pattern::Pattern;
use crate::block::vectors_in;
use crate::{Error, Matrix};

/// The column ordering and structure for the LU factors of every matrix with one pattern.
///
/// Clones share the analysis.
#[derive(Debug, Clone)]
pub struct SymbolicLu(Arc<Analysis>);

#[derive(Debug)]
struct Analysis {
    pattern: Pattern,
    symbolic: sparse::SymbolicLu<usize>,
}

/// The LU factors, with pivoting, of a matrix that need not be symmetric.
#[derive(Debug, Clone)]
pub struct Lu {
    analysis: Arc<Analysis>,
    of_transpose: NumericLu<usize, f64>,
}

impl SymbolicLu {
    /// Analyses the pattern of the square `matrix`. Its values are ignored.
    pub fn new(matrix: &Matrix) -> Result<Self, Error> {
        let pattern = Pattern::of(matrix)?;
        let symbolic =
            sparse::factorize_symbolic_lu(pattern.0.as_ref(), Default::default()).map_err(|_| Error::OutOfMemory)?;
        Ok(Self(Arc::new(Analysis { pattern, symbolic })))
    }

    /// Factors a matrix with the analysed pattern. One that is singular in value may show only in a solve.
    pub fn factor(&self, matrix: &Matrix) -> Result<Lu, Error> {
        let Analysis { pattern, symbolic } = &*self.0;
        let transpose = pattern.transpose_of(matrix)?;
        let mut of_transpose = NumericLu::new();
        let mut memory = scratch(symbolic.factorize_numeric_lu_scratch::<f64>(Par::Seq, Default::default()))?;
        match symbolic.factorize_numeric_lu(
            &mut of_transpose,
            transpose,
            Par::Seq,
            MemStack::new(&mut memory),
            Default::default(),
        ) {
            Ok(_) => Ok(Lu { analysis: self.0.clone(), of_transpose }),
            Err(LuError::SymbolicSingular { .. }) => Err(Error::Singular),
            Err(LuError::Generic(_)) => Err(Error::OutOfMemory),
        }
    }
}

impl Lu {
    /// Replaces each right-hand side `b` of `block` by the solution of `A x = b`.
    pub fn solve(&self, block: &mut [f64]) -> Result<(), Error> {
        self.substitute(block, |factors, block, stack| {
            factors.solve_transpose_in_place_with_conj(Conj::No, block, Par::Seq, stack)
        })
    }

    /// Replaces each right-hand side `b` of `block` by the solution of `Aᵀ x = b`.
    pub fn solve_transpose(&self, block: &mut [f64]) -> Result<(), Error> {
        self.substitute(block, |factors, block, stack| {
            factors.solve_in_place_with_conj(Conj::No, block, Par::Seq, stack)
        })
    }

    fn substitute(
        &self,
        block: &mut [f64],
        solve: impl FnOnce(LuRef<'_, usize, f64>, MatMut<'_, f64>, &mut MemStack),
    ) -> Result<(), Error> {
        let Analysis { pattern, symbolic } = &*self.analysis;
        let count = vectors_in(block, pattern.size())?;
        let either_way = symbolic
            .solve_in_place_scratch::<f64>(count, Par::Seq)
            .or(symbolic.solve_transpose_in_place_scratch::<f64>(count, Par::Seq));
        let columns = MatMut::from_column_major_slice_mut(block, pattern.size(), count);
        solve(LuRef::new_unchecked(symbolic, &self.of_transpose), columns, MemStack::new(&mut scratch(either_way)?));
        if block.iter().all(|value| value.is_finite()) { Ok(()) } else { Err(Error::Singular) }
    }
}
