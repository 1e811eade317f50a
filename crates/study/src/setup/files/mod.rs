//! Another simulator's Jacobians, Gram matrices or runs.

mod columns;
mod layout;
mod opened;
mod prior;
mod rows;
mod runs;
mod scenario;

pub use layout::Layout;
pub use opened::Opened;
pub use prior::covariance_blocks;
pub use scenario::Files;
