//! PEST's uncertainty files: `START`/`END` blocks of standard deviations, or that name a matrix or a control file.

use std::collections::{HashMap, HashSet};
use std::fmt::Display;
use std::path::{Path, PathBuf};

use super::block::CovarianceBlock;
use super::cited;
use crate::error::{Error, Result};
use crate::faults::{Faults, Quoted};
use crate::names::composed;
use crate::number::fortran_number;
use crate::pest::{Line, beside, lines, names_in, read_control};
use crate::text::read_text;

pub fn read(path: &Path, order: &[String]) -> Result<Vec<CovarianceBlock>> {
    let text = read_text(path)?;
    let lines = lines(&text);
    let (mut rest, mut blocks) = (&lines[..], Vec::new());
    while let Some((start, after)) = rest.split_first() {
        let refuse = |cause: &str| Error::on_line(path, Some(start.number), cause);
        let is = |line: &Line, word: &str| matches!(line.words()[..], [first, kind] if first.eq_ignore_ascii_case(word) && fortran_number(kind).is_err());
        if !is(start, "start") {
            return Err(refuse(
                "is outside any block; put it between START STANDARD_DEVIATION and END STANDARD_DEVIATION",
            ));
        }
        let end = after.iter().position(|line| is(line, "end") || line.text.eq_ignore_ascii_case("end"));
        let end = end.ok_or_else(|| refuse("this block has no END line; add one"))?;
        blocks.push(match start.words()[1].to_lowercase().as_str() {
            "standard_deviation" => deviations(path, &after[..end])?,
            "covariance_matrix" => matrix(path, start, &after[..end], order)?,
            "pest_control_file" => weights(path, start, &after[..end])?,
            _ => {
                let kinds = "STANDARD_DEVIATION, COVARIANCE_MATRIX and PEST_CONTROL_FILE";
                return Err(refuse(&format!("only {kinds} blocks are read; use one of those")));
            }
        });
        rest = &after[end + 1..];
    }
    if blocks.iter().all(|block| block.count() == 0) {
        return Err(Error::in_file(path, "names nothing; add a STANDARD_DEVIATION or a COVARIANCE_MATRIX block"));
    }
    Ok(blocks)
}

fn not_negative(word: &str) -> Result<f64, String> {
    let value = fortran_number(word)?;
    if value < 0.0 { Err(format!("{} must be 0 or more", Quoted(word))) } else { Ok(value) }
}

fn deviations(path: &Path, lines: &[Line]) -> Result<CovarianceBlock> {
    let (mut faults, mut multiplier) = (Faults::new(path), 1.0);
    let (mut names, mut numbers, mut std) = (Vec::new(), Vec::new(), Vec::new());
    for line in lines {
        let [name, word] = line.words()[..] else {
            faults.add(line.number, "needs a name and a standard deviation, and nothing else");
            continue;
        };
        match not_negative(word) {
            Err(cause) => faults.add(line.number, cause),
            Ok(value) if name.eq_ignore_ascii_case("std_multiplier") => multiplier = value,
            Ok(value) => {
                names.push(composed(name).into());
                numbers.push(line.number);
                std.push(value);
            }
        }
    }
    faults.finish()?;
    Ok(CovarianceBlock::independent(path, names, numbers, std.into_iter().map(|std| multiplier * std).collect()))
}

/// The keywords of a block that names a file, each with its line and its value.
struct Keywords<'a> {
    path: &'a Path,
    /// The line of the block's `START`.
    start: usize,
    given: HashMap<&'static str, Line<'a>>,
}

impl<'a> Keywords<'a> {
    fn parse(path: &'a Path, start: &Line, lines: &[Line<'a>], known: &[&'static str]) -> Result<Self> {
        let mut given = HashMap::new();
        for line in lines {
            let words = line.words();
            let (value, keyword) = words.split_last().unwrap_or((&"", &[]));
            // PEST++ itself writes `variance multiplier`.
            let Some(keyword) = known.iter().find(|known| known.eq_ignore_ascii_case(&keyword.join("_"))) else {
                let cause = format!("needs one of {}, and a value", known.join(", "));
                return Err(Error::on_line(path, Some(line.number), cause));
            };
            given.insert(*keyword, Line { number: line.number, text: value });
        }
        Ok(Self { path, start: start.number, given })
    }

