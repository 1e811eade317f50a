//! One scenario's PDE model and prior.

mod build;
mod forcing;
mod keys;
mod prior;
mod probes;
mod wind;

pub use build::build;
pub use keys::time_steps;
