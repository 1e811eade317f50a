//! A problem with all its files read and checked against each other.

mod candidates;
mod constraints;
mod forecasts;
mod loaded;
mod matching;
mod memory;
mod mesh;
mod noise;
mod pde;
mod sensitivities;
mod simulator;
pub(crate) mod work;

pub use candidates::Candidates;
pub use loaded::{Physics, Scenario, Study};
pub use simulator::Simulator;
