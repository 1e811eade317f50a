//! Steady PDE models, and the parts from which they are built.

mod conductivity;
mod diffusion;
mod forcing;
mod observation;
mod observed;
pub(crate) mod outline;
pub(crate) mod products;
mod reaction;

pub use conductivity::Conductivity;
pub use diffusion::Diffusion;
pub use forcing::Forcing;
pub(crate) use forcing::Well;
pub use observation::{Observation, Probe};
pub use observed::{Curvature, Observed, StateEquation};
pub use reaction::AdvectionReaction;
