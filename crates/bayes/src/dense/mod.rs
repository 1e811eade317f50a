//! Dense algebra on plain slices. A block is a matrix with one column for each vector.
//!
//! Nothing here reads `faer`'s global parallelism, which its operators and `Mat`'s methods do, and which another crate's
//! features can turn on. `roed-eig` shares this module; it is no part of the stable interface.

mod algebra;
mod gram_root;
mod reflectors;
mod update;

pub use algebra::{add_scaled, cholesky, columns, dot, eigen, product};
pub(crate) use algebra::{columns_mut, is_symmetric, left_singular_vectors, multiply, symmetric_products};
pub use gram_root::GramRoot;
pub use reflectors::Reflectors;
pub use update::Update;
