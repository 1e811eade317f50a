//! The parameters or the observations of a control file, from its own lines or from its tables.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::lines::{Line, beside};
use super::sections::Sections;
use crate::aliases::Alias;
use crate::error::{Error, Result};
use crate::faults::{Faults, Quoted};
use crate::names::composed;
use crate::number::{fortran_number, is_number};
use crate::rows::{Row, name};
use crate::table::{Columns, Entry, Table};
use crate::text::read_text;

pub const STD: &str = "standard_deviation";

/// One kind of section.
pub struct Kind<'a> {
    pub title: &'static str,
    /// The words of a line in the control file itself, the name first.
    pub words: &'a [&'a str],
    /// How many of those words a line needs.
    pub fewest_words: usize,
    /// The columns that a table needs, the name first.
    pub required: &'a [&'a str],
    pub optional: &'a [&'a str],
    pub aliases: &'a [Alias],
    /// The columns that PEST++ acts on and we do not, each with what follows from that.
    pub unused: &'a [(&'a str, &'a str)],
}

/// What reading a control file brings up, beside its parameters and observations.
#[derive(Default)]
pub struct Remarks {
    /// The other files that were read.
    pub tables: Vec<PathBuf>,
    pub notices: Vec<String>,
}

struct Cell<'a> {
    column: &'a str,
    text: String,
    /// The cell as a table's number, or why it cannot be told which number it is.
    number: Option<Result<f64, String>>,
}

/// One line, by its columns. A blank cell is absent.
pub struct Record<'a> {
    line: usize,
    cells: Vec<Cell<'a>>,
    pub time: Option<Entry>,
    pub date: Option<Entry>,
}

impl Record<'_> {
    fn cell(&self, column: &str) -> Option<&Cell<'_>> {
        self.cells.iter().find(|cell| cell.column == column)
    }

    pub fn text(&self, column: &str) -> Option<&str> {
        self.cell(column).map(|cell| cell.text.as_str())
    }

    pub fn name(&self, column: &str) -> Result<String, String> {
        name(self.text(column).unwrap_or_default()).map_err(|cause| format!("{column} {cause}"))
    }

    pub fn number(&self, column: &str) -> Result<f64, String> {
        let cell = self.cell(column).ok_or_else(|| format!("{column} is missing; fill it in"))?;
        let number = cell.number.clone().unwrap_or_else(|| fortran_number(&cell.text));
        number.map_err(|cause| format!("{column} {cause}"))
    }

    /// The number in an optional column. As in PEST++, anything else there counts as missing.
    pub fn optional_number(&self, column: &str) -> Result<Option<f64>, String> {
        match self.cell(column) {
            None => Ok(None),
            Some(Cell { number: Some(_), .. }) => self.number(column).map(Some),
            Some(Cell { text, .. }) => Ok(fortran_number(text).ok()),
        }
    }
}

/// The records of one file, or of one section of the control file.
struct Sheet<'a> {
    records: Vec<Record<'a>>,
    faults: Faults,
}

/// What `convert` makes of every record of one kind.
pub fn read<T>(
    path: &Path,
    sections: &Sections<'_>,
    kind: &Kind<'_>,
    remarks: &mut Remarks,
    convert: impl Fn(&Record<'_>) -> Result<T, String>,
) -> Result<Vec<T>> {
    let mut converter = Converter { all: Vec::new(), first_lines: HashMap::new(), key: kind.required[0], convert };
    for section in sections.all.iter().filter(|section| section.title == kind.title) {
        if !section.is_external {
            converter.add(inline(path, &section.lines, kind))?;
            continue;
        }
        for words in section.lines.iter().map(Line::words) {
            let table = beside(path, words[0]);
            let mut notices = Vec::new();
            converter.add(external(&table, &words[1..], kind, &mut notices)?)?;
            remarks.notices.extend(notices.iter().map(|notice| format!("in {}, {notice}", words[0])));
            remarks.tables.push(table);
        }
    }
    if converter.all.is_empty() {
        return Err(Error::in_file(path, format!("has no `* {}`; check that the file is whole", kind.title)));
    }
    Ok(converter.all)
}

struct Converter<'a, T, F> {
    all: Vec<T>,
    first_lines: HashMap<String, usize>,
    /// The column of the names.
    key: &'a str,
    convert: F,
}

