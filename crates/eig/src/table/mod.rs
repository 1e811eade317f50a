//! The true information gain from a table of runs, and the check of a linearisation against it.
//!
//! Each run `i` in turn is the truth. With its whitened readings `f_i` and standard normal noise `ε`,
//!
//! ```text
//! y = f_i + ε        r = Σ_{j≠i} exp(½|ε|² − ½|y − f_j|²)
//! lower = log n − log(1 + r)        upper = log(n − 1) − log r
//! ```
//!
//! The mean of `lower` is the contrastive estimate, and that of `upper` the nested one. They bracket the gain in
//! expectation, and to first order in `1/n` they miss it by the same amount.

mod check;
mod evidence;
mod gain;
mod means;
mod terms;
mod whitened;

pub use check::{FEWEST_TO_CHECK, LinearizationCheck, check_linearization};
pub use gain::TableGain;
pub(crate) use means::Means;
pub(crate) use terms::Experiments;
pub(crate) use whitened::Table;
