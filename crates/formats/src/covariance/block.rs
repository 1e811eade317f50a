use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::faults::Quoted;
use crate::matrix::{Format, Matrix, PestText, read_matrix};
use crate::text::read_text;

/// Some quantities, and how they vary. One whose variance is 0 is known.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct CovarianceBlock {
    /// Where it was read.
    pub file: PathBuf,
    /// If the file has them.
    pub names: Option<Vec<String>>,
    /// The line of each, or empty.
    pub lines: Vec<usize>,
    /// The numbers.
    pub spread: Spread,
}

/// The numbers of a [`CovarianceBlock`].
#[derive(Debug, Clone, PartialEq)]
pub enum Spread {
    /// A standard deviation for each.
    Independent(Vec<f64>),
    /// A square matrix, row by row.
    Correlated(Vec<f64>),
}

impl CovarianceBlock {
    /// Of independent quantities.
    pub fn independent(file: &Path, names: Vec<String>, lines: Vec<usize>, std: Vec<f64>) -> Self {
        Self { file: file.to_owned(), names: Some(names), lines, spread: Spread::Independent(std) }
    }

    pub(super) fn read(path: &Path) -> Result<Self> {
        match Format::of(path) {
            Ok(Format::PestText) => return Self::from_pest_text(path, PestText::parse(path, &read_text(path)?)?),
            Ok(Format::PestSparse | Format::PestRows | Format::Npy) => {}
            // PEST's users give a text matrix any extension.
            Ok(Format::Delimited) | Err(_) => {
                if let Ok(text) = read_text(path)
                    && let Ok(matrix) = PestText::parse(path, &text)
                {
                    return Self::from_pest_text(path, matrix);
                }
            }
        }
        Self::from_matrix(path, read_matrix(path)?)
    }

    pub(super) fn from_pest_text(path: &Path, text: PestText) -> Result<Self> {
        if text.is_diagonal {
            return Self::from_variances(path, text.names, text.values);
        }
        Self::from_matrix(path, text.into_values(path)?)
    }

    /// From a matrix that was read from `path`.
    pub fn from_matrix(path: &Path, mut matrix: Matrix) -> Result<Self> {
        let is_numbered = |names: &Vec<String>| names.iter().enumerate().all(|(at, name)| *name == at.to_string());
        if matrix.layers != 1 || matrix.rows != matrix.columns {
            return Err(Error::in_file(path, "must be one square matrix"));
        }
        if !matrix.align_columns_with_rows() {
            // pandas numbers an axis that has no names.
            matrix.row_names.take_if(|names| is_numbered(names));
            matrix.column_names.take_if(|names| is_numbered(names));
            if matrix.row_names.is_some() && matrix.column_names.is_some() {
                return Err(Error::in_file(
                    path,
                    "must be one square matrix, with the same names for its rows and its columns",
                ));
            }
        }
        let (size, names, values) = (matrix.rows, matrix.column_names.or(matrix.row_names), matrix.values);
        let diagonal = Self::from_variances(path, names, values.iter().copied().step_by(size + 1).collect())?;
        let mut couplings =
            values.iter().enumerate().filter(|&(at, &value)| value != 0.0 && at % (size + 1) != 0).peekable();
        if couplings.peek().is_none() {
            return Ok(diagonal);
        }
        if let Some(known) = couplings.flat_map(|(at, _)| [at / size, at % size]).find(|&at| diagonal.std(at) == 0.0) {
            let cause =
                format!("{} has the variance 0, but covaries with others; correct the matrix", diagonal.label(known));
            return Err(Error::in_file(path, cause));
        }
        Ok(Self { spread: Spread::Correlated(values), ..diagonal })
    }

    fn from_variances(path: &Path, names: Option<Vec<String>>, variances: Vec<f64>) -> Result<Self> {
        let spread = Spread::Independent(variances.iter().map(|variance| variance.sqrt()).collect());
        let block = Self { file: path.to_owned(), names, lines: Vec::new(), spread };
        match variances.iter().position(|&variance| variance < 0.0) {
            Some(at) => {
                Err(Error::in_file(path, format!("{} has a negative variance; correct the matrix", block.label(at))))
            }
            None => Ok(block),
        }
    }

    fn label(&self, at: usize) -> String {
        self.names.as_ref().map_or_else(|| format!("row {}", at + 1), |names| Quoted(&names[at]).to_string())
    }

    /// How many quantities it has.
    pub fn count(&self) -> usize {
        match &self.spread {
            Spread::Independent(std) => std.len(),
            Spread::Correlated(matrix) => matrix.len().isqrt(),
        }
    }

    /// The standard deviation of one of them.
    pub fn std(&self, at: usize) -> f64 {
        match &self.spread {
            Spread::Independent(std) => std[at],
            Spread::Correlated(matrix) => matrix[at * (self.count() + 1)].sqrt(),
        }
    }

    pub(super) fn multiply_variances(&mut self, factor: f64) {
        let (values, factor) = match &mut self.spread {
            Spread::Independent(std) => (std, factor.sqrt()),
            Spread::Correlated(matrix) => (matrix, factor),
        };
        values.iter_mut().for_each(|value| *value *= factor);
    }
}
