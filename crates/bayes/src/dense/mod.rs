//! Dense algebra on plain slices. A block is a matrix with one column for each vector.
//!
//! Nothing here reads `faer`'s global parallelism, which its operators and `Mat`'s methods do, and which another crate's
//! features can turn on. `roed-eig` shares this module; it is no part of the stable interface.

mod algebra;
mod reflectors;

pub(crate) use algebra::{add_scaled, columns_mut, dot, is_symmetric, multiply, symmetric_products};
pub use algebra::{cholesky, columns, eigen, product};
pub use reflectors::Reflectors;
