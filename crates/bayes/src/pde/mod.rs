//! Steady PDE models, and the parts from which they are built.

mod conductivity;
mod diffusion;
mod forcing;
mod observed;
mod reaction;

pub use conductivity::Conductivity;
pub use diffusion::Diffusion;
pub use forcing::Forcing;
pub use observed::{Curvature, Observed, StateEquation};
pub use reaction::AdvectionReaction;
