//! A table with a header: its rows, and its cells as names and numbers.

use std::path::Path;

use super::aliases::{Alias, DATE};
use super::faults::{Faults, Quoted};
use super::header::Header;
use super::number::{NumberStyle, is_number};
use super::rows::{self, Row, SPACES, UNCLOSED_QUOTE};
use crate::error::{Error, Result};

const TEXT_COLUMNS: [&str; 8] = ["name", "reading", "obsnme", "obgnme", "parnme", "partrans", "pargp", "partied"];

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

/// The columns that a reader takes from a table.
#[derive(Default)]
pub struct Columns<'a> {
    /// The first of these marks the header.
    pub required: &'a [&'a str],
    /// A heading that nearly is one of these is a fault.
    pub optional: &'a [&'a str],
    /// Further columns that may hold numbers, and so show how the table writes them.
    pub others: &'a [&'a str],
    pub aliases: &'a [Alias],
}

/// A method that returns `None` for a cell has added the reason to `faults`.
pub struct Table<'a> {
    header: Header<'a>,
    style: NumberStyle,
    pub faults: Faults,
}

impl<'a> Table<'a> {
    /// The table, and those of its rows whose cells line up with the header.
    pub fn parse(path: &Path, text: &'a str, columns: &Columns<'_>) -> Result<(Self, Vec<Row<'a>>)> {
        let Columns { required, optional, aliases, .. } = *columns;
        let known = [required, optional].concat();
        let (header, rows) = Header::find(text, &known, aliases).map_err(|cause| Error::in_file(path, cause))?;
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
        let last = table.header.keys.len().checked_sub(1);
        let ends_with_extra = known.iter().all(|name| table.header.column(name) != last);
        rows.retain(|row| {
            let fault = table.fault(row, separator, ends_with_extra && !even);
            fault.map(|fault| table.faults.add(row.line, fault)).is_none()
        });
        table.observe_numbers(&rows, columns);
        Ok((table, rows))
    }

    /// The table of a GeoJSON file, whose `headings` are the keys of its features' properties.
    pub fn of_features(
        path: &Path,
        headings: Row<'a>,
        rows: Vec<Row<'a>>,
        columns: &Columns<'_>,
    ) -> Result<(Self, Vec<Row<'a>>)> {
        let header = Header::given(headings, &rows, &[columns.required, columns.optional].concat(), columns.aliases);
        if let Some(missing) = columns.required.iter().find(|name| header.column(name).is_none()) {
            return Err(Error::in_file(path, format!("its features have no property `{missing}`; add it to each")));
        }
        let mut table = Self { header, style: NumberStyle::new(','), faults: Faults::of_features(path) };
        table.report_near_misses(columns.optional);
        table.observe_numbers(&rows, columns);
        Ok((table, rows))
    }

    fn observe_numbers(&mut self, rows: &[Row], columns: &Columns<'_>) {
        let names = [columns.required, columns.optional, columns.others].concat();
        let numeric = names.iter().filter(|name| !TEXT_COLUMNS.contains(name));
        for column in numeric.filter_map(|name| self.header.column(name)) {
            for row in rows {
                self.style.observe(row.cell(column));
            }
        }
    }

    pub fn has(&self, column: &str) -> bool {
        self.header.column(column).is_some()
    }

    /// Whether the table has the column under this very heading.
    pub fn spells(&self, column: &str) -> bool {
        self.header.spells(column)
    }

    /// A heading that was probably meant to be `column`.
    pub fn near_miss(&self, column: &str) -> Option<&str> {
        self.header.near_miss(column)
    }

    /// Takes `1.000` for a thousand wherever the table's other numbers have decimal commas, and the reverse.
    pub fn assume_one_locale(&mut self) {
        self.style.has_one_locale = true;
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

    /// The `time` column. Loggers write the day in one column and the time of day in the next, and those are joined.
    pub fn time(&self, row: &Row) -> Option<Entry> {
        let time = self.entry(row, "time")?;
        if let Entry::Text(clock) = &time
            && is_time_of_day(clock)
            && let Some(Entry::Text(day)) = self.entry(row, DATE)
            && !day.contains(':')
        {
            return Some(Entry::Text(format!("{day} {clock}")));
        }
        Some(time)
    }

    /// The column that is headed as a date, unless the table has a `time`.
    pub fn date(&self, row: &Row) -> Option<Entry> {
        if self.has("time") { None } else { self.entry(row, DATE) }
    }

    /// The cell as a finite number, or the end of a sentence that says why it is none. It adds no fault.
    pub fn parse_number(&self, row: &Row, column: &str) -> Result<f64, String> {
        self.style.parse(self.cell(row, column))
    }

    /// The same for a part of a cell.
    pub fn parse_text(&self, text: &str) -> Result<f64, String> {
        self.style.parse(text)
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

fn is_time_of_day(text: &str) -> bool {
    text.split_once(':').is_some_and(|(hour, _)| hour.len() <= 2 && hour.parse::<u8>().is_ok())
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
        } else if header.column(name).is_none() && required.contains(name) {
            let cure = match header.near_miss(name) {
                Some(heading) => format!("rename {} if that is it", Quoted(heading)),
                None => format!("it needs `{}`", required.join(",")),
            };
            faults.add(header.row.line, format!("the header has no `{name}` column; {cure}"));
        }
    }
    faults.finish()
}
