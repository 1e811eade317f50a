//! PEST's text matrices: `rows columns code`, the values by row, then the names.

use std::path::Path;

use super::dense::{Matrix, Want, checked_shape, zeros};
use crate::error::{Error, Result};
use crate::faults::{Faults, Quoted};
use crate::names::composed;
use crate::number::fortran_number;

pub struct PestText {
    rows: usize,
    columns: usize,
    /// If so, `values` is the diagonal alone.
    pub is_diagonal: bool,
    pub values: Vec<f64>,
    /// The rows', and then the columns' unless they are the same.
    pub names: Option<Vec<String>>,
}

impl PestText {
    /// Whether the text starts with the header of such a matrix.
    pub fn starts(text: &str) -> bool {
        text.lines().find(|line| !line.trim().is_empty()).and_then(shape_and_code).is_some()
    }

    pub fn parse(path: &Path, text: &str) -> Result<Self> {
        Self::parse_as(path, text, true)
    }

    /// Takes PLPROC's matrices too, which end with their last value.
    pub fn parse_with_optional_names(path: &Path, text: &str) -> Result<Self> {
        Self::parse_as(path, text, false)
    }

    fn parse_as(path: &Path, text: &str, needs_names: bool) -> Result<Self> {
        let mut lines = (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty()).peekable();
        let (first, header) = lines.next().unwrap_or((1, ""));
        let Some((rows, columns, code)) = shape_and_code(header) else {
            let cause =
                "is text, but does not start as a PEST matrix does, with `rows columns code`; name a table .csv";
            return Err(Error::on_line(path, Some(first), cause));
        };

        let (mut faults, mut values) = (Faults::new(path), Vec::new());
        while let Some((line, text)) = lines.next_if(|(_, line)| !line.starts_with('*')) {
            let number = |word| fortran_number(word).map_err(|cause| faults.add(line, cause)).unwrap_or_default();
            values.extend(words(text).map(number));
        }
        let names: Vec<String> =
            lines.filter(|(_, line)| !line.starts_with('*')).map(|(_, name)| composed(name).into()).collect();

        let entries = if code == -1 { rows } else { rows * columns };
        let is_named = needs_names || !names.is_empty();
        let named = match code {
            _ if !is_named => 0,
            2 => rows + columns,
            _ => rows,
        };
        for (what, found, expected) in [("values", values.len(), entries), ("names", names.len(), named)] {
            if found != expected {
                let header = Quoted(header);
                faults.add(
                    first,
                    format!("{header} calls for {expected} {what}, but {found} follow; export the matrix again"),
                );
            }
        }
        let names = if is_named { Some(names) } else { None };
        faults.finish().map(|()| Self { rows, columns, is_diagonal: code == -1, values, names })
    }

    /// The matrix, checked as any other that is read for its values.
    pub fn into_values(self, path: &Path) -> Result<Matrix> {
        self.into_matrix(path, Want::Values)?.checked(path, Want::Values)
    }

    pub fn into_matrix(self, path: &Path, want: Want) -> Result<Matrix> {
        let Self { rows, columns, is_diagonal, mut values, names } = self;
        let shape = checked_shape(path, [1, rows as u64, columns as u64])?;
        if want == Want::Outline {
            values = Vec::new();
        } else if is_diagonal {
            let diagonal = std::mem::replace(&mut values, zeros(path, shape)?);
            values.iter_mut().step_by(columns + 1).zip(diagonal).for_each(|(entry, value)| *entry = value);
        }
        Ok(Matrix {
            row_names: names.as_ref().map(|names| names[..rows].to_vec()),
            column_names: names.as_ref().map(|names| names[names.len() - columns..].to_vec()),
            names_ignore_case: true,
            is_text: true,
            ..Matrix::unnamed(shape, values)
        })
    }
}

/// The rows, the columns and the code that a header gives.
fn shape_and_code(header: &str) -> Option<(usize, usize, i64)> {
    let counts: Vec<i64> = words(header).map_while(|word| word.parse().ok()).collect();
    let [rows @ 1..0x8000_0000, columns @ 1..0x8000_0000, code] = counts[..] else { return None };
    let fits = code == 2 || matches!(code, 1 | -1) && rows == columns;
    if fits { Some((rows as usize, columns as usize, code)) } else { None }
}

fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split_whitespace().map(|word| word.trim_end_matches(','))
}
