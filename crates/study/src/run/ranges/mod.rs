//! The worst case over ranges in the model and the prior. Each point at which the design in hand does worst becomes one more
//! scenario, until there is no worse.

mod explorer;
mod probe;

pub use explorer::explore;
