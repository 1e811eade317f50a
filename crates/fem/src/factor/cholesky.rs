use std::sync::Arc;

use faer::dyn_stack::MemStack;
use faer::sparse::SparseColMatRef;
use faer::{Par, Side};

use super::analysis::Analysis;
use super::inverse::selected_inverse;
use super::memory::{scratch, zeros};
use super::narrow::{Factorise, OVERHANG, Plan};
use super::triangular::{Factor, Substitution};
use crate::block::{BATCH, SMALLEST_BATCH, aligned, interleave, separate, vectors_in, with_storage};
use crate::error::check_finite;
use crate::{Error, Matrix};

/// A diagonal entry of the factor this small beside the largest may be rounding alone.
const SUSPECT_PIVOT: f64 = 1e-4;

/// With a unit diagonal, a matrix that has an eigenvalue below this is singular but for rounding.
pub(crate) const LEAST_EIGENVALUE: f64 = 8.0 * f64::EPSILON;

/// The ordering and the structure of the Cholesky factor, for every matrix with one symmetric pattern.
///
/// Clones share the analysis.
#[derive(Debug, Clone)]
pub struct SymbolicCholesky {
    analysis: Arc<Analysis>,
    narrow: Option<Arc<Plan>>,
}

/// The factor `L` of a symmetric positive definite matrix `L Lᵀ`.
#[derive(Debug, Clone)]
pub struct Cholesky(Factor);

impl SymbolicCholesky {
    /// Analyses the pattern of `matrix`, which must be symmetric with both triangles stored. Its values are ignored.
    pub fn new(matrix: &Matrix) -> Result<Self, Error> {
        let analysis = Analysis::new(matrix)?;
        Ok(Self { narrow: Plan::new(&analysis).map(Arc::new), analysis: Arc::new(analysis) })
    }

    /// How many numbers each factor holds.
    pub fn factor_entries(&self) -> usize {
        self.analysis.symbolic.len_val()
    }

    /// Factors a symmetric positive definite matrix with the analysed pattern. Only one triangle is read.
    ///
    /// A matrix that is singular but for rounding, as a stiffness matrix with no fixed value is, is refused.
    pub fn factor(&self, matrix: &Matrix) -> Result<Cholesky, Error> {
        let analysis = &*self.analysis;
        let transpose = analysis.pattern.transpose_of(matrix)?;
        let mut values = zeros(self.factor_entries() + OVERHANG)?;
        let definite = match self.narrow.as_deref() {
            Some(plan) => {
                pulp::Arch::new().dispatch(Factorise { analysis, plan, matrix: matrix.data(), values: &mut values })
            }
            None => self.factor_wide(transpose, &mut values[..self.factor_entries()])?,
        };
        if !definite {
            return Err(Error::NotPositiveDefinite);
        }
        let diagonals =
            analysis.supernodes.iter().flat_map(|node| values[node.values.clone()].iter().step_by(node.rows.len() + 1));
        let reciprocals = diagonals.map(|diagonal| diagonal.recip()).collect();
        let factor = Cholesky(Factor { analysis: self.analysis.clone(), values, reciprocals });
        if factor.has_suspect_pivot() && factor.is_singular(matrix) {
            Err(Error::NotPositiveDefinite)
        } else {
            Ok(factor)
        }
    }

    /// By `faer`'s dense kernels. False if a pivot is not positive.
    fn factor_wide(&self, matrix: SparseColMatRef<'_, usize, f64>, values: &mut [f64]) -> Result<bool, Error> {
        let symbolic = &self.analysis.symbolic;
        let mut memory = scratch(symbolic.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default()))?;
        let stack = MemStack::new(&mut memory);
        let outcome = symbolic.factorize_numeric_llt(
            values,
            matrix,
            Side::Lower,
            Default::default(),
            Par::Seq,
            stack,
            Default::default(),
        );
        Ok(outcome.is_ok())
    }
}

impl Cholesky {
    /// Replaces each right-hand side of `block` by its solution. Both must be finite.
    pub fn solve(&self, block: &mut [f64]) -> Result<(), Error> {
        let size = self.0.analysis.pattern.size();
        vectors_in(block, size)?;
        check_finite("the right-hand side", block)?;
        with_storage(|storage| {
            for batch in block.chunks_mut(BATCH * size) {
                if batch.len() < SMALLEST_BATCH * size {
                    batch.chunks_exact_mut(size).for_each(|vector| self.solve_batch::<1>(vector, storage));
                } else {
                    self.solve_batch::<BATCH>(batch, storage);
                }
            }
        });
        check_finite("the solution", block)
    }

    /// The entries of the inverse matrix that lie in the matrix's own pattern, its diagonal among them.
    pub fn selected_inverse(&self) -> Result<Matrix, Error> {
        selected_inverse(&self.0.analysis, &self.0.values)
    }

    fn solve_batch<const WIDTH: usize>(&self, batch: &mut [f64], storage: &mut Vec<f64>) {
        let places = &self.0.analysis.places;
        let lanes = aligned::<WIDTH>(storage, places.len());
        interleave(batch, lanes, |unknown| places[unknown] as usize);
        pulp::Arch::new().dispatch(Substitution { factor: &self.0, x: lanes });
        separate(lanes, batch, |unknown| places[unknown] as usize);
    }

    fn has_suspect_pivot(&self) -> bool {
        let least = self.0.reciprocals.iter().copied().fold(f64::INFINITY, f64::min);
        self.0.reciprocals.iter().any(|reciprocal| SUSPECT_PIVOT * reciprocal > least)
    }

    /// One step of inverse iteration on the matrix scaled to a unit diagonal. Its Rayleigh quotient is at least the least
    /// eigenvalue, and close to it where that is far below the others.
    fn is_singular(&self, matrix: &Matrix) -> bool {
        let scales: Vec<f64> = matrix.diag().data().iter().map(|entry| entry.sqrt()).collect();
        // Uneven, so that no null vector is orthogonal to it by symmetry.
        let start: Vec<f64> =
            (0..scales.len()).map(|row| 1.0 + (row as f64 * std::f64::consts::SQRT_2).fract()).collect();
        let mut image: Vec<f64> = start.iter().zip(&scales).map(|(entry, scale)| entry * scale).collect();
        if self.solve(&mut image).is_err() {
            return true;
        }
        image.iter_mut().zip(&scales).for_each(|(entry, scale)| *entry *= scale);
        let product_with = |vector: &[f64]| image.iter().zip(vector).map(|(a, b)| a * b).sum::<f64>();
        product_with(&start) <= LEAST_EIGENVALUE * product_with(&image)
    }
}
