//! The check of the linearisation that every run makes, and what a run does if it fails.

mod affine;
mod by_runs;
mod verdict;
mod wording;

pub use verdict::{Verdict, check};
