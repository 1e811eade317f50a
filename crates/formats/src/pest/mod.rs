//! PEST's control file, classic and version 2.

mod control;
mod lines;
mod observations;
mod parameters;
mod records;
mod sections;

pub use control::{Control, GroupCovariance, is_control_file, read_control};
pub(crate) use lines::{Line, beside, lines, names_in};
pub use observations::{Observation, Restraint};
pub use parameters::{Parameter, Tie};
