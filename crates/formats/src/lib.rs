//! Readers of modellers' files: tables as spreadsheets save them, and matrices from PEST, NumPy and text.
//!
//! ```
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("jacobian.csv");
//! std::fs::write(&path, "name;k1;k2\nwell;0,5;2\n")?;
//! let jacobian = formats::read_matrix(&path)?;
//! assert_eq!((jacobian.values, jacobian.row_names), (vec![0.5, 2.0], Some(vec!["well".into()])));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Each reader checks one file on its own, and reports all its faults at once. Matching names between files is the
//! caller's job. The module [`gis`] reads and writes GeoJSON.

mod aliases;
mod codes;
mod covariance;
mod error;
mod faults;
mod formula;
pub mod gis;
mod header;
mod levels;
mod matrix;
mod named_values;
mod names;
mod number;
mod pest;
mod places;
mod rows;
mod sensors;
mod sheet;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod velocities;

pub use codes::may_be_code;
pub use covariance::{CovarianceBlock, Spread, is_covariance_file, read_covariance, read_covariance_of};
pub use error::{Error, Fault};
pub use faults::Faults;
pub use formula::csv_text;
pub use levels::{Level, LevelTable, read_levels};
pub use matrix::{Matrix, read_matrix, read_outline, read_runs};
pub use named_values::{NamedValue, read_named_values};
pub use names::composed;
pub use pest::{Control, GroupCovariance, Observation, Parameter, Restraint, Tie, is_control_file, read_control};
pub use places::{Place, PlaceTable, read_place_table, read_places};
pub use sensors::{SensorColumns, SensorRow, SensorTable, read_sensor_table, read_sensors};
pub use table::{Entry, Range};
pub use text::read_text;
pub use velocities::{Velocity, read_velocities};
