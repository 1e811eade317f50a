//! Finds a table's header among titles and comments, and with it the separator.

use std::borrow::Borrow;
use std::cmp::Reverse;

use super::aliases::{Alias, DATE, letters, speaks_of_names};
use super::faults::Quoted;
use super::names::composed;
use super::number::is_number;
use super::rows::{Row, Rows, SPACES};

const MAX_ROWS_ABOVE: usize = 200;
/// What people call a column instead, beyond what `resembles` finds by spelling.
const OTHER_NAMES: [(&str, &[&str]); 2] =
    [("std", &["sd", "sdt", "sdev", "stdv", "stdev", "stddev", "stderr", "sigma", "σ"]), ("cost", &["price"])];

/// The columns that mean something in some table, and so never hold its names.
const NOT_NAMES: [&str; 7] = ["reading", "time", DATE, "type", "group", "weight", "z"];

#[derive(Debug)]
pub struct Header<'a> {
    pub row: Row<'a>,
    /// The heading of each column, up to the last that has one: in lower case and without its unit.
    pub keys: Vec<String>,
    /// The columns that are found under another heading than their own.
    stand_ins: Vec<(&'static str, usize)>,
}

impl<'a> Header<'a> {
    /// The row with the first of `known` and the most of the others, and the rows below it.
    pub fn find(text: &'a str, known: &[&str], aliases: &[Alias]) -> Result<(Self, Rows<'a>), String> {
        let found = Self::with_column(text, known[0], known, aliases);
        let found = found.or_else(|| Self::with_other_names(text, known, aliases));
        found.ok_or_else(|| match text.lines().map(str::trim).find(|line| !line.is_empty()) {
            None => format!("is empty; it needs a header such as `{}` and a row for each entry", known.join(",")),
            Some(first) => format!(
                "has no header with a `{}` column (it starts with {}); head its columns with those of `{}` that apply",
                known[0],
                Quoted(first),
                known.join(",")
            ),
        })
    }

    fn with_column(text: &'a str, column: &str, known: &[&str], aliases: &[Alias]) -> Option<(Self, Rows<'a>)> {
        let mut found = Vec::new();
        for mut rows in Rows::candidates(text) {
            for _ in 0..=MAX_ROWS_ABOVE {
                let Some(row) = rows.next() else { break };
                let header = Self::new(row, aliases);
                if header.column(column).is_some() {
                    found.push((header, rows.clone()));
                }
            }
        }
        // A title or a comment may mention the columns too, so it is the last resort.
        found.into_iter().min_by_key(|(header, rows)| {
            let score = known.iter().filter(|column| header.column(column).is_some()).count();
            let spaced = rows.separator == SPACES;
            let prose = spaced && rows.clone().next().is_none_or(|row| row.filled().len() != header.keys.len());
            (prose, score < 2, spaced, header.row.hashed, Reverse(score), header.row.line)
        })
    }

    /// A header without `name`, where just one of its columns can hold the names.
    fn with_other_names(text: &'a str, known: &[&str], aliases: &[Alias]) -> Option<(Self, Rows<'a>)> {
        let others = known.strip_prefix(&["name"])?;
        let (mut header, rows) = others.iter().find_map(|column| Self::with_column(text, column, known, aliases))?;
        header.stand_ins.push(("name", header.column_of_names(known, rows.clone())?));
        Some((header, rows))
    }

    /// The header that is known to be `row`, above these `rows`.
    pub fn given(row: Row<'a>, rows: &[Row<'a>], known: &[&str], aliases: &[Alias]) -> Self {
        let mut header = Self::new(row, aliases);
        if header.column("name").is_none()
            && let Some(column) = header.column_of_names(known, rows.iter())
        {
            header.stand_ins.push(("name", column));
        }
        header
    }

    /// The only column that can hold the names.
    fn column_of_names(&self, known: &[&str], rows: impl Iterator<Item: Borrow<Row<'a>>> + Clone) -> Option<usize> {
        let taken: Vec<usize> = known.iter().chain(&NOT_NAMES).filter_map(|name| self.column(name)).collect();
        let mut columns: Vec<usize> = (0..self.keys.len()).filter(|column| !taken.contains(column)).collect();
        let is_spoken_of = columns.iter().any(|&column| speaks_of_names(&self.keys[column]));
        if is_spoken_of {
            columns.retain(|&column| speaks_of_names(&self.keys[column]));
        }
        if !is_spoken_of || columns.len() > 1 {
            columns.retain(|&column| rows.clone().any(|row| has_text(row.borrow(), column)));
        }
        if columns.len() > 1 {
            columns.retain(|&column| self.keys[column] != "boundary");
        }
        if let [only] = columns[..] { Some(only) } else { None }
    }

    fn new(row: Row<'a>, aliases: &[Alias]) -> Self {
        let mut header = Self { keys: row.filled().iter().map(|cell| key(cell)).collect(), row, stand_ins: Vec::new() };
        let letters: Vec<String> = header.keys.iter().map(|key| letters(key)).collect();
        for &(ours, theirs) in aliases {
            if header.column(ours).is_none()
                && let Some(column) = theirs.iter().find_map(|heading| header.stand_in(heading, &letters))
            {
                header.stand_ins.push((ours, column));
            }
        }
        header
    }

    /// The column that has one heading of an [`Alias`]. `letters` are those of each column's heading.
    fn stand_in(&self, heading: &str, letters: &[String]) -> Option<usize> {
        if !heading.starts_with(':') {
            return letters.iter().position(|own| own == heading);
        }
        let free = (0..self.keys.len()).filter(|&column| self.stand_ins.iter().all(|&(_, taken)| taken != column));
        let ending_so: Vec<usize> = free.filter(|&column| self.keys[column].ends_with(heading)).collect();
        if let [only] = ending_so[..] { Some(only) } else { None }
    }

    pub fn column(&self, name: &str) -> Option<usize> {
        let own = self.keys.iter().position(|key| key == name);
        own.or_else(|| self.stand_ins.iter().find(|(ours, _)| *ours == name).map(|&(_, column)| column))
    }

    /// Whether a column has this very heading.
    pub fn spells(&self, name: &str) -> bool {
        self.keys.iter().any(|key| key == name)
    }

    /// A heading that was probably meant to be `name`.
    pub fn near_miss(&self, name: &str) -> Option<&str> {
        self.keys.iter().position(|key| resembles(key, name)).map(|column| self.row.cell(column))
    }
}

pub fn key(heading: &str) -> String {
    let heading = heading.trim_start_matches('#').trim_end_matches([':', '*']);
    let without_unit = match heading.split_once(['(', '[']) {
        Some((name, unit)) if unit.find([')', ']']).is_some_and(|end| end + 1 == unit.len()) => name,
        _ => heading,
    };
    composed(without_unit.trim()).to_lowercase()
}

fn has_text(row: &Row, column: usize) -> bool {
    let cell = row.cell(column);
    !row.hashed && !cell.is_empty() && !is_number(cell)
}

fn resembles(key: &str, name: &str) -> bool {
    let words: Vec<_> = key.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let Some(&first) = words.first() else { return false };
    let joined = words.concat();
    let other_name =
        OTHER_NAMES.iter().any(|(of, names)| *of == name && names.iter().any(|n| [first, &joined].contains(n)));
    // One slip turns a short name into another word: `stn` is a station.
    let slip = name.len() > 3
        && first.len() <= name.len() + 1
        && first.get(..1) == name.get(..1)
        && strsim::osa_distance(first, name) == 1;
    first == name || other_name || slip || (name == "std" && joined.starts_with("standarddev"))
}
