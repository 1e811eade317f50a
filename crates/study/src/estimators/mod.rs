//! The ways of judging a design by one scenario's samples.

mod estimator;
mod failing;
mod focus;
mod grams;
mod matrix_free;
mod pairs;
mod routes;

pub use estimator::{Estimator, GainByRuns, SampledUtility, Setting, Supply, Trial};
pub use failing::utility;
pub use focus::Focus;
pub use grams::Grams;
pub use routes::collect;
