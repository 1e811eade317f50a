//! Results as text for a terminal.

mod digits;
mod inversion;
mod outcome;
mod overview;
mod summary;
mod worth;

pub use summary::Summary;
