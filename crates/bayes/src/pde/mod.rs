//! Steady PDE models, and the parts from which they are built.

mod conductivity;
mod curvature;
mod diffusion;
mod drive;
mod exchange;
mod forcing;
mod gauge;
mod lifted;
mod observation;
mod observed;
pub(crate) mod outline;
pub(crate) mod products;
mod profile;
mod reaction;
pub(crate) mod scalar;
mod terms;

pub use conductivity::Conductivity;
pub use curvature::Curvature;
pub use diffusion::Diffusion;
pub use drive::{Drive, Loading};
pub use forcing::Forcing;
pub(crate) use forcing::Well;
pub use observation::{Observation, Probe};
pub use observed::{Observed, StateEquation};
pub use profile::Profile;
pub use reaction::AdvectionReaction;
pub use scalar::Scalar;
