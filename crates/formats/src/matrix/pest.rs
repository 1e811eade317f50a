//! PEST's binary matrices, `.jco` and `.jcb`: three counts, the nonzero entries, then column names and row names.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use super::dense::{BUFFER_BYTES, Matrix, checked_shape, zeros};
use crate::error::{Error, Result};
use crate::text::{open, unreadable, utf8_or_windows_1252};

const HEADER_BYTES: u64 = 12;

#[derive(Clone, Copy)]
enum Layout {
    /// An entry has one column-major index, from 1. The header's dimensions are negative.
    Indexed,
    /// An entry has a row and a column, from 0.
    Coordinate,
}

impl Layout {
    /// The bytes of an entry, a column name and a row name.
    fn widths(self) -> [u64; 3] {
        match self {
            Self::Indexed => [12, 12, 20],
            Self::Coordinate => [16, 200, 200],
        }
    }
}

/// A file whose length agrees with its header.
pub struct PestFile<'a> {
    path: &'a Path,
    reader: BufReader<File>,
    layout: Layout,
    entries: u64,
    pub shape: [usize; 3],
}

impl<'a> PestFile<'a> {
    pub fn open(path: &'a Path) -> Result<Self> {
        let refuse = |cause: &str| Err(Error::in_file(path, cause));
        let (file, length) = open(path)?;
        if length < HEADER_BYTES {
            return refuse("is too short to be a PEST matrix; check that the run which wrote it finished");
        }
        let mut reader = BufReader::with_capacity(BUFFER_BYTES, file);
        let mut header = [[0; 4]; 3];
        reader.read_exact(header.as_flattened_mut()).map_err(|error| unreadable(path, error))?;
        if header.as_flattened().iter().all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace()) {
            return refuse("is text, not a binary PEST matrix; use the binary file, or save the matrix as .csv");
        }
        let counts = header.map(i32::from_le_bytes);
        let layout = match counts.map(i32::signum) {
            [-1, -1, 0 | 1] => Layout::Indexed,
            [1, 1, 0 | 1] => Layout::Coordinate,
            [0, -1, _] => return refuse("has the dense layout of PEST++; save it again with pyEMU's `to_coo`"),
            _ => return refuse("does not start as a PEST matrix does; export it again"),
        };
        let [columns, rows, entries] = counts.map(|count| u64::from(count.unsigned_abs()));
        let [entry, column_name, row_name] = layout.widths();
        let expected = HEADER_BYTES + entries * entry + columns * column_name + rows * row_name;
        if length != expected {
            let claim = format!("{rows} rows, {columns} columns and {entries} entries, which take {expected} bytes");
            let cure = "it is damaged or not a PEST matrix, so copy or export it again";
            return refuse(&format!("the header claims {claim}, but the file has {length}; {cure}"));
        }
        Ok(Self { path, reader, layout, entries, shape: checked_shape(path, [1, rows, columns])? })
    }

    pub fn read(mut self) -> Result<Matrix> {
        let [_, rows, columns] = self.shape;
        let mut values = zeros(self.path, self.shape)?;
        // Kept apart from `values`, since waiting on a scattered read of those would dominate the time.
        let mut seen = vec![0_u64; values.len().div_ceil(64)];
        for entry in 1..=self.entries {
            let place = self.next_place()?.filter(|&(row, column)| row < rows && column < columns);
            let Some((row, column)) = place else {
                return Err(self.damaged(entry, &format!("lies outside the {rows} rows and {columns} columns")));
            };
            let index = column * rows + row;
            if seen[index / 64] & (1 << (index % 64)) != 0 {
                return Err(self.damaged(entry, &format!("repeats row {}, column {}", row + 1, column + 1)));
            }
            seen[index / 64] |= 1 << (index % 64);
            values[row * columns + column] = f64::from_le_bytes(self.next_bytes()?);
        }
        let [_, column_name, row_name] = self.layout.widths();
        let column_names = Some(self.next_names(columns, column_name)?);
        let row_names = Some(self.next_names(rows, row_name)?);
        Ok(Matrix { row_names, column_names, names_ignore_case: true, ..Matrix::unnamed(self.shape, values) })
    }

    fn damaged(&self, entry: u64, cause: &str) -> Error {
        Error::in_file(self.path, format!("entry {entry} {cause}; the file is damaged, so export it again"))
    }

    /// The row and column of the next entry, unless one is negative.
    fn next_place(&mut self) -> Result<Option<(usize, usize)>> {
        let rows = self.shape[1];
        let first = self.next_index()?;
        Ok(match self.layout {
            Layout::Indexed => first.and_then(|index| index.checked_sub(1)).map(|index| (index % rows, index / rows)),
            Layout::Coordinate => first.zip(self.next_index()?),
        })
    }

    fn next_index(&mut self) -> Result<Option<usize>> {
        Ok(usize::try_from(i32::from_le_bytes(self.next_bytes()?)).ok())
    }

    #[inline]
    fn next_bytes<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        self.reader.read_exact(&mut bytes).map_err(|error| unreadable(self.path, error))?;
        Ok(bytes)
    }

    fn next_names(&mut self, count: usize, width: u64) -> Result<Vec<String>> {
        let mut next_name = || {
            let mut bytes = vec![0; width as usize];
            self.reader.read_exact(&mut bytes).map_err(|error| unreadable(self.path, error))?;
            Ok(utf8_or_windows_1252(bytes).trim_matches([' ', '\0']).to_owned())
        };
        (0..count).map(|_| next_name()).collect()
    }
}
