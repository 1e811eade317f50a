//! Sparse direct solvers. A pattern is analysed once; any number of matrices with that pattern then reuse it.

mod analysis;
mod cholesky;
mod inverse;
mod lu;
mod memory;
mod narrow;
mod pattern;
mod small_lu;
mod triangular;

pub(crate) use cholesky::LEAST_EIGENVALUE;
pub use cholesky::{Cholesky, SymbolicCholesky};
pub use lu::{Lu, SymbolicLu};
