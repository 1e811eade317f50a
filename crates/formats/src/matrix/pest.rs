//! PEST's sparse binary matrices: three counts, the nonzero entries, then column names and row names.

use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::path::Path;

use super::dense::{BUFFER_BYTES, Matrix, Want, checked_shape, zeros};
use crate::error::{Error, Result};
use crate::names::composed;
use crate::text::{open, unreadable, utf8_or_windows_1252};

const HEADER_BYTES: u64 = 12;
/// Some versions of PEST write more records after the names. Fewer bytes than this are no such record.
const SHORTEST_RECORD: u64 = 16;

#[derive(Clone, Copy, PartialEq)]
enum Layout {
    /// An entry has one column-major index, from 1. The header's dimensions are negative.
    Indexed,
    /// The same in Fortran's records, each with its length before and after it.
    Sequential,
    /// An entry has a row and a column, from 0.
    Coordinate,
}

impl Layout {
    /// The bytes of an entry, a column name and a row name.
    fn widths(self) -> [u64; 3] {
        if self == Self::Coordinate { [16, 200, 200] } else { [12, 12, 20] }
    }

    /// The bytes around each record.
    fn frame(self) -> u64 {
        if self == Self::Sequential { 8 } else { 0 }
    }

    fn start_of_names(self, entries: u64) -> u64 {
        HEADER_BYTES + 2 * self.frame() + entries * (self.widths()[0] + self.frame())
    }
}

/// A file that holds all that its header claims.
pub struct PestFile<'a> {
    path: &'a Path,
    reader: BufReader<File>,
    layout: Layout,
    entries: u64,
    shape: [usize; 3],
}

impl<'a> PestFile<'a> {
    pub fn open(path: &'a Path) -> Result<Self> {
        let refuse = |cause: &str| Err(Error::in_file(path, cause));
        let (file, length) = open(path)?;
        if length < HEADER_BYTES {
            return refuse("is too short to be a PEST matrix; check that the run which wrote it finished");
        }
        let mut start = Vec::new();
        (&file).take(28).read_to_end(&mut start).map_err(|error| unreadable(path, error))?;
        let words: Vec<i32> = start.as_chunks().0.iter().map(|&word| i32::from_le_bytes(word)).collect();
        let (layout, counts) = match words[..] {
            [columns @ ..=-1, rows @ ..=-1, entries @ 0..=i32::MAX, ..] => (Layout::Indexed, [columns, rows, entries]),
            [8, columns @ ..=-1, rows @ ..=-1, 8, 4, entries @ 0..=i32::MAX, 4] => {
                (Layout::Sequential, [columns, rows, entries])
            }
            [columns @ 1..=i32::MAX, rows @ 1..=i32::MAX, entries @ 0..=i32::MAX, ..] => {
                (Layout::Coordinate, [columns, rows, entries])
            }
            _ => return refuse("does not start as a PEST matrix does; export it again"),
        };
        let [columns, rows, entries] = counts.map(|count| u64::from(count.unsigned_abs()));
        let [_, column_name, row_name] = layout.widths().map(|width| width + layout.frame());
        let expected = layout.start_of_names(entries) + columns * column_name + rows * row_name;
        if length == expected || length >= expected + SHORTEST_RECORD {
            let reader = BufReader::with_capacity(BUFFER_BYTES, file);
            let mut opened = Self { path, reader, layout, entries, shape: checked_shape(path, [1, rows, columns])? };
            if length == expected || opened.has_names_in_place()? {
                return Ok(opened);
            }
        }
        let claim = format!("{rows} rows, {columns} columns and {entries} entries, which take {expected} bytes");
        let cure = "it is damaged or not a PEST matrix, so copy or export it again";
        refuse(&format!("the header claims {claim}, but the file has {length}; {cure}"))
    }

    /// Whether text stands where the header puts the names, which shows that its counts are right.
    fn has_names_in_place(&mut self) -> Result<bool> {
        let [_, rows, columns] = self.shape;
        let [_, column_width, row_width] = self.layout.widths();
        self.go_past(self.entries)?;
        let names = [self.next_names(columns, column_width)?, self.next_names(rows, row_width)?];
        Ok(names.iter().flatten().all(|name| !name.is_empty() && !name.contains(|c: char| c.is_control() || c == ' ')))
    }

    pub fn read(mut self, want: Want) -> Result<Matrix> {
        let [_, rows, columns] = self.shape;
        let values = if want == Want::Outline { Vec::new() } else { self.values()? };
        let [_, column_width, row_width] = self.layout.widths();
        self.go_past(self.entries)?;
        Ok(Matrix {
            column_names: Some(self.next_names(columns, column_width)?),
            row_names: Some(self.next_names(rows, row_width)?),
            names_ignore_case: true,
            name_widths: (self.layout != Layout::Coordinate).then_some([row_width as usize, column_width as usize]),
            ..Matrix::unnamed(self.shape, values)
        })
    }

    fn go_past(&mut self, entries: u64) -> Result<()> {
        let place = SeekFrom::Start(self.layout.start_of_names(entries));
        self.reader.seek(place).map(drop).map_err(|error| unreadable(self.path, error))
    }

    fn values(&mut self) -> Result<Vec<f64>> {
        let [_, rows, columns] = self.shape;
        let mut values = zeros(self.path, self.shape)?;
        // Kept apart from `values`, since waiting on a scattered read of those would dominate the time.
        let mut seen = vec![0_u64; values.len().div_ceil(64)];
        self.go_past(0)?;
        for entry in 1..=self.entries {
            self.skip_mark()?;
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
            self.skip_mark()?;
        }
        Ok(values)
    }

    fn damaged(&self, entry: u64, cause: &str) -> Error {
        Error::in_file(self.path, format!("entry {entry} {cause}; the file is damaged, so export it again"))
    }

    #[inline]
    fn skip_mark(&mut self) -> Result<()> {
        if self.layout == Layout::Sequential { self.next_bytes::<4>().map(drop) } else { Ok(()) }
    }

    /// The row and column of the next entry, unless one is negative.
    fn next_place(&mut self) -> Result<Option<(usize, usize)>> {
        let rows = self.shape[1];
        let first = self.next_index()?;
        Ok(match self.layout {
            Layout::Coordinate => first.zip(self.next_index()?),
            _ => first.and_then(|index| index.checked_sub(1)).map(|index| (index % rows, index / rows)),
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
            self.skip_mark()?;
            self.reader.read_exact(&mut bytes).map_err(|error| unreadable(self.path, error))?;
            self.skip_mark()?;
            Ok(padded_name(bytes))
        };
        (0..count).map(|_| next_name()).collect()
    }
}

pub(super) fn padded_name(bytes: Vec<u8>) -> String {
    composed(utf8_or_windows_1252(bytes).trim_matches([' ', '\0'])).into()
}
