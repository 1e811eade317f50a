//! Splits delimited text into cells.
//!
//! The `csv` crate does not serve here: it takes a padded quote as text, and lets an unclosed one swallow rows unseen.

use std::borrow::Cow;

use super::faults::Quoted;
use super::formula::original_text;
use super::names::composed;

/// The separator that stands for any run of spaces and tabs.
pub const SPACES: char = ' ';
/// From the least likely inside a cell to the most.
pub const SEPARATORS: [char; 5] = ['\t', ';', ',', '|', SPACES];
pub const UNCLOSED_QUOTE: &str = "a cell opens a quote (\") and does not close it; close or remove the quote";

#[derive(Debug, Clone)]
pub struct Row<'a> {
    /// Where the row starts, from 1.
    pub line: usize,
    /// Without quotes and padding. At least one is not empty.
    pub cells: Vec<Cow<'a, str>>,
    /// Whether the line starts with a `#` outside quotes.
    pub hashed: bool,
    pub unclosed_quote: bool,
}

impl<'a> Row<'a> {
    /// The cells up to the last that is not empty.
    pub fn filled(&self) -> &[Cow<'a, str>] {
        &self.cells[..self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)]
    }

    /// Cells beyond the end of the row are empty.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }
}

/// The rows that are not blank.
#[derive(Debug, Clone)]
pub struct Rows<'a> {
    rest: &'a str,
    line: usize,
    pub separator: char,
}

impl<'a> Rows<'a> {
    /// The text split by the separator that its `sep=` line declares, or else by each that it may have.
    pub fn candidates(text: &'a str) -> Vec<Self> {
        let (first, rest) = text.split_once('\n').unwrap_or((text, ""));
        let first = first.trim_start_matches('"');
        let declared = first.get(..4).filter(|start| start.eq_ignore_ascii_case("sep="));
        match declared.and_then(|_| first[4..].chars().next()).filter(|&c| c != '"') {
            Some(separator) => vec![Self { rest, line: 2, separator }],
            None => SEPARATORS.map(|separator| Self { rest: text, line: 1, separator }).into(),
        }
    }

    fn ends_cell(&self, c: char) -> bool {
        c == '\n' || c == self.separator || (self.separator == SPACES && c == '\t')
    }

    fn skip_padding(&self, text: &'a str) -> &'a str {
        text.trim_start_matches(|c| is_padding(c) && c != '\n' && (c != self.separator || c == SPACES))
    }

    fn take_cell(&mut self, unclosed_quote: &mut bool) -> Cow<'a, str> {
        if let Some(inside) = self.rest.strip_prefix('"') {
            let end = closing_quote(inside);
            let content = &inside[..end.unwrap_or(inside.len())];
            let after = self.skip_padding(end.map_or("", |end| &inside[end + 1..]));
            let whole = self.separator == SPACES || after.chars().next().is_none_or(|c| self.ends_cell(c));
            let line_breaks = content.matches('\n').count();
            // Two ditto marks would otherwise pair up and hide the rows between them.
            let ditto = content.starts_with(|c| self.ends_cell(c));
            if end.is_none() || (line_breaks > 0 && (ditto || !whole)) {
                *unclosed_quote = true;
            } else if whole {
                self.rest = &inside[content.len() + 1..];
                if self.separator != SPACES {
                    self.rest = after;
                }
                self.line += line_breaks;
                let content = content.trim_matches(is_padding);
                return if content.contains('"') { content.replace("\"\"", "\"").into() } else { content.into() };
            }
        }
        let (cell, rest) = self.rest.split_at(self.rest.find(|c| self.ends_cell(c)).unwrap_or(self.rest.len()));
        self.rest = rest;
        cell.trim_end_matches(is_padding).into()
    }

    /// Steps over what ends a cell, and says whether the row goes on.
    fn take_separator(&mut self) -> bool {
        if self.separator == SPACES {
            self.rest = self.skip_padding(self.rest);
        }
        if let Some(rest) = self.rest.strip_prefix('\n') {
            (self.rest, self.line) = (rest, self.line + 1);
            return false;
        }
        let more = !self.rest.is_empty();
        self.rest = self.skip_padding(self.rest.strip_prefix(self.separator).unwrap_or(self.rest));
        more
    }
}

impl<'a> Iterator for Rows<'a> {
    type Item = Row<'a>;

    fn next(&mut self) -> Option<Row<'a>> {
        while !self.rest.is_empty() {
            self.rest = self.skip_padding(self.rest);
            let hashed = self.rest.starts_with('#');
            let mut row = Row { line: self.line, cells: Vec::new(), hashed, unclosed_quote: false };
            loop {
                row.cells.push(self.take_cell(&mut row.unclosed_quote));
                if !self.take_separator() {
                    break;
                }
            }
            if !row.filled().is_empty() {
                return Some(row);
            }
        }
        None
    }
}

/// The first quote that is not doubled.
fn closing_quote(text: &str) -> Option<usize> {
    let mut from = 0;
    loop {
        let quote = from + text[from..].find('"')?;
        if !text[quote + 1..].starts_with('"') {
            return Some(quote);
        }
        from = quote + 2;
    }
}

pub fn is_padding(c: char) -> bool {
    c.is_whitespace() || is_invisible(c)
}

/// Zero-width spaces, direction marks and stray byte-order marks, which come along with pasted text.
fn is_invisible(c: char) -> bool {
    matches!(c, '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' | '\u{feff}')
}

/// A cell as a name, such that names which look the same on a screen are the same.
pub fn name(cell: &str) -> Result<String, String> {
    if cell.is_empty() {
        return Err("is empty; fill it in".into());
    }
    if cell.contains(char::is_control) {
        return Err(format!("{} has a line break or a control character; remove it", Quoted(cell)));
    }
    let visible = original_text(cell).chars().filter(|&c| !is_invisible(c));
    let spaced: String = visible.map(|c| if c.is_whitespace() { ' ' } else { c }).collect();
    Ok(composed(&spaced).into())
}
