//! Reads numbers from a file in either encoding, so that each section's layout is written down once.

use std::str::FromStr;

use super::error::check_limit;
use super::{Error, Position};

/// The most nodes, elements or other items in a file.
pub(super) const MAX_ITEMS: usize = 200_000_000;

/// How a binary file stores its numbers.
#[derive(Clone, Copy)]
pub(super) struct Binary {
    pub big_endian: bool,
    /// Whether counts and the numbers of nodes and elements take 8 bytes, not 4.
    pub wide: bool,
}

pub(super) struct Scanner<'a> {
    bytes: &'a [u8],
    offset: usize,
    /// Where the last item began.
    start: usize,
    within_line: bool,
    /// Whether line ends count as any other space.
    pub is_free_form: bool,
    pub binary: Option<Binary>,
}

impl<'a> Scanner<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let offset = if bytes.starts_with("\u{feff}".as_bytes()) { 3 } else { 0 };
        Self { bytes, offset, start: offset, within_line: false, is_free_form: false, binary: None }
    }

    /// The offset of the last item read.
    pub fn start(&self) -> usize {
        self.start
    }

    /// Counts lines, so it is for errors only.
    pub fn position(&self, offset: usize) -> Position {
        match self.binary {
            Some(_) => Position::Byte(offset),
            None => Position::Line(1 + self.bytes[..offset].iter().filter(|&&byte| byte == b'\n').count()),
        }
    }

    pub fn here(&self) -> Position {
        self.position(self.start)
    }

    /// An error at the last item read.
    pub fn unexpected(&self, expected: &str, found: impl ToString) -> Error {
        Error::Syntax { at: self.here(), expected: expected.into(), found: found.to_string() }
    }

    /// An error that quotes the last item read.
    pub fn unexpected_text(&self, expected: &str) -> Error {
        match self.bytes[self.start..self.offset].trim_ascii() {
            [] if self.offset == self.bytes.len() => self.unexpected(expected, "the end of the file"),
            [] => self.unexpected(expected, "the end of the line"),
            text => self.unexpected(expected, format!("{:?}", String::from_utf8_lossy(&text[..text.len().min(40)]))),
        }
    }

    fn rest(&self) -> &'a [u8] {
        &self.bytes[self.offset..]
    }

    fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> &'a [u8] {
        let rest = self.rest();
        let length = rest.iter().position(|&byte| !wanted(byte)).unwrap_or(rest.len());
        self.start = self.offset;
        self.offset += length;
        &rest[..length]
    }

    /// The next line that is not blank, trimmed. Binary data may follow it.
    pub fn line(&mut self) -> Option<&'a [u8]> {
        self.take_while(|byte| byte.is_ascii_whitespace());
        let line = self.take_while(|byte| byte != b'\n');
        self.offset = self.bytes.len().min(self.offset + 1);
        (!line.is_empty()).then(|| line.trim_ascii_end())
    }

    /// Moves past the next line that ends in `word`, if there is one.
    pub fn skip_past(&mut self, word: &[u8]) -> bool {
        let start = self.start;
        while let Some(line) = self.line() {
            if line.ends_with(word) {
                return true;
            }
        }
        self.start = start;
        false
    }

    fn word(&mut self) -> &'a [u8] {
        let within_line = self.within_line;
        self.take_while(|byte| byte.is_ascii_whitespace() && !(within_line && byte == b'\n'));
        self.take_while(|byte| !byte.is_ascii_whitespace())
    }

    /// Reads what must fill one line of an ASCII file, so that a missing number cannot shift all that follow.
    pub fn record<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T, Error>) -> Result<T, Error> {
        if self.binary.is_some() || self.is_free_form {
            return read(self);
        }
        self.take_while(|byte| byte.is_ascii_whitespace());
        self.within_line = true;
        let value = read(self)?;
        if !self.word().is_empty() {
            return Err(self.unexpected_text("the end of the line"));
        }
        self.within_line = false;
        Ok(value)
    }

    fn text<T: FromStr>(&mut self, what: &str) -> Result<T, Error> {
        number(self.word()).ok_or_else(|| self.unexpected_text(what))
    }

    /// The next `N` bytes, least significant first.
    pub fn raw<const N: usize>(&mut self, what: &str) -> Result<[u8; N], Error> {
        self.start = self.offset;
        let mut bytes = *self.rest().first_chunk().ok_or_else(|| self.unexpected(what, "the end of the file"))?;
        self.offset += N;
        if self.binary.is_some_and(|binary| binary.big_endian) {
            bytes.reverse();
        }
        Ok(bytes)
    }

    pub fn int(&mut self, what: &str) -> Result<i32, Error> {
        if self.binary.is_some() { self.raw(what).map(i32::from_le_bytes) } else { self.text(what) }
    }

    pub fn unsigned(&mut self, what: &str) -> Result<u64, Error> {
        match self.binary {
            Some(Binary { wide: true, .. }) => self.raw(what).map(u64::from_le_bytes),
            Some(_) => self.raw(what).map(|bytes| u32::from_le_bytes(bytes).into()),
            None => self.text(what),
        }
    }

    pub fn float(&mut self, what: &str) -> Result<f64, Error> {
        if self.binary.is_some() { self.raw(what).map(f64::from_le_bytes) } else { self.text(what) }
    }

    pub fn point(&mut self) -> Result<[f64; 3], Error> {
        let mut point = [0.0; 3];
        for coordinate in &mut point {
            *coordinate = self.float("a coordinate such as 1.5")?;
            if !coordinate.is_finite() {
                return Err(self.unexpected("a finite coordinate", coordinate));
            }
        }
        Ok(point)
    }

    pub fn dimension(&mut self) -> Result<usize, Error> {
        const WHAT: &str = "a dimension from 0 to 3";
        match self.int(WHAT)? {
            dimension @ 0..=3 => Ok(dimension as usize),
            other => Err(self.unexpected(WHAT, other)),
        }
    }

    /// How many items follow, each of at least `numbers` numbers.
    pub fn count(&mut self, what: &'static str, numbers: usize) -> Result<usize, Error> {
        let count = self.unsigned("a count")?;
        self.check_count(what, count, numbers * if self.binary.is_some() { 4 } else { 2 })
    }

    /// A count that is a line of text in binary files too.
    pub fn count_line(&mut self, what: &'static str, numbers: usize) -> Result<usize, Error> {
        let count = self.line().and_then(number).ok_or_else(|| self.unexpected_text("a count"))?;
        self.check_count(what, count, numbers * 2)
    }

    fn check_count(&self, what: &'static str, count: u64, least_bytes: usize) -> Result<usize, Error> {
        let bytes = self.rest().len();
        if count > (bytes / least_bytes) as u64 {
            return Err(Error::Overclaim { at: self.here(), what, count, bytes });
        }
        check_limit(what, count as usize, MAX_ITEMS)?;
        Ok(count as usize)
    }
}

pub(super) fn number<T: FromStr>(text: &[u8]) -> Option<T> {
    str::from_utf8(text).ok()?.parse().ok()
}
