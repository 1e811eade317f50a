//! The inner problem: a design's least value over `Θ`.

mod certify;
mod descent;
mod found;
mod local;
mod minimum;
mod open_box;
mod options;
mod starts;
mod subproblem;
mod unit_box;

pub use found::WorstCase;
pub use minimum::worst_case;
pub(crate) use minimum::{near, quick, thorough, thorough_unless_below};
pub use options::WorstCaseOptions;
pub(crate) use subproblem::{Evaluation, Subproblem};
