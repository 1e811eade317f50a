//! Another simulator's Jacobians, Gram matrices or runs.

mod borrowed;
mod codes;
mod columns;
mod footprint;
mod grams;
mod jacobians;
mod matcher;
mod models;
mod opened;
mod prior;
mod rows;
mod runs;
mod ties;

pub use models::{Contents, FileModels, FileScenario};
pub use prior::PriorSource;
