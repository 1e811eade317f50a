//! From a grid, a table or a control file to the list of readings, one step to a file.

mod deviations;
mod gauges;
mod generated;
mod observed;
mod occasions;
mod own_names;
mod places;
mod reading;
mod restraints;
mod roles;
mod steps;
mod table;
mod wells;

pub use deviations::fill_by_medians;
pub use reading::{Listing, Quantity, Reading};
pub use steps::{Available, list};
