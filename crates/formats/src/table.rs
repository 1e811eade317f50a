//! A table with a header: its rows, and its cells as names and numbers.

use std::path::Path;

use super::faults::{Faults, Quoted};
use super::header::Header;
use super::number::{NumberStyle, is_number};
use super::rows::{self, Row, SPACES, UNCLOSED_QUOTE};
use crate::error::{Error, Result};

const TEXT_COLUMNS: [&str; 6] = ["name", "reading", "obsnme", "obgnme", "parnme", "partrans"];

/// A cell of a column that may hold anything, and that only its user can judge.
#[derive(Debug, Clone, PartialEq)]
pub enum Entry {
    /// A finite one.
    Number(f64),
    /// Anything else.
    Text(String),
}

impl Entry {
    /// Equal for entries that say the same.
    pub(crate) fn key(&self) -> String {
        match self {
            Self::Number(number) => (number + 0.0).to_string(),
            Self::Text(text) => text.clone(),
        }
    }
}

/// The numbers that a column may hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Range {
    /// Any that is finite.
    Any,
    /// Zero or above.
    NotNegative,
    /// Above zero.
    Positive,
}

/// A method that returns `None` for a cell has added the reason to `faults`.
pub struct Table<'a> {
    header: Header<'a>,
    style: NumberStyle,
    pub faults: Faults,
}

impl<'a> Table<'a> {
    /// The table, and those of its rows whose cells line up with the header. The first of `required` marks the header.
    pub fn parse(path: &Path, text: &'a str, required: &[&str], optional: &[&str]) -> Result<(Self, Vec<Row<'a>>)> {
        let known = [required, optional].concat();
        let (header, rows) = Header::find(text, &known).map_err(|cause| Error::in_file(path, cause))?;
        check_columns(path, &header, required, &known)?;
        let separator = rows.separator;
        let mut table = Self { header, style: NumberStyle::new(separator), faults: Faults::new(path) };
        table.report_near_misses(optional);

        let is_header_again = |row: &Row| row.filled() == table.header.row.filled();
        let mut rows: Vec<_> = rows.filter(|row| !table.is_comment(row) && !is_header_again(row)).collect();
        let Some(first) = rows.first() else {
            return Err(Error::in_file(path, "has a header but no rows below it; add a row for each entry"));
        };
        let even = rows.iter().all(|row| row.cells.len() == first.cells.len());
        let ends_with_extra = table.header.keys.last().is_some_and(|key| !known.contains(&key.as_str()));
        rows.retain(|row| {
            let fault = table.fault(row, separator, ends_with_extra && !even);
            fault.map(|fault| table.faults.add(row.line, fault)).is_none()
        });
        let numeric = known.iter().filter(|name| !TEXT_COLUMNS.contains(name));
        for column in numeric.filter_map(|name| table.header.column(name)) {
            rows.iter().for_each(|row| table.style.observe(row.cell(column)));
        }
        Ok((table, rows))
    }

    pub fn has(&self, column: &str) -> bool {
        self.header.column(column).is_some()
    }

