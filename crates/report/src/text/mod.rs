//! Results for a terminal.

mod inversion;
mod outcome;
mod overview;
mod summary;

pub use summary::Summary;
