//! The kinds of model. Each is a [`ModelSpec`] that builds one [`Forward`] for each scenario.

mod building;
mod derivatives;
pub mod files;
mod forward;
mod kept;
mod linearizer;
mod own;
mod parameters;
pub mod pde;
pub mod posterior;
pub mod runner;
mod simulated;
mod simulator;

pub use building::{ModelSpec, Opened};
pub use forward::{Exported, Forward};
pub use kept::KeptModel;
pub use linearizer::Linearizer;
pub use own::{OwnCase, OwnModel, OwnModels};
pub use parameters::{Parameters, Unknown};
pub use simulator::{InTime, Simulator};
