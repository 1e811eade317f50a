//! Measured values, matched to the candidates' readings.

mod measured;
mod series;
mod steps;
pub mod table;

pub use measured::{ExtraTime, Measured, from_pairs, from_rows};
pub use steps::{add_times, install, unlisted_times};
