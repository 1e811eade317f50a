//! Jacobians, Gram matrices and covariances from other programs.

mod delimited;
mod layout;
mod npy;
mod pest;

use std::collections::HashMap;
use std::path::Path;

use super::problems::{Problems, Quoted};
use super::text::read_text;
use crate::error::{Failure, Result};

/// 16 GB as `f64`.
const MAX_ENTRIES: u128 = 2_000_000_000;
const BUFFER_BYTES: usize = 1 << 16;

/// A dense matrix, or an ensemble of them. It has at least one entry, all are finite, and its names are distinct.
#[derive(Debug, Clone, PartialEq)]
pub struct Matrix {
    pub layers: usize,
    pub rows: usize,
    pub columns: usize,
    /// By layer, row and column, the last fastest.
    pub values: Vec<f64>,
    pub row_names: Option<Vec<String>>,
    pub column_names: Option<Vec<String>>,
    /// The names keep the file's case even so.
    pub names_ignore_case: bool,
}

/// Reads the format that the file's extension names.
pub fn read_matrix(path: &Path) -> Result<Matrix> {
    let matrix = match Format::of(path)? {
        Format::Pest => pest::PestFile::open(path)?.read()?,
        Format::Npy => npy::NpyFile::open(path)?.read()?,
        Format::Delimited => delimited::read(path, &read_text(path)?)?,
    };
    let mut problems = Problems::new(path);
    matrix.check_names("row", &matrix.row_names, &mut problems);
    matrix.check_names("column", &matrix.column_names, &mut problems);
    matrix.check_finite(&mut problems);
    problems.finish()?;
    Ok(matrix)
}

/// Layers, rows and columns. Of a binary file only the header is read.
pub fn matrix_shape(path: &Path) -> Result<[usize; 3]> {
    Ok(match Format::of(path)? {
        Format::Pest => pest::PestFile::open(path)?.shape,
        Format::Npy => npy::NpyFile::open(path)?.shape,
        Format::Delimited => layout::Layout::of(path, &read_text(path)?)?.shape,
    })
}

enum Format {
    Pest,
    Npy,
    Delimited,
}

impl Format {
    fn of(path: &Path) -> Result<Self> {
        let cause = match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            "jco" | "jcb" => return Ok(Self::Pest),
            "npy" => return Ok(Self::Npy),
            "csv" | "tsv" | "txt" => return Ok(Self::Delimited),
            "npz" => "is an archive of arrays; save the matrix alone with numpy.save",
            "xlsx" | "xls" | "ods" => "is a workbook; save the sheet as CSV",
            _ => "has no known extension; a matrix is read from .jco, .jcb, .npy, .csv, .tsv or .txt",
        };
        Err(Failure::in_file(path, cause))
    }
}

impl Matrix {
    fn unnamed([layers, rows, columns]: [usize; 3], values: Vec<f64>) -> Self {
        Self { layers, rows, columns, values, row_names: None, column_names: None, names_ignore_case: false }
    }

    fn check_names(&self, axis: &str, names: &Option<Vec<String>>, problems: &mut Problems) {
        let mut first_places = HashMap::new();
        for (place, name) in (1..).zip(names.iter().flatten()) {
            let key = if self.names_ignore_case { name.to_lowercase() } else { name.clone() };
            let first = *first_places.entry(key).or_insert(place);
            if name.is_empty() {
                problems.add_for_file(format_args!("{axis} {place} has no name; give it one"));
            } else if name.contains(char::is_control) {
                problems.add_for_file(format_args!("the name of {axis} {place} is not text; export the file again"));
            } else if first != place {
                let name = Quoted(name);
                problems.add_for_file(format_args!("{axis}s {first} and {place} are both named {name}; rename one"));
            }
        }
    }

    fn check_finite(&self, problems: &mut Problems) {
        for (index, &value) in self.values.iter().enumerate().filter(|(_, value)| !value.is_finite()) {
            problems.add_for_file(NotFinite { matrix: self, index, value });
        }
    }
}

/// Worded only if it is listed, since a whole matrix may be NaN.
struct NotFinite<'a> {
    matrix: &'a Matrix,
    index: usize,
    value: f64,
}

impl std::fmt::Display for NotFinite<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let Matrix { layers, rows, columns, row_names, column_names, .. } = self.matrix;
        if *layers > 1 {
            write!(f, "layer {}, ", self.index / (rows * columns) + 1)?;
        }
        let row = label(row_names.as_deref(), self.index / columns % rows);
        let column = label(column_names.as_deref(), self.index % columns);
        let counting = if row_names.is_none() { " (counting from 1)" } else { "" };
        write!(f, "row {row}, column {column}{counting} is {}; check the model run that made it", self.value)
    }
}

fn label(names: Option<&[String]>, index: usize) -> String {
    names.map_or_else(|| (index + 1).to_string(), |names| Quoted(&names[index]).to_string())
}

/// Refuses a shape that is empty or over the limit.
fn checked_shape(path: &Path, shape: [u64; 3]) -> Result<[usize; 3]> {
    let entries = shape.iter().fold(1, |product: u128, &length| product.saturating_mul(length.into()));
    let [layers, rows, columns] = shape;
    let size = if layers == 1 { format!("{rows} x {columns}") } else { format!("{layers} x {rows} x {columns}") };
    if entries == 0 {
        Err(Failure::in_file(path, format!("holds an empty matrix ({size}); export it again")))
    } else if entries > MAX_ENTRIES {
        let cure = "leave out the rows that are neither readings nor forecasts";
        Err(Failure::in_file(path, format!("{size} entries are over the limit of {MAX_ENTRIES}; {cure}")))
    } else {
        Ok(shape.map(|length| length as usize))
    }
}

/// The system commits the memory only as it is written.
fn zeros(path: &Path, shape: [usize; 3]) -> Result<Vec<f64>> {
    let entries = shape.iter().product();
    bytemuck::try_zeroed_vec(entries).map_err(|()| {
        let gigabytes = entries as f64 * 8e-9;
        Failure::in_file(path, format!("needs {gigabytes:.1} GB of memory, more than is free; use fewer rows"))
    })
}
