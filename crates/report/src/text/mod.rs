//! Results as text for a terminal.

mod assessment;
mod digits;
mod inversion;
mod outcome;
mod overview;
mod summary;
mod trust;
mod worst_case;

pub use summary::Summary;
