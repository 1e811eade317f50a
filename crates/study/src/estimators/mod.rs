//! The ways of judging a design by one scenario's samples.

mod estimator;
mod grams;
mod matrix_free;
mod routes;

pub use estimator::{Estimator, SampledUtility, Setting, Supply};
pub use grams::Grams;
pub use routes::collect;
