//! LU factors without supernodes. `faer` finds them, but would substitute one vector at a time.
//!
//! Substituting in batches takes a quarter off the time of a transport model's Gram matrix.

use faer::dyn_stack::MemStack;
use faer::perm::PermRef;
use faer::sparse::SparseColMatRef;
use faer::sparse::linalg::LuError;
use faer::sparse::linalg::lu::simplicial::{
    SimplicialLu, factorize_simplicial_numeric_lu, factorize_simplicial_numeric_lu_scratch,
};
use pulp::Simd;

use super::memory::scratch;
use crate::Error;
use crate::block::{BATCH, Lanes, SMALLEST_BATCH, add_scaled, aligned, interleave, scaled, separate, with_storage};

/// `P B Q = L U`.
#[derive(Debug, Clone)]
pub(super) struct SmallLu {
    lower: Triangle,
    upper: Triangle,
    /// Where `P` takes each row, and `Q` each column.
    places: [Vec<usize>; 2],
}

/// By columns, with the diagonal apart.
#[derive(Debug, Clone)]
struct Triangle {
    starts: Vec<usize>,
    rows: Vec<u32>,
    values: Vec<f64>,
    reciprocals: Vec<f64>,
}

pub(super) fn refusal(error: LuError) -> Error {
    match error {
        LuError::SymbolicSingular { .. } => Error::Singular,
        LuError::Generic(_) => Error::OutOfMemory,
    }
}

impl Triangle {
    fn of(factor: SparseColMatRef<'_, usize, f64>) -> Self {
        let size = factor.ncols();
        let mut triangle = Self { starts: vec![0], rows: Vec::new(), values: Vec::new(), reciprocals: vec![1.0; size] };
        for column in 0..size {
            for (row, &value) in factor.row_idx_of_col(column).zip(factor.val_of_col(column)) {
                if row == column {
                    triangle.reciprocals[column] = value.recip();
                } else {
                    triangle.rows.push(row as u32);
                    triangle.values.push(value);
                }
            }
            triangle.starts.push(triangle.rows.len());
        }
        triangle
    }

    #[inline(always)]
    fn column(&self, column: usize) -> impl Iterator<Item = (usize, f64)> {
        let entries = self.starts[column]..self.starts[column + 1];
        self.rows[entries.clone()].iter().zip(&self.values[entries]).map(|(&row, &value)| (row as usize, value))
    }

    #[inline(always)]
    fn solve<const WIDTH: usize>(&self, simd: impl Simd, order: impl Iterator<Item = usize>, x: &mut [Lanes<WIDTH>]) {
        for column in order {
            let solved = scaled(self.reciprocals[column], x[column]);
            x[column] = solved;
            for (row, value) in self.column(column) {
                add_scaled(simd, &mut x[row], -value, &solved);
            }
        }
    }

    #[inline(always)]
    fn solve_transpose<const WIDTH: usize>(
        &self,
        simd: impl Simd,
        order: impl Iterator<Item = usize>,
        x: &mut [Lanes<WIDTH>],
    ) {
        for column in order {
            let mut sum = x[column];
            for (row, value) in self.column(column) {
                add_scaled(simd, &mut sum, -value, &x[row]);
            }
            x[column] = scaled(self.reciprocals[column], sum);
        }
    }
}

impl SmallLu {
    /// Whether supernodes would be too narrow to pay, as for a small mesh of triangles.
    pub fn suits(matrix: SparseColMatRef<'_, usize, f64>) -> bool {
        matrix.ncols() <= 4096 && matrix.compute_nnz() <= 8 * matrix.ncols()
    }

    pub fn new(matrix: SparseColMatRef<'_, usize, f64>, order: PermRef<'_, usize>) -> Result<Self, Error> {
        let size = matrix.ncols();
        let (mut rows, mut places, mut factors) = (vec![0; size], vec![0; size], SimplicialLu::new());
        let mut memory = scratch(factorize_simplicial_numeric_lu_scratch::<usize, f64>(size, size))?;
        factorize_simplicial_numeric_lu(
            &mut rows,
            &mut places,
            &mut factors,
            matrix,
            order,
            MemStack::new(&mut memory),
        )
        .map_err(refusal)?;
        let [lower, upper] = [factors.l_factor_unsorted(), factors.u_factor_unsorted()].map(Triangle::of);
        Ok(Self { lower, upper, places: [places, order.arrays().1.to_vec()] })
    }

    /// Solves with `B`, or with its transpose.
    pub fn solve(&self, block: &mut [f64], transposed: bool) {
        let size = self.places[0].len();
        with_storage(|storage| {
            for batch in block.chunks_mut(BATCH * size) {
                if batch.len() < SMALLEST_BATCH * size {
                    batch.chunks_exact_mut(size).for_each(|vector| self.solve_batch::<1>(vector, transposed, storage));
                } else {
                    self.solve_batch::<BATCH>(batch, transposed, storage);
                }
            }
        });
    }

    fn solve_batch<const WIDTH: usize>(&self, batch: &mut [f64], transposed: bool, storage: &mut Vec<f64>) {
        let [given, sought] = [transposed, !transposed].map(|by_column| &self.places[usize::from(by_column)]);
        let x = aligned::<WIDTH>(storage, given.len());
        interleave(batch, x, |index| given[index]);
        pulp::Arch::new().dispatch(Substitution { factors: self, transposed, x });
        separate(x, batch, |index| sought[index]);
    }
}

struct Substitution<'a, const WIDTH: usize> {
    factors: &'a SmallLu,
    transposed: bool,
    x: &'a mut [Lanes<WIDTH>],
}

impl<const WIDTH: usize> pulp::WithSimd for Substitution<'_, WIDTH> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (SmallLu { lower, upper, .. }, size) = (self.factors, self.x.len());
        if self.transposed {
            upper.solve_transpose(simd, 0..size, self.x);
            lower.solve_transpose(simd, (0..size).rev(), self.x);
        } else {
            lower.solve(simd, 0..size, self.x);
            upper.solve(simd, (0..size).rev(), self.x);
        }
    }
}
