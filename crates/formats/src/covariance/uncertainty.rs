//! PEST's uncertainty files: `START`/`END` blocks of standard deviations, or that name a matrix.

use std::collections::HashMap;
use std::path::Path;

use super::block::CovarianceBlock;
use crate::error::{Error, Result};
use crate::faults::{Faults, Quoted};
use crate::number::fortran_number;
use crate::pest::{Line, beside, lines};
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
            _ => return Err(refuse("only STANDARD_DEVIATION and COVARIANCE_MATRIX blocks are read; use one of those")),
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
                names.push(name.to_owned());
                numbers.push(line.number);
                std.push(value);
            }
        }
    }
    faults.finish()?;
    Ok(CovarianceBlock::independent(path, names, numbers, std.into_iter().map(|std| multiplier * std).collect()))
}

fn matrix(path: &Path, start: &Line, lines: &[Line], order: &[String]) -> Result<CovarianceBlock> {
    const KEYWORDS: [&str; 4] = ["file", "variance_multiplier", "first_parameter", "last_parameter"];
    let refuse = |line: usize, cause: String| Error::on_line(path, Some(line), cause);
    let mut given = HashMap::new();
    for line in lines {
        let words = line.words();
        let (value, keyword) = words.split_last().unwrap_or((&"", &[]));
        // PEST++ itself writes `variance multiplier`.
        let keyword = KEYWORDS.into_iter().find(|known| known.eq_ignore_ascii_case(&keyword.join("_")));
        let keyword =
            keyword.ok_or_else(|| refuse(line.number, format!("needs one of {}, and a value", KEYWORDS.join(", "))))?;
        given.insert(keyword, (line.number, *value));
    }
    let [file, multiplier, first, last] = KEYWORDS.map(|keyword| given.get(keyword).copied());
    let (_, file) = file.ok_or_else(|| refuse(start.number, "this block names no `file`; add one".into()))?;
    let mut block = CovarianceBlock::read(&beside(path, file))?;
    if let Some((line, word)) = multiplier {
        block.multiply_variances(not_negative(word).map_err(|cause| refuse(line, cause))?);
    }
    if first.is_some() || last.is_some() {
        let place = |end: Option<(usize, &str)>| {
            order.iter().position(|name| end.is_some_and(|end| name.eq_ignore_ascii_case(end.1)))
        };
        let span = place(first).zip(place(last)).and_then(|(first, last)| order.get(first..=last));
        let cause =
            format!("`first_parameter` and `last_parameter` must span the matrix's {} parameters", block.count());
        block.names =
            Some(span.filter(|span| span.len() == block.count()).ok_or_else(|| refuse(start.number, cause))?.to_vec());
    }
    if block.names.is_none() {
        return Err(refuse(start.number, "the matrix has no names; add `first_parameter` and `last_parameter`".into()));
    }
    Ok(block)
}