    /// Empty if the table has no such column.
    pub fn cell<'r>(&self, row: &'r Row, column: &str) -> &'r str {
        self.header.column(column).map_or("", |column| row.cell(column))
    }

    /// `None` if the cell is blank, or the table has no such column.
    pub fn text(&self, row: &Row, column: &str) -> Option<String> {
        let cell = self.cell(row, column);
        (!cell.is_empty()).then(|| rows::name(cell).unwrap_or_else(|_| cell.escape_default().to_string()))
    }

    /// The same, as a number if it is one.
    pub fn entry(&self, row: &Row, column: &str) -> Option<Entry> {
        let text = self.text(row, column)?;
        Some(self.style.parse(self.cell(row, column)).map_or(Entry::Text(text), Entry::Number))
    }

    pub fn name(&mut self, row: &Row, column: &str) -> Option<String> {
        let name = rows::name(self.cell(row, column));
        name.map_err(|cause| self.faults.add(row.line, format_args!("{column} {cause}"))).ok()
    }

    /// `Some(None)` if the cell is blank, or the table has no such column.
    pub fn name_or_blank(&mut self, row: &Row, column: &str) -> Option<Option<String>> {
        if self.cell(row, column).is_empty() { Some(None) } else { self.name(row, column).map(Some) }
    }

    pub fn number(&mut self, row: &Row, column: &str, range: Range) -> Option<f64> {
        let cell = self.cell(row, column);
        let number = self.style.parse(cell).and_then(|value| match range {
            Range::Positive if value <= 0.0 => Err(format!("{} must be greater than 0", Quoted(cell))),
            Range::NotNegative if value < 0.0 => Err(format!("{} must be 0 or more", Quoted(cell))),
            _ => Ok(value),
        });
        number.map_err(|cause| self.faults.add(row.line, format_args!("{column} {cause}"))).ok()
    }

    fn report_near_misses(&mut self, optional: &[&str]) {
        for name in optional {
            if let Some(heading) = self.header.near_miss(name).filter(|_| !self.has(name)).map(Quoted) {
                let cure = format!("rename it `{name}` to use it, or to something unlike that to leave it out");
                self.faults.add(self.header.row.line, format!("the column {heading} looks like `{name}`; {cure}"));
            }
        }
    }

    fn is_comment(&self, row: &Row) -> bool {
        let after_hash = row.cell(0).trim_start_matches('#');
        let spaced = after_hash.is_empty() || after_hash.starts_with(char::is_whitespace);
        let alone = row.filled().len() == 1 && self.header.keys.len() > 1;
        row.hashed && (spaced || alone) && !is_numbered(row)
    }

    /// Why the row's cells cannot be trusted to stand under their headings.
    fn fault(&self, row: &Row, separator: char, may_hide_a_shift: bool) -> Option<String> {
        let (headings, filled) = (self.header.keys.len(), row.filled());
        let is_digits = |cell: &str| !cell.is_empty() && cell.bytes().all(|byte| byte.is_ascii_digit());
        // A decimal comma pushes digits into the next column, which may be an unread one that is otherwise blank.
        let shifted = separator == ','
            && (filled.iter().skip(headings).take(1).any(|cell| is_number(cell))
                || (may_hide_a_shift
                    && row.cells.len() > self.header.row.cells.len()
                    && is_digits(row.cell(headings - 1))));
        let counts = |cells: usize| format!("has {cells} cells but the header has {headings}");
        if row.unclosed_quote {
            Some(UNCLOSED_QUOTE.into())
        } else if row.hashed && !is_numbered(row) {
            let cure = "put a space after the # for a comment, or quotes round the cell for a name";
            Some(format!("{} may be a comment or a name; {cure}", Quoted(row.cell(0))))
        } else if separator == SPACES && filled.len() != headings {
            Some(format!("{}, split at spaces; separate the cells with commas", counts(filled.len())))
        } else if shifted || filled.len() > self.header.row.cells.len() {
            let cure = match separator {
                ',' => "write numbers with a decimal point and no thousands mark, and quote text that has a comma",
                _ => "give every column a heading, and quote text that has the separator in it",
            };
            Some(format!("{}; {cure}", counts(filled.len().max(headings + 1))))
        } else {
            None
        }
    }
}

/// Wells are often called `#1`, `#2`, and so on.
fn is_numbered(row: &Row) -> bool {
    row.cell(0).strip_prefix('#').is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
}

fn check_columns(path: &Path, header: &Header, required: &[&str], known: &[&str]) -> Result<()> {
    let mut faults = Faults::new(path);
    for name in known {
        let count = header.keys.iter().filter(|key| key == name).count();
        if count > 1 {
            faults.add(header.row.line, format!("{count} columns are headed `{name}`; keep one"));
        } else if count == 0 && required.contains(name) {
            let cure = match header.near_miss(name) {
                Some(heading) => format!("rename {} if that is it", Quoted(heading)),
                None => format!("it needs `{}`", required.join(",")),
            };
            faults.add(header.row.line, format!("the header has no `{name}` column; {cure}"));
        }
    }
    faults.finish()
}
