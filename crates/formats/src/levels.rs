//! A table of values at places, such as the stages along a river.

use std::path::Path;

use crate::error::{Error, Result};
use crate::gis::CoordinateSystem;
use crate::sheet::Sheet;
use crate::table::{Columns, Range};

/// The headings that the column of values may have. The first that a table has is taken.
const VALUES: [&str; 5] = ["value", "stage", "level", "head", "elevation"];

/// A value, and where it holds.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Level {
    /// The position is as the file gives it, with a longitude before its latitude.
    pub position: Vec<f64>,
    /// The value is finite.
    pub value: f64,
}

/// The levels of a file, with the system that their positions are in.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct LevelTable {
    /// There is at least one level.
    pub levels: Vec<Level>,
    /// The system is the default, plain map units, for `x` and `y`.
    pub system: CoordinateSystem,
}

/// Reads a table with a `value` and the columns for places in two dimensions or in three, or GeoJSON points with a `value`.
pub fn read_levels(path: &Path, dimension: usize) -> Result<LevelTable> {
    let sheet = Sheet::read(path)?;
    let axes = &sheet.axes()[..dimension.clamp(2, 3)];
    let (mut table, rows) = sheet.table(path, &Columns { required: axes, optional: &VALUES, ..Columns::default() })?;
    let Some(column) = VALUES.into_iter().find(|heading| table.has(heading)) else {
        return Err(Error::in_file(path, "has no `value` column; add one, or call it `stage`"));
    };
    let mut levels = Vec::new();
    for row in &rows {
        let position: Vec<f64> = axes.iter().filter_map(|axis| sheet.coordinate(&mut table, row, axis)).collect();
        match table.number(row, column, Range::Any) {
            Some(value) if value <= -888.0 && crate::may_be_code(value) => {
                table
                    .faults
                    .add(row.line, format!("{column} is {value}, which is a code for no value; remove the row"));
            }
            Some(value) if position.len() == axes.len() => levels.push(Level { position, value }),
            Some(_) | None => {}
        }
    }
    table.faults.finish()?;
    if levels.is_empty() {
        return Err(Error::in_file(path, "has no rows; give a value at one place or more"));
    }
    Ok(LevelTable { levels, system: sheet.system() })
}
