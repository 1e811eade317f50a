//! A table of a wind or a current.

use std::path::Path;

use crate::error::Result;
use crate::table::{Range, Table};
use crate::text::read_text;

/// A velocity, and where it holds.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Velocity {
    /// From 1.
    pub line: usize,
    /// `x`, `y` and perhaps `z`.
    pub position: Vec<f64>,
    /// `vx`, `vy` and perhaps `vz`.
    pub components: Vec<f64>,
}

/// Reads the columns of two dimensions, or of three.
pub fn read_velocities(path: &Path, dimension: usize) -> Result<Vec<Velocity>> {
    let text = read_text(path)?;
    let dimension = dimension.clamp(2, 3);
    let columns = [&["x", "y", "z"][..dimension], &["vx", "vy", "vz"][..dimension]].concat();
    let (mut table, rows) = Table::parse(path, &text, &columns, &[])?;
    let mut velocities = Vec::new();
    for row in &rows {
        let mut position: Vec<f64> =
            columns.iter().filter_map(|column| table.number(row, column, Range::Any)).collect();
        if position.len() == columns.len() {
            velocities.push(Velocity { line: row.line, components: position.split_off(dimension), position });
        }
    }
    table.faults.finish().map(|()| velocities)
}
