//! A problem with all its files read and checked against each other.

mod assembly;
mod candidates;
mod catalogue;
mod clock;
mod constraints;
mod control;
mod files;
mod forecasts;
mod groups;
mod limits;
mod loaded;
mod memory;
mod mesh;
mod names;
mod noise;
mod notes;
mod pde;
mod plan;
mod readings;
mod simulator;
pub(crate) mod work;

pub use candidates::Candidates;
pub use clock::Clock;
pub use files::Files;
pub use loaded::{Physics, Scenario, Study};
pub use memory::MOST_WORTHS;
pub use names::Names;
pub use readings::Reading;
pub use simulator::Simulator;
