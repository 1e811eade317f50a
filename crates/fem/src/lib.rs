//! Linear finite elements on triangles and tetrahedra.

mod error;
mod generate;
mod mesh;
mod simplex;

pub use error::Error;
pub use mesh::{Group, Mesh};
