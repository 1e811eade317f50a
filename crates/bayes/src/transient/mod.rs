//! Models in time. Both are `M u' + A u = f`, and each step of theirs has one or two stages of the form
//!
//! ```text
//! r = M (u − origin) / (γ Δt) + A u − f = 0.
//! ```
//!
//! The [`Scheme`] gives `γ` and each stage's origin. The derivatives are those of these discrete equations.

mod flow;
mod linearization;
mod open_inflow;
mod record;
mod scheme;
mod stepper;
mod steps;
mod storage;
mod tangent;
mod transport;
mod widened;

pub use flow::TransientFlow;
pub use scheme::Scheme;
pub use steps::TimeSteps;
pub use transport::Transport;
