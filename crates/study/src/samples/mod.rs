//! Computing a simulator's samples: through the cache, on all threads and all members of a team.

mod cache;
pub mod course;
mod encoding;
mod job;
mod linearizer;
mod spread;
mod tally;

pub use cache::Cache;
pub use job::Job;
pub use linearizer::{Linearizer, map_options, recombined};
pub use tally::Tally;
