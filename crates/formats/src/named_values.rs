//! Tables of one number for each name: a prior's standard deviations, or measured data.

use std::collections::HashMap;
use std::path::Path;

use super::aliases::OF_NAMED_ROWS;
use super::faults::Quoted;
use super::table::{Columns, Entry, Range, Table};
use super::text::read_text;
use crate::error::Result;

/// One row of a table that gives a number for each name.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct NamedValue {
    /// From 1.
    pub line: usize,
    /// The `name` column.
    pub name: String,
    /// The `reading` column, unless it is absent or blank.
    pub reading: Option<String>,
    /// The `time` column, likewise.
    pub time: Option<Entry>,
    /// A column headed as a date, in a table without `time`, as for [`SensorRow::date`](crate::SensorRow::date).
    pub date: Option<Entry>,
    /// The `type` column, unless it is absent or blank.
    pub kind: Option<String>,
    /// The `group` column, unless it is absent or blank.
    pub group: Option<String>,
    /// The number.
    pub value: f64,
}

/// Reads the columns `name`, `column` (give it in lower case) and, if they are there, `reading`, `time`, `type` and
/// `group`.
pub fn read_named_values(path: &Path, column: &str, range: Range) -> Result<Vec<NamedValue>> {
    let text = read_text(path)?;
    let columns =
        Columns { required: &["name", column], optional: &["reading"], others: &["time"], aliases: &OF_NAMED_ROWS };
    let (mut table, rows) = Table::parse(path, &text, &columns)?;
    let mut first_lines = HashMap::new();
    let mut values = Vec::new();
    for row in &rows {
        let line = row.line;
        let name = table.name(row, "name");
        let reading = table.name_or_blank(row, "reading");
        let value = table.number(row, column, range);
        let (Some(name), Some(reading)) = (name, reading) else { continue };
        let time = table.time(row);
        let date = table.date(row);
        let kind = table.text(row, "type");
        let group = table.text(row, "group");
        let is_field = kind.as_ref().is_some_and(|kind| kind.eq_ignore_ascii_case("field"));
        let first = *first_lines
            .entry((name.clone(), reading.clone(), time.as_ref().or(date.as_ref()).map(Entry::key), is_field))
            .or_insert(line);
        if first != line {
            let with = reading.as_ref().map_or(String::new(), |reading| format!(" with reading {}", Quoted(reading)));
            table.faults.add(line, format!("{}{with} is already on line {first}; keep one row", Quoted(&name)));
        }
        values.extend(value.map(|value| NamedValue { line, name, reading, time, date, kind, group, value }));
    }
    table.faults.finish()?;
    Ok(values)
}
