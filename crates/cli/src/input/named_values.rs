//! Tables of one number for each name: a prior's standard deviations, or measured data.

use std::collections::HashMap;
use std::path::Path;

use super::problems::Quoted;
use super::table::{Range, Table};
use super::text::read_text;
use crate::error::Result;

#[derive(Debug, Clone, PartialEq)]
pub struct NamedValue {
    pub line: usize,
    pub name: String,
    pub reading: Option<String>,
    pub value: f64,
}

/// Reads the columns `name`, `column` (give it in lower case) and, if there is one, `reading`.
pub fn read_named_values(path: &Path, column: &str, positive: bool) -> Result<Vec<NamedValue>> {
    let text = read_text(path)?;
    let (mut table, rows) = Table::parse(path, &text, &["name", column], &["reading"])?;
    let mut first_lines = HashMap::new();
    let mut values = Vec::new();
    for row in &rows {
        let line = row.line;
        let name = table.name(row, "name");
        let reading = table.name_or_blank(row, "reading");
        let value = table.number(row, column, if positive { Range::Positive } else { Range::Any });
        let (Some(name), Some(reading)) = (name, reading) else { continue };
        let first = *first_lines.entry((name.clone(), reading.clone())).or_insert(line);
        if first != line {
            let with = reading.as_ref().map_or(String::new(), |reading| format!(" with reading {}", Quoted(reading)));
            table.problems.add(line, format!("{}{with} is already on line {first}; keep one row", Quoted(&name)));
        }
        values.extend(value.map(|value| NamedValue { line, name, reading, value }));
    }
    table.problems.finish()?;
    Ok(values)
}
