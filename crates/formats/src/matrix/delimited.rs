//! Matrices as text: bare numbers, or with names along the top and the side.

use std::path::Path;

use super::dense::{Matrix, label, zeros};
use super::layout::Layout;
use crate::error::Result;
use crate::faults::Faults;
use crate::rows::{UNCLOSED_QUOTE, name};

pub fn read(path: &Path, text: &str) -> Result<Matrix> {
    let Layout { shape: shape @ [_, _, columns], style, header, has_row_names, body } = Layout::of(path, text)?;
    let mut faults = Faults::new(path);
    let column_names = header.as_ref().map(|header| {
        let cells = &header.filled()[header.filled().len() - columns..];
        if header.unclosed_quote {
            faults.add(header.line, UNCLOSED_QUOTE);
        }
        let names = (1..).zip(cells).map(|(column, cell)| {
            name(cell).map_err(|cause| faults.add(header.line, format!("the name of column {column} {cause}")))
        });
        names.map(Result::unwrap_or_default).collect::<Vec<_>>()
    });

    let first = usize::from(has_row_names);
    let mut row_names = Vec::new();
    let mut values = zeros(path, shape)?;
    for (row, row_values) in body.zip(values.chunks_exact_mut(columns)) {
        if has_row_names {
            let name = name(row.cell(0)).map_err(|cause| faults.add(row.line, format!("the row's name {cause}")));
            row_names.push(name.unwrap_or_default());
        }
        if row.unclosed_quote {
            faults.add(row.line, UNCLOSED_QUOTE);
        } else if row.filled().len() > first + columns || row.cells.len() < first + columns {
            let found = row.filled().len() - first;
            let above = if header.is_some() { "the header names" } else { "the first row has" };
            let cure = "give every row one number for each column, with a decimal point";
            faults.add(row.line, format!("{above} {columns} columns but this row has {found}; {cure}"));
        } else {
            for (column, (cell, value)) in row.cells[first..].iter().zip(row_values).enumerate() {
                match style.parse(cell) {
                    Ok(number) => *value = number,
                    Err(cause) => {
                        let row_name = row_names.len().checked_sub(1).map(|last| label(Some(&row_names), last));
                        let row_name = row_name.map_or(String::new(), |name| format!("row {name}, "));
                        let column = label(column_names.as_deref(), column);
                        faults.add(row.line, format!("in {row_name}column {column}, the value {cause}"));
                    }
                }
            }
        }
    }
    faults.finish()?;
    Ok(Matrix {
        row_names: has_row_names.then_some(row_names),
        column_names,
        is_text: true,
        ..Matrix::unnamed(shape, values)
    })
}
