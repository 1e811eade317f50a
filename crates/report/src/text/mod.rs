//! Results for a terminal.

mod digits;
mod inversion;
mod outcome;
mod overview;
mod summary;

pub use summary::Summary;
