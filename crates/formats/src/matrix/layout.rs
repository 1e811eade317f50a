//! Works out how a matrix is laid out as text: its separator, and whether it has a header and row names.

use std::cmp::Reverse;
use std::iter::Skip;
use std::path::Path;

use super::dense::{Want, checked_shape};
use crate::error::{Error, Result};
use crate::number::{NumberStyle, is_number};
use crate::rows::{Row, Rows, SPACES};

/// How much of the file's start the separator and the header are judged by.
const SAMPLE_ROWS: usize = 30;
/// Headings that show a first column to hold names, even where those, or the other headings, look like numbers.
const OF_NAMES: [&str; 5] = ["name", "obsnme", "parnme", "reading", "index"];
const OF_RUNS: [&str; 6] = ["real_name", "realization", "realisation", "real", "run", "run_id"];
/// The heading by which PESTPP-IES marks an ensemble that has a row for each variable.
const OF_VARIABLES: [&str; 1] = ["var_name"];

pub struct Layout<'a> {
    pub shape: [usize; 3],
    pub style: NumberStyle,
    /// Its last `columns` filled cells are the column names.
    pub header: Option<Row<'a>>,
    pub has_row_names: bool,
    pub holds_runs: bool,
    /// Whether any runs that the file holds are its columns.
    pub is_by_variables: bool,
    /// The rows of numbers.
    pub body: Skip<Uncommented<'a>>,
}

impl<'a> Layout<'a> {
    pub fn of(path: &Path, text: &'a str, want: Want) -> Result<Self> {
        let no_numbers = || Error::in_file(path, "has no rows of numbers; export the matrix again");
        let rows = best_split(text).ok_or_else(no_numbers)?;
        let mut style = NumberStyle::new(rows.0.separator);
        let sample: Vec<_> = rows.clone().take(SAMPLE_ROWS).collect();
        let width = sample.iter().filter(|row| has_number(row)).map(|row| row.filled().len()).max();
        let width = width.ok_or_else(no_numbers)?;
        let titles = sample.windows(2).take_while(|pair| is_title(&pair[0], &pair[1], width)).count();
        let top = &sample[titles];
        let ambiguous = |cause: &str| Error::on_line(path, Some(top.line), cause);
        let corner = top.cell(0).to_lowercase();
        let is_heading = |headings: &[&str]| {
            headings.contains(&corner.as_str()) && !top.filled().iter().any(|cell| is_fraction(cell))
        };
        let holds_runs = is_heading(&OF_RUNS) || is_heading(&OF_VARIABLES);
        let ends_with_base = top.filled().last().is_some_and(|cell| cell.eq_ignore_ascii_case("base"));
        let numbers_runs = ends_with_base && top.cell(1) == "0";
        let is_by_variables = is_heading(&OF_VARIABLES) || is_heading(&["obsnme"]) || numbers_runs;
        let heads_names = holds_runs || is_heading(&OF_NAMES);
        let header = (heads_names || is_header(top)).then(|| top.clone());
        if header.is_none() && counts_up(top) && sample[titles..].iter().flat_map(Row::filled).any(|c| is_fraction(c)) {
            return Err(ambiguous(NUMBERED_COLUMNS));
        }

        let body = rows.skip(titles + usize::from(header.is_some()));
        let mut first_cells = Vec::new();
        for mut row in body.clone() {
            row.cells.iter().skip(1).for_each(|cell| style.observe(cell));
            first_cells.push(row.cells.swap_remove(0));
        }
        let texts = first_cells.iter().filter(|cell| is_text(cell)).count();
        let fractions = first_cells.iter().any(|cell| is_fraction(cell));
        let blank_corner = header.is_some() && top.cell(0).is_empty();
        // One slip in a column of numbers must not turn it into names.
        let is_text_column = 2 * texts > first_cells.len() || (texts > 0 && !fractions && header.is_some());
        let has_row_names = heads_names || blank_corner || is_text_column;
        let rows = first_cells.len();
        if !has_row_names {
            first_cells.iter().for_each(|cell| style.observe(cell));
            first_cells.sort_unstable();
            first_cells.dedup();
            if header.is_some() && width > 1 && rows > 0 && first_cells.len() == rows && !fractions {
                return Err(ambiguous(if want == Want::Runs { NUMBERED_RUNS } else { NUMBERED_ROWS }));
            }
        }

        // R writes no cell above the row names.
        let no_corner = header.is_some()
            && !blank_corner
            && sample[titles + 1..].iter().all(|row| row.filled().len() == top.filled().len() + 1);
        let columns = top.filled().len() - usize::from(has_row_names && !no_corner);
        let shape = checked_shape(path, [1, rows as u64, columns as u64])?;
        Ok(Self { shape, style, header, has_row_names, holds_runs, is_by_variables, body })
    }
}

