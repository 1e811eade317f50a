//! Derivatives that are no derivatives: a cell went dry in one run, and the model wrote its code for no value.

use std::path::Path;

use formats::{Faults, Matrix};

use crate::error::Result;
use crate::text::number;

/// A code such as 1e30 changes an output by more than this for one standard deviation of a parameter.
const HUGE_CHANGE: f64 = 1e24;
/// A matrix whose entries are all within this factor of a huge one is merely in small units.
const HUGE_GAP: f64 = 1e12;
/// A code such as -888 or -999 changes an output by more than this.
const LARGE_CHANGE: f64 = 500.0;
/// The factor by which such a change must exceed the rest of its row, and what is usual in its column.
const LARGE_GAP: f64 = 1000.0;
/// A row is like the others in a column if it is within this factor of them.
const ALIKE: f64 = 100.0;

/// A Jacobian, with the prior standard deviation of each column.
pub struct Changes<'a> {
    pub matrix: &'a Matrix,
    pub deviations: &'a [f64],
    /// The rows that the study uses.
    pub rows: &'a [usize],
}

impl Changes<'_> {
    /// Each row in use, counted through all the layers.
    fn lines(&self) -> impl Iterator<Item = usize> {
        (0..self.matrix.layers).flat_map(move |layer| self.rows.iter().map(move |row| layer * self.matrix.rows + row))
    }

    /// How far one standard deviation of each parameter moves an output.
    fn of_line(&self, line: usize) -> impl Iterator<Item = f64> {
        let entries = &self.matrix.values[line * self.matrix.columns..][..self.matrix.columns];
        entries.iter().zip(self.deviations).map(|(entry, std)| (entry * std).abs())
    }

    fn describe(&self, line: usize, column: usize) -> String {
        let output = label(&self.matrix.row_names, "row", line % self.matrix.rows);
        let parameter = label(&self.matrix.column_names, "column", column);
        let value = number(self.matrix.values[line * self.matrix.columns + column]);
        format!("the derivative of {output} by {parameter} is {value}")
    }

    /// Refuses each entry that can only have come from a code.
    pub fn refuse_codes(&self, path: &Path) -> Result<()> {
        let changes = self.lines().flat_map(|line| self.of_line(line));
        let least = changes.filter(|&change| change > 0.0).fold(f64::INFINITY, f64::min);
        let limit = HUGE_CHANGE.max(HUGE_GAP * least);
        let mut faults = Faults::new(path);
        for line in self.lines() {
            if let Some(column) = self.of_line(line).position(|change| change >= limit) {
                let cure = "fill the Jacobian again, or list the reading in `excluded`";
                let entry = self.describe(line, column);
                faults.add_for_file(format!("{entry}, as if a cell went dry or a run failed; {cure}"));
            }
        }
        Ok(faults.finish()?)
    }

    /// A warning of the first entry that may have come from a small code.
    pub fn doubt(&self) -> Option<String> {
        let mut usual = vec![None; self.matrix.columns];
        for line in self.lines() {
            let changes: Vec<f64> = self.of_line(line).collect();
            let Some(Peak { column, change, rest }) = peak(&changes) else { continue };
            if change < LARGE_CHANGE || change < LARGE_GAP * rest {
                continue;
            }
            let usual = *usual[column].get_or_insert_with(|| self.usual(column));
            // An output in other units, which follows one parameter alone, is unlike the others all along its row.
            let stands_out =
                change >= LARGE_GAP * usual.median && (usual.median / ALIKE..=usual.median * ALIKE).contains(&rest);
            if stands_out || (usual.is_one_code && rest > 0.0) {
                let entry = self.describe(line, column);
                let cure =
                    "if a cell went dry or that run failed, fill the Jacobian again, or list the reading in `excluded`";
                return Some(format!("{entry}, far beyond the rest of its row; {cure}"));
            }
        }
        None
    }

    fn usual(&self, column: usize) -> Usual {
        let mut changes: Vec<f64> =
            self.lines().filter_map(|line| self.of_line(line).nth(column)).filter(|&change| change > 0.0).collect();
        changes.sort_by(f64::total_cmp);
        let median = changes[(changes.len() - 1) / 2];
        let is_level = changes.len() > 2 && changes[0] > median / 2.0 && changes[changes.len() - 1] < 2.0 * median;
        // A datum moves every output by itself.
        let is_datum = (median / self.deviations[column] - 1.0).abs() < 0.01;
        Usual { median, is_one_code: is_level && !is_datum }
    }
}

/// What the changes above 0 are like in one column.
#[derive(Clone, Copy)]
struct Usual {
    median: f64,
    /// Whether they are all about the same, as they are if the run for that parameter gave nothing but a code.
    is_one_code: bool,
}

/// The largest change in a row.
struct Peak {
    column: usize,
    change: f64,
    /// The largest of the changes that are not like it. A cell may go dry in several runs.
    rest: f64,
}

fn peak(changes: &[f64]) -> Option<Peak> {
    let (column, &change) = changes.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1))?;
    let rest = changes.iter().copied().filter(|&other| other < change / ALIKE).fold(0.0, f64::max);
    Some(Peak { column, change, rest })
}

fn label(names: &Option<Vec<String>>, axis: &str, place: usize) -> String {
    match names {
        Some(names) => format!("`{}`", names[place]),
        None => format!("{axis} {place} (counting from 0)"),
    }
}

/// Sets these rows to 0 if they hold a code. They are never read, but a huge row would spoil the others' precision.
pub fn blank_codes(matrix: &mut Matrix, rows: &[usize]) {
    for layer in matrix.values.chunks_exact_mut(matrix.rows * matrix.columns) {
        for row in rows {
            let entries = &mut layer[row * matrix.columns..][..matrix.columns];
            if entries.iter().any(|entry| entry.abs() >= HUGE_CHANGE) {
                entries.fill(0.0);
            }
        }
    }
}
