//! Readers of users' files. Each checks one file on its own; matching names between files is the caller's job.

mod formula;
mod header;
mod matrix;
mod named_values;
mod number;
mod problems;
mod rows;
mod sensors;
mod table;
#[cfg(test)]
mod tests;
mod text;

pub use formula::csv_text;
pub use matrix::{Matrix, matrix_shape, read_matrix};
pub use named_values::{NamedValue, read_named_values};
pub use problems::Problems;
pub use sensors::{SensorColumns, SensorRow, read_sensors};
pub use text::read_text;
