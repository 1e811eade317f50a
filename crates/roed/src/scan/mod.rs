//! The least value of a costly function without derivatives, such as a design's worth over ranges of the model.

mod line;
mod public;

pub use public::{Scan, ScanPoint};