    fn refuse(&self, cause: impl Display) -> Error {
        Error::on_line(self.path, Some(self.start), cause)
    }

    fn value(&self, keyword: &str) -> Option<&'a str> {
        self.given.get(keyword).map(|line| line.text)
    }

    fn file(&self) -> Result<PathBuf> {
        let file = self.value("file").ok_or_else(|| self.refuse("this block names no `file`; add one"))?;
        Ok(beside(self.path, file))
    }

    fn multiplied(&self, mut block: CovarianceBlock) -> Result<CovarianceBlock> {
        if let Some(line) = self.given.get("variance_multiplier") {
            let factor =
                not_negative(line.text).map_err(|cause| Error::on_line(self.path, Some(line.number), cause))?;
            block.multiply_variances(factor);
        }
        Ok(block)
    }

    /// The names that the block gives to a matrix of `count` rows, if it gives any.
    fn names(&self, count: usize, order: &[String]) -> Result<Option<Vec<String>>> {
        let has_span = self.value("first_parameter").or(self.value("last_parameter")).is_some();
        match self.value("parameter_list_file") {
            Some(_) if has_span => Err(self.refuse("this block names its rows both by a list and by a span; keep one")),
            Some(file) => listed(&beside(self.path, file), count).map(Some),
            None if has_span => match self.span(order) {
                Some(span) if span.len() == count => Ok(Some(span.to_vec())),
                _ => Err(self.refuse(format!(
                    "`first_parameter` and `last_parameter` must span the matrix's {count} parameters"
                ))),
            },
            None => Ok(None),
        }
    }

    fn span<'o>(&self, order: &'o [String]) -> Option<&'o [String]> {
        order.get(self.place("first_parameter", order)?..=self.place("last_parameter", order)?)
    }

    fn place(&self, keyword: &str, order: &[String]) -> Option<usize> {
        let wanted = composed(self.value(keyword)?).to_lowercase();
        order.iter().position(|name| name.to_lowercase() == wanted)
    }
}

fn listed(path: &Path, count: usize) -> Result<Vec<String>> {
    let names = names_in(path)?;
    if names.len() != count {
        let cause =
            format!("lists {} names for a matrix of {count} rows; give one name to a line for each", names.len());
        return Err(Error::in_file(path, cause));
    }
    let mut seen = HashSet::new();
    if let Some(repeated) = names.iter().find(|name| !seen.insert(name.to_lowercase())) {
        return Err(Error::in_file(path, format!("lists {} twice; give each row its own name", Quoted(repeated))));
    }
    Ok(names)
}

fn matrix(path: &Path, start: &Line, lines: &[Line], order: &[String]) -> Result<CovarianceBlock> {
    let known = ["file", "variance_multiplier", "first_parameter", "last_parameter", "parameter_list_file"];
    let keywords = Keywords::parse(path, start, lines, &known)?;
    let block = keywords.multiplied(cited::read(&keywords.file()?)?)?;
    match keywords.names(block.count(), order)? {
        Some(names) => Ok(CovarianceBlock { names: Some(names), ..block }),
        None if block.names.is_some() => Ok(block),
        None => Err(keywords
            .refuse("the matrix has no names; add `first_parameter` and `last_parameter`, or a `parameter_list_file`")),
    }
}

/// The noise of a control file's measurements.
fn weights(path: &Path, start: &Line, lines: &[Line]) -> Result<CovarianceBlock> {
    let keywords = Keywords::parse(path, start, lines, &["file", "variance_multiplier"])?;
    let control = read_control(&keywords.file()?, None)?;
    let measured = control.observations.into_iter().filter(|observation| observation.is_measured);
    let (names, std) = measured.filter_map(|observation| Some((observation.name, observation.std?))).unzip();
    keywords.multiplied(CovarianceBlock::independent(&control.path, names, Vec::new(), std))
}
