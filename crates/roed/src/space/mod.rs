//! The feasible designs.

mod complete;
mod rules;
mod validate;

pub(crate) use complete::{BRIEF_EFFORT, Completion};
pub use rules::DesignSpace;
