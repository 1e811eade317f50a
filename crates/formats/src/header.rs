//! Finds a table's header among titles and comments, and with it the separator.

use std::cmp::Reverse;

use super::faults::Quoted;
use super::rows::{Row, Rows, SPACES};

const MAX_ROWS_ABOVE: usize = 200;
/// What people call a column instead, beyond what `resembles` finds by spelling.
const OTHER_NAMES: [(&str, &[&str]); 2] =
    [("std", &["sd", "sdt", "sdev", "stdv", "stdev", "stddev", "stderr", "sigma", "σ"]), ("cost", &["price"])];

/// The headings of PEST++'s tables, and what they stand for where a table has no column of our name.
const OF_PEST: [(&str, &str); 4] =
    [("obsnme", "name"), ("parnme", "name"), ("standard_deviation", "std"), ("obgnme", "group")];

#[derive(Debug)]
pub struct Header<'a> {
    pub row: Row<'a>,
    /// The heading of each column, up to the last that has one: in lower case and without its unit.
    pub keys: Vec<String>,
}

impl<'a> Header<'a> {
    /// The row with the first of `known` and the most of the others, and the rows below it.
    pub fn find(text: &'a str, known: &[&str]) -> Result<(Self, Rows<'a>), String> {
        let mut found = Vec::new();
        for mut rows in Rows::candidates(text) {
            for _ in 0..=MAX_ROWS_ABOVE {
                let Some(row) = rows.next() else { break };
                let header = Self::new(row, known[0] == "name");
                if header.column(known[0]).is_some() {
                    found.push((header, rows.clone()));
                }
            }
        }
        // A title or a comment may mention the columns too, so it is the last resort.
        let best = found.into_iter().min_by_key(|(header, rows)| {
            let score = known.iter().filter(|column| header.column(column).is_some()).count();
            let spaced = rows.separator == SPACES;
            let prose = spaced && rows.clone().next().is_none_or(|row| row.filled().len() != header.keys.len());
            (prose, score < 2, spaced, header.row.hashed, Reverse(score), header.row.line)
        });
        best.ok_or_else(|| match text.lines().map(str::trim).find(|line| !line.is_empty()) {
            None => format!("is empty; it needs a header such as `{}` and a row for each entry", known.join(",")),
            Some(first) => format!(
                "has no header with a `{}` column (it starts with {}); head its columns with those of `{}` that apply",
                known[0],
                Quoted(first),
                known.join(",")
            ),
        })
    }

    fn new(row: Row<'a>, translates: bool) -> Self {
        let mut header = Self { keys: row.filled().iter().map(|cell| key(cell)).collect(), row };
        for (theirs, ours) in OF_PEST.into_iter().filter(|_| translates) {
            if let Some(column) = header.column(theirs).filter(|_| header.column(ours).is_none()) {
                header.keys[column] = ours.into();
            }
        }
        header
    }

    pub fn column(&self, name: &str) -> Option<usize> {
        self.keys.iter().position(|key| key == name)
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
    without_unit.trim().to_lowercase()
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
