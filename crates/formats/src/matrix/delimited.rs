//! Matrices as text: bare numbers, or with names along the top and the side.

use std::path::Path;

use super::dense::{Matrix, Want, label, zeros};
use super::layout::Layout;
use crate::error::Result;
use crate::faults::Faults;
use crate::number::{NumberStyle, is_number};
use crate::rows::{Row, UNCLOSED_QUOTE, name};

/// What R, spreadsheets and Fortran write for a value that a run did not give.
const MISSING: [&str; 7] = ["", "na", "n/a", "#n/a", "null", "none", "-nan(ind)"];

/// Reads the numbers of one row after another.
struct Body<'a> {
    style: NumberStyle,
    want: Want,
    first: usize,
    column_names: Option<&'a [String]>,
    /// The columns of an ensemble that hold no number at all, in rising order.
    text_columns: Vec<usize>,
    faults: Faults,
}

impl Body<'_> {
    fn number(&self, cell: &str) -> Result<f64, String> {
        self.style.parse(cell).or_else(|cause| {
            let is_not_finite = is_number(cell) && !cell.contains(|c: char| c.is_ascii_digit());
            // As Fortran prints an overflow, and old Windows compilers a NaN.
            let is_garbled = cell.contains("1.#") || !cell.is_empty() && cell.bytes().all(|byte| byte == b'*');
            let is_missing = is_not_finite || is_garbled || MISSING.contains(&cell.to_lowercase().as_str());
            if self.want == Want::Runs && is_missing { Ok(f64::NAN) } else { Err(cause) }
        })
    }

    /// `row_names` ends with this row's, if there are any.
    fn read(&mut self, row: &Row, row_names: &[String], values: &mut [f64]) {
        let (first, columns) = (self.first, values.len());
        if row.unclosed_quote {
            return self.faults.add(row.line, UNCLOSED_QUOTE);
        }
        if self.want == Want::Runs && row.filled().len() == first {
            return values.fill(f64::NAN);
        }
        if row.filled().len() > first + columns || row.cells.len() < first + columns {
            let found = row.filled().len() - first;
            let above = if self.column_names.is_some() { "the header names" } else { "the first row has" };
            let cure = "give every row one number for each column, with a decimal point";
            return self.faults.add(row.line, format!("{above} {columns} columns but this row has {found}; {cure}"));
        }
        for (column, (cell, value)) in row.cells[first..].iter().zip(values).enumerate() {
            match self.number(cell) {
                Ok(number) => *value = number,
                Err(_) if self.text_columns.binary_search(&column).is_ok() => *value = f64::NAN,
                Err(cause) => {
                    let row_name = row_names.len().checked_sub(1).map(|last| label(Some(row_names), last));
                    let row_name = row_name.map_or(String::new(), |name| format!("row {name}, "));
                    let column = label(self.column_names, column);
                    self.faults.add(row.line, format!("in {row_name}column {column}, the value {cause}"));
                }
            }
        }
    }
}

fn column_names(header: &Row, columns: usize, faults: &mut Faults) -> Vec<String> {
    if header.unclosed_quote {
        faults.add(header.line, UNCLOSED_QUOTE);
    }
    let names = (1..).zip(&header.filled()[header.filled().len() - columns..]).map(|(column, cell)| {
        name(cell).map_err(|cause| faults.add(header.line, format!("the name of column {column} {cause}")))
    });
    names.map(Result::unwrap_or_default).collect()
}

/// The columns after the `first` in which no row has a number.
fn text_columns<'a>(rows: impl Iterator<Item = Row<'a>>, first: usize, columns: usize) -> Vec<usize> {
    let mut left: Vec<usize> = (0..columns).collect();
    for row in rows {
        left.retain(|column| !is_number(row.cell(first + column)));
        if left.is_empty() {
            break;
        }
    }
    left
}

pub fn read(path: &Path, text: &str, want: Want) -> Result<Matrix> {
    let Layout { shape, style, header, has_row_names, holds_runs, is_by_variables, body: rows } =
        Layout::of(path, text, want)?;
    let (columns, mut faults) = (shape[2], Faults::new(path));
    let column_names = header.map(|header| column_names(&header, columns, &mut faults));
    let first = usize::from(has_row_names);
    let text_columns = if want == Want::Runs { text_columns(rows.clone(), first, columns) } else { Vec::new() };
    let mut body = Body { style, want, first, column_names: column_names.as_deref(), text_columns, faults };

    let mut row_names = Vec::new();
    let mut values = if want == Want::Outline { Vec::new() } else { zeros(path, shape)? };
    for (index, row) in rows.enumerate() {
        if has_row_names {
            let name = name(row.cell(0)).map_err(|cause| body.faults.add(row.line, format!("the row's name {cause}")));
            row_names.push(name.unwrap_or_default());
        }
        if let Some(values) = values.get_mut(index * columns..(index + 1) * columns) {
            body.read(&row, &row_names, values);
        }
    }
    body.faults.finish()?;
    let row_names = has_row_names.then_some(row_names);
    let mut matrix = Matrix { row_names, column_names, holds_runs, is_text: true, ..Matrix::unnamed(shape, values) };
    if want == Want::Runs && is_by_variables && has_row_names {
        matrix.transpose();
    }
    Ok(matrix)
}
