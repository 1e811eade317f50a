//! The dense binary layout of PEST++: the columns' names, and then named rows until the file ends.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use super::dense::{BUFFER_BYTES, Matrix, Want, checked_shape, zeros};
use super::pest::padded_name;
use crate::error::{Error, Result};
use crate::text::{open, unreadable};

/// Never asks for more than the file has left.
struct Reader<'a> {
    path: &'a Path,
    file: BufReader<File>,
    left: u64,
}

impl<'a> Reader<'a> {
    fn open(path: &'a Path) -> Result<Self> {
        let (file, left) = open(path)?;
        Ok(Self { path, file: BufReader::with_capacity(BUFFER_BYTES, file), left })
    }

    fn claim(&mut self, bytes: u64) -> Result<()> {
        let cause = "ends in the middle of a name or a row; check that the run which wrote it finished";
        self.left = self.left.checked_sub(bytes).ok_or_else(|| Error::in_file(self.path, cause))?;
        Ok(())
    }

    fn bytes(&mut self, count: u64) -> Result<Vec<u8>> {
        self.claim(count)?;
        let mut bytes = vec![0; count as usize];
        self.file.read_exact(&mut bytes).map_err(|error| unreadable(self.path, error))?;
        Ok(bytes)
    }

    fn skip(&mut self, count: u64) -> Result<()> {
        self.claim(count)?;
        self.file.seek_relative(count as i64).map_err(|error| unreadable(self.path, error))
    }

    fn counts(&mut self, count: u64) -> Result<Vec<u64>> {
        let bytes = self.bytes(4 * count)?;
        Ok(bytes.as_chunks().0.iter().map(|&word| i32::from_le_bytes(word).unsigned_abs().into()).collect())
    }

    fn column_names(&mut self) -> Result<Vec<String>> {
        let columns = self.counts(3)?[1];
        self.counts(columns)?.into_iter().map(|length| self.bytes(length).map(padded_name)).collect()
    }

    fn row_name(&mut self) -> Result<String> {
        let length = self.counts(1)?[0];
        self.bytes(length).map(padded_name)
    }
}

pub fn read(path: &Path, want: Want) -> Result<Matrix> {
    let mut reader = Reader::open(path)?;
    let column_names = reader.column_names()?;
    let mut row_names = Vec::new();
    while reader.left > 0 {
        row_names.push(reader.row_name()?);
        reader.skip(8 * column_names.len() as u64)?;
    }
    let shape = checked_shape(path, [1, row_names.len() as u64, column_names.len() as u64])?;
    let values = if want == Want::Outline { Vec::new() } else { values(path, shape)? };
    let (row_names, column_names) = (Some(row_names), Some(column_names));
    Ok(Matrix { row_names, column_names, names_ignore_case: true, ..Matrix::unnamed(shape, values) })
}

fn values(path: &Path, shape @ [_, _, columns]: [usize; 3]) -> Result<Vec<f64>> {
    let (mut reader, mut values) = (Reader::open(path)?, zeros(path, shape)?);
    reader.column_names()?;
    for row in values.chunks_exact_mut(columns) {
        reader.row_name()?;
        let bytes = reader.bytes(8 * columns as u64)?;
        row.iter_mut().zip(bytes.as_chunks().0).for_each(|(value, &bytes)| *value = f64::from_le_bytes(bytes));
    }
    Ok(values)
}
