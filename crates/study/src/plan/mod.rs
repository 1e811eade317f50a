//! What a study will take in memory and in work.

mod growth;
mod limits;
pub mod memory;
pub mod solver;
pub mod work;

pub use growth::{Plan, reserve};
