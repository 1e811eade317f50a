//! Conjugate gradients, preconditioned by smoothed-aggregation multigrid.

mod aggregation;
mod coarsening;
mod cycle;
mod krylov;
mod operator;
mod options;
mod ordering;
mod progress;
mod rows;

pub use options::MultigridOptions;

use self::cycle::Hierarchy;
use self::krylov::Iteration;
use self::operator::Operator;
use crate::block::{BATCH, SMALLEST_BATCH, vectors_in};
use crate::error::check_finite;
use crate::{Error, Matrix};

/// An iterative solver for a symmetric positive definite matrix of a scalar equation, such as a stiffness matrix.
///
/// Its work and memory grow in proportion to the matrix, so it overtakes a factorisation on large meshes in 3D.
///
/// ```
/// use fem::{Mesh, Multigrid, MultigridOptions, Space};
///
/// let space = Space::new(Mesh::cuboid([1.0; 3], [16; 3])?);
/// let stiffness = space.stiffness(&vec![1.0; space.mesh().cell_count()])?;
/// let matrix = space.sum(&[(1.0, &stiffness), (1.0, &space.mass())])?;
/// let multigrid = Multigrid::new(&matrix, &MultigridOptions::default())?;
///
/// // The solution of −Δu + u = 1 is 1.
/// let mut u = space.load(|_| 1.0);
/// let convergence = multigrid.solve(&mut u)?;
/// assert!(convergence.steps < 20 && u.iter().all(|u| (u - 1.0).abs() < 1e-7));
/// # Ok::<(), fem::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Multigrid {
    /// Where each unknown stands in the operator and on the finest level.
    places: Vec<u32>,
    operator: Operator,
    hierarchy: Hierarchy,
    options: MultigridOptions,
}

/// How the solves of a block ended.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Convergence {
    /// The most steps that any vector took.
    pub steps: usize,
    /// The greatest error of any vector, as the [tolerance](MultigridOptions::with_tolerance) measures it.
    pub error: f64,
}

impl Multigrid {
    /// Builds the coarser levels for `matrix`, which must be stored by rows with both its triangles.
    pub fn new(matrix: &Matrix, options: &MultigridOptions) -> Result<Self, Error> {
        options::check_tolerance(options.tolerance())?;
        operator::check(matrix)?;
        let places = ordering::places(matrix);
        let finest = operator::significant_entries(matrix, &places);
        let operator = Operator::new(&finest);
        if operator.floats() {
            return Err(Error::NotPositiveDefinite);
        }
        Ok(Self { places, operator, hierarchy: Hierarchy::new(finest, options)?, options: options.clone() })
    }

    /// Replaces each right-hand side of `block` by its solution, which does not depend on the other vectors.
    ///
    /// A solve that misses the tolerance is an error, and so is a matrix that proves singular or indefinite.
    pub fn solve(&self, block: &mut [f64]) -> Result<Convergence, Error> {
        self.solve_to(block, self.options.tolerance())
    }

    /// Solves as [`solve`](Self::solve) does, to another tolerance.
    pub fn solve_to(&self, block: &mut [f64], tolerance: f64) -> Result<Convergence, Error> {
        options::check_tolerance(tolerance)?;
        let size = self.places.len();
        let count = vectors_in(block, size)?;
        check_finite("the right-hand side", block)?;
        let left_over = if count % BATCH < SMALLEST_BATCH { count % BATCH } else { 0 };
        let (batches, singles) = block.split_at_mut((count - left_over) * size);
        let of_batches = self.solve_in::<BATCH>(batches, tolerance)?;
        let of_singles = self.solve_in::<1>(singles, tolerance)?;
        check_finite("the solution", block)?;
        Ok(of_batches.worse(of_singles))
    }

    /// The number of unknowns on each level, from the finest to the coarsest.
    pub fn level_sizes(&self) -> Vec<usize> {
        self.hierarchy.sizes()
    }

    fn solve_in<const WIDTH: usize>(&self, block: &mut [f64], tolerance: f64) -> Result<Convergence, Error> {
        let mut worst = Convergence::default();
        if block.is_empty() {
            return Ok(worst);
        }
        let mut iteration = Iteration::<WIDTH>::new(self);
        for batch in block.chunks_mut(WIDTH * self.places.len()) {
            worst = worst.worse(iteration.solve(batch, tolerance)?);
        }
        Ok(worst)
    }
}

impl Convergence {
    fn worse(self, other: Self) -> Self {
        Self { steps: self.steps.max(other.steps), error: self.error.max(other.error) }
    }
}
