//! The design's value on a few of the same fields, with the step halved and with the mesh refined.

mod check;
mod valuation;

pub use check::{ResolutionCheck, check};
