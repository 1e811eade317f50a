//! PEST's text matrices: `rows columns code`, the values by row, then the names.

use std::path::Path;

use super::dense::{Matrix, Want, checked_shape, zeros};
use crate::error::{Error, Result};
use crate::faults::{Faults, Quoted};
use crate::number::fortran_number;

pub struct PestText {
    rows: usize,
    columns: usize,
    /// If so, `values` is the diagonal alone.
    pub is_diagonal: bool,
    pub values: Vec<f64>,
    /// The rows', and then the columns' unless they are the same.
    pub names: Vec<String>,
}

impl PestText {
    pub fn parse(path: &Path, text: &str) -> Result<Self> {
        let mut lines = (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty()).peekable();
        let (first, header) = lines.next().unwrap_or((1, ""));
        let counts: Vec<i64> = words(header).map_while(|word| word.parse().ok()).collect();
        let (rows, columns, code) = match counts[..] {
            [rows @ 1..0x8000_0000, columns @ 1..0x8000_0000, code]
                if code == 2 || code.abs() == 1 && rows == columns =>
            {
                (rows as usize, columns as usize, code)
            }
            _ => {
                let cause =
                    "is text, but does not start as a PEST matrix does, with `rows columns code`; name a table .csv";
                return Err(Error::on_line(path, Some(first), cause));
            }
        };

        let (mut faults, mut values) = (Faults::new(path), Vec::new());
        while let Some((line, text)) = lines.next_if(|(_, line)| !line.starts_with('*')) {
            let number = |word| fortran_number(word).map_err(|cause| faults.add(line, cause)).unwrap_or_default();
            values.extend(words(text).map(number));
        }
        let names: Vec<String> =
            lines.filter(|(_, line)| !line.starts_with('*')).map(|(_, name)| name.into()).collect();

        let entries = if code == -1 { rows } else { rows * columns };
        let named = if code == 2 { rows + columns } else { rows };
        for (what, found, expected) in [("values", values.len(), entries), ("names", names.len(), named)] {
            if found != expected {
                let header = Quoted(header);
                faults.add(
                    first,
                    format!("{header} calls for {expected} {what}, but {found} follow; export the matrix again"),
                );
            }
        }
        faults.finish().map(|()| Self { rows, columns, is_diagonal: code == -1, values, names })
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
            row_names: Some(names[..rows].to_vec()),
            column_names: Some(names[names.len() - columns..].to_vec()),
            names_ignore_case: true,
            is_text: true,
            ..Matrix::unnamed(shape, values)
        })
    }
}

fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split_whitespace().map(|word| word.trim_end_matches(','))
}
