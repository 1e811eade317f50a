//! Jacobians, Gram matrices and covariances from other programs.

mod delimited;
mod dense;
mod layout;
mod npy;
mod pest;

use std::path::Path;

pub use dense::Matrix;

use super::faults::Faults;
use super::text::read_text;
use crate::error::{Error, Result};

/// Reads the format that the file's extension names.
pub fn read_matrix(path: &Path) -> Result<Matrix> {
    let matrix = match Format::of(path)? {
        Format::Pest => pest::PestFile::open(path)?.read()?,
        Format::Npy => npy::NpyFile::open(path)?.read()?,
        Format::Delimited => delimited::read(path, &read_text(path)?)?,
    };
    let mut faults = Faults::new(path);
    matrix.check_names("row", &matrix.row_names, &mut faults);
    matrix.check_names("column", &matrix.column_names, &mut faults);
    matrix.check_finite(&mut faults);
    faults.finish()?;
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
        Err(Error::in_file(path, cause))
    }
}
