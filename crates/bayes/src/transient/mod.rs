//! Models in time. Both take backward Euler steps,
//!
//! ```text
//! r_n = M (u_n − u_{n−1}) / Δt_n + A u_n − f_n = 0,
//! ```
//!
//! and their derivatives are those of these discrete equations.

mod flow;
mod linearization;
mod record;
mod stepper;
mod steps;
mod transport;

pub use flow::TransientFlow;
pub use steps::TimeSteps;
pub use transport::Transport;
