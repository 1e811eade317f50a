//! The parameters or the observations of a control file, from its own lines or from its tables.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::lines::{Line, beside};
use super::sections::Sections;
use crate::error::{Error, Result};
use crate::faults::{Faults, Quoted};
use crate::number::fortran_number;
use crate::rows::name;
use crate::table::{Entry, Table};
use crate::text::read_text;

/// One kind of section.
pub struct Kind<'a> {
    pub title: &'static str,
    /// The words of a line in the control file itself, the name first.
    pub words: &'a [&'a str],
    /// Those that a table needs, the name first.
    pub required: &'a [&'a str],
    pub optional: &'a [&'a str],
}

/// One line, by its columns. A blank cell is absent.
pub struct Record<'a> {
    pub line: usize,
    cells: Vec<(&'a str, String, Entry)>,
}

impl Record<'_> {
    pub fn text(&self, column: &str) -> Option<&str> {
        self.cells.iter().find(|cell| cell.0 == column).map(|cell| cell.1.as_str())
    }

    pub fn entry(&self, column: &str) -> Option<&Entry> {
        self.cells.iter().find(|cell| cell.0 == column).map(|cell| &cell.2)
    }

    pub fn name(&self, column: &str) -> Result<String, String> {
        name(self.text(column).unwrap_or_default()).map_err(|cause| format!("{column} {cause}"))
    }

    pub fn optional_number(&self, column: &str) -> Result<Option<f64>, String> {
        match self.entry(column) {
            None => Ok(None),
            Some(Entry::Number(number)) => Ok(Some(*number)),
            Some(Entry::Text(text)) => fortran_number(text).map(Some).map_err(|cause| format!("{column} {cause}")),
        }
    }

    pub fn number(&self, column: &str) -> Result<f64, String> {
        self.optional_number(column)?.ok_or_else(|| format!("{column} is missing; fill it in"))
    }
}

/// What `convert` makes of every record of one kind. The tables that were read are added to `tables`.
pub fn read<T>(
    path: &Path,
    sections: &Sections<'_>,
    kind: &Kind<'_>,
    tables: &mut Vec<PathBuf>,
    convert: impl Fn(&Record<'_>) -> Result<T, String>,
) -> Result<Vec<T>> {
    let (mut all, mut first_lines) = (Vec::new(), HashMap::new());
    let mut add = |(records, mut faults): (Vec<Record>, Faults)| {
        for record in records {
            let name = record.text(kind.required[0]).unwrap_or_default();
            if let Some(first) = first_lines.insert(name.to_lowercase(), record.line) {
                faults.add(record.line, format!("{} is already on line {first}; keep one", Quoted(name)));
            }
            all.extend(convert(&record).map_err(|cause| faults.add(record.line, cause)));
        }
        faults.finish()
    };
    for section in sections.all.iter().filter(|section| section.title == kind.title) {
        if !section.is_external {
            add(inline(path, &section.lines, kind))?;
            continue;
        }
        for words in section.lines.iter().map(Line::words) {
            let table = beside(path, words[0]);
            add(external(&table, &words[1..], kind)?)?;
            tables.push(table);
        }
    }
    if all.is_empty() {
        return Err(Error::in_file(path, format!("has no `* {}`; check that the file is whole", kind.title)));
    }
    Ok(all)
}

fn inline<'a>(path: &Path, lines: &[Line], kind: &Kind<'a>) -> (Vec<Record<'a>>, Faults) {
    let (mut records, mut faults) = (Vec::new(), Faults::new(path));
    for line in lines {
        let words = line.words();
        let is_tie = kind.required[0] == "parnme" && words.len() == 2;
        if words.len() >= kind.words.len() {
            let cell = |(&column, word): (&&'a str, &str)| (column, word.into(), Entry::Text(word.into()));
            records.push(Record { line: line.number, cells: kind.words.iter().zip(words).map(cell).collect() });
        } else if !is_tie {
            faults.add(line.number, format!("has {} words; it needs {}", words.len(), kind.words.join(", ")));
        }
    }
    (records, faults)
}

/// Of the `settings`, the separator is not needed: the header shows it.
fn external<'a>(path: &Path, settings: &[&str], kind: &Kind<'a>) -> Result<(Vec<Record<'a>>, Faults)> {
    let settings = settings.iter().filter_map(|setting| setting.split_once('='));
    let missing =
        settings.filter(|(key, _)| key.to_lowercase().starts_with("missing_val")).map(|(_, mark)| mark).next_back();
    let is_missing = |text: &str| text.eq_ignore_ascii_case("nan") || missing.is_some_and(|mark| is_same(mark, text));

    let text = read_text(path)?;
    let (table, rows) = Table::parse(path, &text, kind.required, &[])?;
    let record = |row| {
        let cell = |&column: &&'a str| {
            Some((column, table.text(row, column).filter(|text| !is_missing(text))?, table.entry(row, column)?))
        };
        Record { line: row.line, cells: kind.required.iter().chain(kind.optional).filter_map(cell).collect() }
    };
    Ok((rows.iter().map(record).collect(), table.faults))
}

fn is_same(mark: &str, text: &str) -> bool {
    mark.eq_ignore_ascii_case(text) || mark.parse::<f64>().is_ok_and(|mark| text.parse() == Ok(mark))
}
