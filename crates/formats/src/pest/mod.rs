//! PEST's control file, classic and version 2.

mod control;
mod lines;
mod records;
mod sections;

pub use control::{Control, Observation, Parameter, is_control_file, read_control};
pub(crate) use lines::{Line, beside, lines};