impl<T, F: Fn(&Record<'_>) -> Result<T, String>> Converter<'_, T, F> {
    fn add(&mut self, Sheet { records, mut faults }: Sheet<'_>) -> Result<()> {
        for record in records {
            let name = record.text(self.key).unwrap_or_default();
            if let Some(first) = self.first_lines.insert(name.to_lowercase(), record.line) {
                faults.add(record.line, format!("{} is already on line {first}; keep one", Quoted(name)));
            }
            match (self.convert)(&record) {
                Ok(item) => self.all.push(item),
                Err(cause) => faults.add(record.line, cause),
            }
        }
        faults.finish()
    }
}

fn inline<'a>(path: &Path, lines: &[Line], kind: &Kind<'a>) -> Sheet<'a> {
    let mut sheet = Sheet { records: Vec::new(), faults: Faults::new(path) };
    for line in lines {
        let words = line.words();
        let is_tie = kind.required[0] == "parnme" && words.len() == 2;
        if words.len() >= kind.fewest_words {
            let cells = kind.words.iter().zip(words);
            let cells = cells.map(|(&column, word)| Cell { column, text: composed(word).into(), number: None });
            sheet.records.push(Record { line: line.number, cells: cells.collect(), time: None, date: None });
        } else if !is_tie {
            let needed = kind.words[..kind.fewest_words].join(", ");
            sheet.faults.add(line.number, format!("has {} words; it needs {needed}", words.len()));
        }
    }
    sheet
}

/// A table that a control file names.
struct External<'a> {
    table: Table<'a>,
    /// What stands in a cell that has no value.
    missing_mark: Option<&'a str>,
}

fn external<'a>(path: &Path, settings: &[&str], kind: &Kind<'a>, notices: &mut Vec<String>) -> Result<Sheet<'a>> {
    let text = read_text(path)?;
    let columns = Columns { required: kind.required, optional: &[], others: kind.optional, aliases: kind.aliases };
    let (mut table, rows) = Table::parse(path, &text, &columns)?;
    table.assume_one_locale();
    let external = External { table, missing_mark: missing_mark(settings) };
    let records: Vec<Record<'a>> = rows.iter().map(|row| external.record(row, kind)).collect();

    for (column, consequence) in kind.unused {
        if rows.iter().any(|row| external.cell(row, column).is_some()) {
            notices.push(format!("the column `{column}` is not used, so {consequence}"));
        }
    }
    if !external.table.has(STD)
        && let Some(heading) = external.table.near_miss("std")
    {
        notices.push(format!("the column {} is not used; to use it, head it `{STD}`", Quoted(heading)));
    }
    notices.extend(records.iter().find_map(mistyped_std));
    Ok(Sheet { records, faults: external.table.faults })
}

/// PEST++ writes a setting as `missing_value 9999`, and pyEMU as `missing_values=9999`. The other setting, the
/// separator, is not needed: the header shows it.
fn missing_mark<'a>(settings: &[&'a str]) -> Option<&'a str> {
    let words = settings.iter().flat_map(|setting| setting.split('=')).filter(|word| !word.is_empty());
    let mark = words.skip_while(|word| !word.to_lowercase().starts_with("missing_val")).nth(1)?;
    Some(mark.trim_matches(['"', '\'']))
}

/// A word such as `none` is a placeholder, but `0.1m` was meant as a number.
fn mistyped_std(record: &Record<'_>) -> Option<String> {
    let text = record.text(STD)?;
    if !text.contains(|c: char| c.is_ascii_digit()) || record.optional_number(STD) != Ok(None) {
        return None;
    }
    let line = record.line;
    Some(format!("the {STD} {} on line {line} is no number, so it counts as missing; correct it", Quoted(text)))
}

impl External<'_> {
    fn record<'a>(&self, row: &Row, kind: &Kind<'a>) -> Record<'a> {
        let columns = kind.required.iter().chain(kind.optional);
        Record {
            line: row.line,
            cells: columns.filter_map(|column| self.cell(row, column)).collect(),
            time: self.table.time(row).filter(|time| !self.is_missing(time)),
            date: self.table.date(row).filter(|date| !self.is_missing(date)),
        }
    }

    fn cell<'a>(&self, row: &Row, column: &'a str) -> Option<Cell<'a>> {
        if self.is_missing(&self.table.entry(row, column)?) {
            return None;
        }
        let text = self.table.text(row, column)?;
        let has_digits = text.contains(|c: char| c.is_ascii_digit());
        let number = if has_digits && is_number(&text) { Some(self.table.parse_number(row, column)) } else { None };
        Some(Cell { column, text, number })
    }

    fn is_missing(&self, entry: &Entry) -> bool {
        match entry {
            Entry::Number(number) => self.missing_mark.is_some_and(|mark| fortran_number(mark) == Ok(*number)),
            Entry::Text(text) => {
                ["nan"].into_iter().chain(self.missing_mark).any(|mark| text.eq_ignore_ascii_case(mark))
            }
        }
    }
}
