use std::sync::Arc;

use faer::dyn_stack::MemStack;
use faer::sparse::linalg::lu::{self as sparse, LuRef, NumericLu};
use faer::{Conj, MatMut, Par};

use super::memory::scratch;
use super::pattern::Pattern;
use super::small_lu::{SmallLu, refusal};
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
    of_transpose: Factors,
}

#[derive(Debug, Clone)]
enum Factors {
    Small(SmallLu),
    Large(NumericLu<usize, f64>),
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
        let of_transpose = if SmallLu::suits(transpose) {
            Factors::Small(SmallLu::new(transpose, symbolic.col_perm())?)
        } else {
            let mut factors = NumericLu::new();
            let mut memory = scratch(symbolic.factorize_numeric_lu_scratch::<f64>(Par::Seq, Default::default()))?;
            symbolic
                .factorize_numeric_lu(&mut factors, transpose, Par::Seq, MemStack::new(&mut memory), Default::default())
                .map_err(refusal)?;
            Factors::Large(factors)
        };
        Ok(Lu { analysis: self.0.clone(), of_transpose })
    }
}

impl Lu {
    /// Replaces each right-hand side `b` of `block` by the solution of `A x = b`.
    pub fn solve(&self, block: &mut [f64]) -> Result<(), Error> {
        self.substitute(block, true)
    }

    /// Replaces each right-hand side `b` of `block` by the solution of `Aᵀ x = b`.
    pub fn solve_transpose(&self, block: &mut [f64]) -> Result<(), Error> {
        self.substitute(block, false)
    }

    /// `transposed` is said of the factors.
    fn substitute(&self, block: &mut [f64], transposed: bool) -> Result<(), Error> {
        let Analysis { pattern, symbolic } = &*self.analysis;
        let count = vectors_in(block, pattern.size())?;
        match &self.of_transpose {
            Factors::Small(factors) => factors.solve(block, transposed),
            Factors::Large(factors) => {
                let either_way = symbolic
                    .solve_in_place_scratch::<f64>(count, Par::Seq)
                    .or(symbolic.solve_transpose_in_place_scratch::<f64>(count, Par::Seq));
                let (factors, mut memory) = (LuRef::new_unchecked(symbolic, factors), scratch(either_way)?);
                let columns = MatMut::from_column_major_slice_mut(block, pattern.size(), count);
                let solve = if transposed {
                    LuRef::solve_transpose_in_place_with_conj
                } else {
                    LuRef::solve_in_place_with_conj
                };
                solve(factors, Conj::No, columns, Par::Seq, MemStack::new(&mut memory));
            }
        }
        if block.iter().all(|value| value.is_finite()) { Ok(()) } else { Err(Error::Singular) }
    }
}
