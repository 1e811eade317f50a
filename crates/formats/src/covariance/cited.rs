//! A covariance matrix that one of PEST's files names. PEST minds neither its extension nor whether it has names.

use std::collections::HashSet;
use std::path::Path;

use super::block::CovarianceBlock;
use crate::error::{Error, Result};
use crate::matrix::{Format, Matrix, PestText, read_pest_binary};
use crate::number::fortran_number;
use crate::text::read_text;

pub fn read(path: &Path) -> Result<CovarianceBlock> {
    let by_extension = Format::of(path);
    let is_delimited = by_extension == Ok(Format::Delimited);
    if by_extension == Ok(Format::Npy) {
        return CovarianceBlock::read(path);
    }
    let text = match read_text(path) {
        Ok(text) => text,
        Err(error) if is_delimited => return Err(error),
        Err(error) if Format::of_pest_file(path)? == Format::PestText => return Err(error),
        Err(_) => return CovarianceBlock::from_matrix(path, read_pest_binary(path)?),
    };
    let as_pest = PestText::parse_with_optional_names(path, &text);
    let error = match as_pest {
        Ok(matrix) => return CovarianceBlock::from_pest_text(path, matrix),
        Err(error) => error,
    };
    if PestText::starts(&text) {
        // The first row of a table may look like PEST's header.
        return if is_delimited { CovarianceBlock::read(path).map_err(|_| error) } else { Err(error) };
    }
    let as_table = if is_delimited { CovarianceBlock::read(path) } else { Err(error) };
    as_table.or_else(|error| CovarianceBlock::from_matrix(path, bare_numbers(path, &text).ok_or(error)?))
}

/// A square matrix as Fortran reads one: row after row, on as many lines as it likes.
fn bare_numbers(path: &Path, text: &str) -> Option<Matrix> {
    let words = text.split(|c: char| c.is_whitespace() || c == ',').filter(|word| !word.is_empty());
    let values: Vec<f64> = words.map(|word| fortran_number(word).ok()).collect::<Option<_>>()?;
    let size = values.len().isqrt();
    Matrix::new(path, [1, size, size], values, [None, None]).ok()
}

/// Reads the covariance matrix of the quantities in `names`, from a file of any extension.
///
/// The matrix is in their order, unless the file has these same names in another.
pub fn read_covariance_of(path: &Path, names: &[String]) -> Result<CovarianceBlock> {
    let block = read(path)?;
    let wanted: HashSet<String> = names.iter().map(|name| name.to_lowercase()).collect();
    let own: HashSet<String> = block.names.iter().flatten().map(|name| name.to_lowercase()).collect();
    if own.is_superset(&wanted) {
        return Ok(block);
    }
    let count = names.len();
    let cause = if block.count() != count {
        format!("has {} rows, but its group has {count} observations; give it a row for each", block.count())
    } else if !own.is_disjoint(&wanted) {
        "names only some of its group's observations; give it the names of all".into()
    } else {
        return Ok(CovarianceBlock { names: Some(names.to_vec()), ..block });
    };
    Err(Error::in_file(path, cause))
}