const NUMBERED_COLUMNS: &str = "this row may number the columns or hold values; \
    if it is a header, remove it or empty the cell above the row names, else write its numbers with a decimal point";
const NUMBERED_ROWS: &str = "the first column may name the rows or hold values; \
    if it names them, empty its heading, else write its numbers with a decimal point";

const NUMBERED_RUNS: &str = "the first column may number the runs or hold values; \
    if it numbers them, head it `run`, else write its numbers with a decimal point";

/// The rows without the comments, which is how `numpy.savetxt` writes a header. `#1` is a name.
#[derive(Clone)]
pub struct Uncommented<'a>(Rows<'a>);

impl<'a> Iterator for Uncommented<'a> {
    type Item = Row<'a>;

    fn next(&mut self) -> Option<Row<'a>> {
        self.0.find(|row| {
            let spaced = row.cell(0).trim_start_matches('#').chars().next().is_none_or(char::is_whitespace);
            !row.hashed || (!spaced && has_number(row))
        })
    }
}

/// The split that yields the most numbers, and then the fewest other cells.
fn best_split(text: &str) -> Option<Uncommented<'_>> {
    let mut scored = Vec::new();
    let mut tabbed = false;
    for rows in Rows::candidates(text) {
        let separator = rows.separator;
        let (mut numbers, mut others) = (0, 0);
        for row in Uncommented(rows.clone()).take(SAMPLE_ROWS) {
            let count = row.filled().iter().filter(|cell| is_number(cell)).count();
            let split = !row.cells.iter().any(|cell| is_text(cell) && cell.split_whitespace().all(is_number));
            tabbed |= separator == '\t' && count > 0 && row.filled().len() > 1 && split;
            (numbers, others) = (numbers + count, others + row.filled().len() - count);
        }
        // Spaces would split a name such as `Well 1` too.
        if !(tabbed && separator == SPACES) {
            scored.push(((Reverse(numbers), others), Uncommented(rows)));
        }
    }
    scored.into_iter().min_by_key(|(score, _)| *score).map(|(_, rows)| rows)
}

fn is_title(row: &Row, next: &Row, width: usize) -> bool {
    let cells = row.filled().len();
    let narrow = cells + 1 < width || (cells == 1 && width > 1);
    // A row of missing values such as `NA` repeats itself, and a header does not.
    let above_names = !has_number(next) && next.filled().len() > 2 && next.cell(1) != next.cell(2);
    !has_number(row) && !row.cell(0).is_empty() && (narrow || above_names)
}

fn is_header(row: &Row) -> bool {
    let (corner, rest) = (row.cell(0), &row.filled()[1..]);
    let named = !is_number(corner) && (rest.is_empty() || rest.iter().any(|cell| is_text(cell)));
    (corner.is_empty() || named) && !rest.iter().any(|cell| is_fraction(cell))
}

/// Whether the row reads as `0,1,2` or `well,2001,2002`.
fn counts_up(row: &Row) -> bool {
    let named = is_text(row.cell(0));
    let numbers: Option<Vec<u32>> = row.filled()[usize::from(named)..].iter().map(|cell| cell.parse().ok()).collect();
    numbers.is_some_and(|numbers| {
        let consecutive = numbers.windows(2).all(|pair| pair[0].checked_add(1) == Some(pair[1]));
        numbers.len() > 1 && (named || numbers[0] == 0) && consecutive
    })
}

fn has_number(row: &Row) -> bool {
    row.cells.iter().any(|cell| is_number(cell))
}

fn is_text(cell: &str) -> bool {
    !cell.is_empty() && !is_number(cell)
}

/// A number that nobody would use as a name, as they might `101`, `1e2` or `inf`.
fn is_fraction(cell: &str) -> bool {
    !cell.bytes().all(|byte| byte.is_ascii_alphanumeric()) && is_number(cell)
}
