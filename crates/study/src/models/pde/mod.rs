//! The built-in models: one equation to a file, and what they share.

mod cost;
mod equation;
mod fingerprint;
mod flow;
mod forcing;
mod models;
mod prior;
mod probes;
mod reaction;
mod transport;
mod wind;

pub use equation::{Equation, Stepping};
pub use flow::{Flow, Storage};
pub use forcing::{Condition, Drivers, Pumping, Well};
pub use models::{PdeModels, PdeScenario};
pub use prior::{FieldPrior, PriorSpread};
pub use reaction::Reaction;
pub use transport::Transport;
pub use wind::Velocity;
