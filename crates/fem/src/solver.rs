//! One way to solve a symmetric positive definite system, whatever the method.

use crate::{Cholesky, Error, Matrix, Multigrid, MultigridOptions, SymbolicCholesky};

/// An iteration that reaches this has nothing left to gain on a factorisation.
const ROUNDING: f64 = 1e-14;

/// How symmetric positive definite systems are solved.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub enum Method {
    /// By a [`Cholesky`] factor. It is the faster in 2D, and on small meshes in 3D.
    #[default]
    Direct,
    /// By a [`Multigrid`] iteration.
    Multigrid(MultigridOptions),
}

impl Method {
    /// The [error](MultigridOptions::with_tolerance) at which a solve stops, or `None` if it is exact but for rounding.
    pub fn tolerance(&self) -> Option<f64> {
        match self {
            Self::Direct => None,
            Self::Multigrid(options) => Some(options.tolerance()),
        }
    }
}

/// A symmetric positive definite matrix that is ready to be solved with.
///
/// [`Space::solver`](crate::Space::solver) makes one too, and analyses its pattern only once.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Solver {
    /// The matrix's factor.
    Direct(Cholesky),
    /// The matrix with its coarser levels.
    Multigrid(Box<Multigrid>),
}

impl Solver {
    /// Prepares `matrix`, which must be stored by rows with both its triangles.
    pub fn new(matrix: &Matrix, method: &Method) -> Result<Self, Error> {
        Ok(match method {
            Method::Direct => Self::Direct(SymbolicCholesky::new(matrix)?.factor(matrix)?),
            Method::Multigrid(options) => Self::Multigrid(Box::new(Multigrid::new(matrix, options)?)),
        })
    }

    /// Replaces each right-hand side of `block` by its solution, to the method's tolerance if it has one.
    pub fn solve(&self, block: &mut [f64]) -> Result<(), Error> {
        match self {
            Self::Direct(factor) => factor.solve(block),
            Self::Multigrid(multigrid) => multigrid.solve(block).map(drop),
        }
    }

    /// Solves as closely as rounding allows, which takes an iteration about twice as long. Use it for a solution whose
    /// differences matter and are far smaller than itself, such as heads above a distant datum.
    pub fn solve_closely(&self, block: &mut [f64]) -> Result<(), Error> {
        match self {
            Self::Direct(factor) => factor.solve(block),
            Self::Multigrid(multigrid) => multigrid.solve_to(block, ROUNDING).map(drop),
        }
    }
}
