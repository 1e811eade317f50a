//! The inner problem: a design's least value over `Θ`.

mod cell;
mod certify;
mod descent;
mod found;
mod local;
mod minimum;
mod options;
mod slice;
mod unit_box;

pub use found::WorstCase;
pub use minimum::worst_case;
pub(crate) use minimum::{near, quick, thorough, unless_below};
pub use options::WorstCaseOptions;
pub(crate) use slice::Slice;
