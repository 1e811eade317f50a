//! Jacobians, Gram matrices, covariances and ensembles of runs from other programs.

mod delimited;
mod dense;
mod layout;
mod npy;
mod pest;
mod pest_rows;
mod pest_text;

use std::io::Read;
use std::path::Path;

pub use dense::Matrix;
use dense::Want;
pub(crate) use pest_text::PestText;

use crate::error::{Error, Result};
use crate::text::{extension, open, read_text, unreadable};

/// Reads the format that the file's extension names. The number of an iteration may follow that, as in `model.jco.3`.
pub fn read_matrix(path: &Path) -> Result<Matrix> {
    read(path, Want::Values)
}

/// The shape and the names alone: `values` stays empty.
pub fn read_outline(path: &Path) -> Result<Matrix> {
    read(path, Want::Outline)
}

/// A model's runs, one to a row. A value that is missing, or marks a failure, is NaN, and so is a column of text.
///
/// A table that shows itself to have a column for each run is transposed.
pub fn read_runs(path: &Path) -> Result<Matrix> {
    read(path, Want::Runs)
}

/// One of PEST's binary layouts, whatever the file's extension.
pub(crate) fn read_pest_binary(path: &Path) -> Result<Matrix> {
    read_as(path, Format::of_pest_file(path)?, Want::Values)
}

fn read(path: &Path, want: Want) -> Result<Matrix> {
    read_as(path, Format::of(path)?, want)
}

fn read_as(path: &Path, format: Format, want: Want) -> Result<Matrix> {
    let mut matrix = match format {
        Format::PestSparse => pest::PestFile::open(path)?.read(want)?,
        Format::PestRows => pest_rows::read(path, want)?,
        Format::PestText => PestText::parse(path, &read_text(path)?)?.into_matrix(path, want)?,
        Format::Npy => npy::NpyFile::open(path)?.read(want)?,
        Format::Delimited => delimited::read(path, &read_text(path)?, want)?,
    };
    matrix.holds_runs |= is_named_as_runs(path);
    matrix.checked(path, want)
}

/// PESTPP-IES saves `model.0.obs.csv` and `model.0.par.jcb`.
fn is_named_as_runs(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let parts: Vec<&str> = name.split('.').collect();
    matches!(parts[..], [_, .., iteration, "obs" | "par", _] if iteration.parse::<u32>().is_ok())
}

#[derive(PartialEq)]
pub(crate) enum Format {
    PestSparse,
    PestRows,
    PestText,
    Npy,
    Delimited,
}

impl Format {
    pub fn of(path: &Path) -> Result<Self> {
        let cause = match extension(path).as_str() {
            "jco" | "jcb" | "bin" | "cov" | "mat" | "vec" => return Self::of_pest_file(path),
            "npy" => return Ok(Self::Npy),
            "csv" | "tsv" | "txt" => return Ok(Self::Delimited),
            "npz" => "is an archive of arrays; save the matrix alone with numpy.save",
            "xlsx" | "xls" | "ods" => "is a workbook; save the sheet as CSV",
            "pst" => "is a PEST control file, not a matrix; give it as `control` under [model]",
            _ => {
                "has no known extension; a matrix is read from .jco, .jcb, .bin, .cov, .mat, .vec, .npy, .csv, .tsv or .txt"
            }
        };
        Err(Error::in_file(path, cause))
    }

    /// PEST's extensions say what a matrix is for, and not how it is laid out.
    pub fn of_pest_file(path: &Path) -> Result<Self> {
        let mut start = Vec::new();
        open(path)?.0.take(8).read_to_end(&mut start).map_err(|error| unreadable(path, error))?;
        let is_text = |byte: &u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
        match start[..] {
            _ if start.starts_with(b"MATLAB") => {
                Err(Error::in_file(path, "is a MATLAB file; save the matrix as .csv or .npy"))
            }
            [0, 0, 0, 0, _, _, _, 0x80..=0xff] => Ok(Self::PestRows),
            [0xef, 0xbb, 0xbf, first, ..]
            | [0xff, 0xfe, first, 0, ..]
            | [0xfe, 0xff, 0, first, ..]
            | [first, 0, 9..=126, 0, 9..=126, 0, 9..=126, 0]
                if is_text(&first) =>
            {
                Ok(Self::PestText)
            }
            [_, ..] if start.iter().all(is_text) => Ok(Self::PestText),
            _ => Ok(Self::PestSparse),
        }
    }
}
