//! Forecasts that have a Jacobian of their own, as from the run of a scenario.

use std::collections::BTreeSet;
use std::path::Path;

use formats::Matrix;

use super::opened::{Loan, OpenFile};
use crate::error::{Error, Result};
use crate::layout::Catalogue;
use crate::names::Names;
use crate::notes::Notes;
use crate::spec::Spec;
use crate::text::list;

/// A file that is there for its forecasts alone.
struct Lender {
    file: OpenFile,
    /// The rows of those forecasts.
    rows: Vec<usize>,
}

impl Lender {
    fn names(&self) -> Vec<String> {
        let names = self.file.output_names().unwrap_or_default();
        self.rows.iter().map(|&row| names[row].clone()).collect()
    }
}

/// Gives the Jacobians that are samples, each with the forecasts of the other `files` as more rows.
pub fn attach(spec: &Spec, files: Vec<OpenFile>, notes: &mut Notes) -> Result<Vec<OpenFile>> {
    let words = forecast_words(spec);
    if files.len() < 2 || words.is_empty() {
        return Ok(files);
    }
    let Some(main) = files.iter().find(|file| selected(spec, file, &words).len() < file.outputs()) else {
        return Ok(files);
    };
    let lent: Vec<Vec<usize>> = files.iter().map(|file| lent_rows(spec, main, file, &words)).collect();
    let mut samples = Vec::new();
    let mut lenders = Vec::new();
    for (file, rows) in files.into_iter().zip(lent) {
        if rows.is_empty() {
            samples.push(file);
        } else {
            lenders.push(Lender { file, rows });
        }
    }
    for alike in by_forecasts(lenders)? {
        if alike.len() != 1 && alike.len() != samples.len() {
            let cause = format!(
                "is one of {} files with the forecast `{}`, but {} hold the readings; give one, or one for each",
                alike.len(),
                alike[0].names()[0],
                samples.len()
            );
            return Err(Error::in_file(&alike[0].file.path, cause));
        }
        for (sample, lender) in samples.iter_mut().zip(alike.iter().cycle()) {
            lend(spec, lender, sample, notes)?;
        }
    }
    Ok(samples)
}

/// The names, groups and patterns by which the problem asks for forecasts.
fn forecast_words(spec: &Spec) -> Vec<&str> {
    let declared = spec.forecasts.declared.iter().filter(|forecast| forecast.row().is_none());
    declared.map(|forecast| &forecast.name).chain(spec.forecasts.chosen.iter().flatten()).map(String::as_str).collect()
}

/// The rows of a file that `words` stand for.
fn selected(spec: &Spec, file: &OpenFile, words: &[&str]) -> BTreeSet<usize> {
    let names = file.output_names().unwrap_or_default();
    let observations = spec.control.as_ref().map_or(&[][..], |control| &control.observations);
    let observed = Names::new(observations.iter().map(|observation| observation.name.clone()).collect());
    let groups = names.iter().map(|name| Some(observations[observed.place(name)?].group.as_str()));
    let catalogue = Catalogue::new(names.iter().map(String::as_str), groups);
    words.iter().filter_map(|word| catalogue.select(word)).flatten().collect()
}

/// The rows of `file` that are forecasts which `main` lacks.
fn lent_rows(spec: &Spec, main: &OpenFile, file: &OpenFile, words: &[&str]) -> Vec<usize> {
    let (Some(known), Some(names)) = (main.output_names(), file.output_names()) else { return Vec::new() };
    let known = Names::new(known.to_vec());
    if known.are_counted() || known.places(names).is_some() {
        return Vec::new();
    }
    // Another sample may have a row more that a pattern happens to match.
    let is_sample = names.iter().any(|name| known.place(name).is_some());
    let mut wanted = words.to_vec();
    wanted.retain(|word| !is_sample || selected(spec, main, &[word]).is_empty());
    selected(spec, file, &wanted).into_iter().filter(|&row| known.place(&names[row]).is_none()).collect()
}

/// Puts together the files that have the same forecasts, which are then one for each sample.
fn by_forecasts(lenders: Vec<Lender>) -> Result<Vec<Vec<Lender>>> {
    let mut kinds: Vec<Vec<Lender>> = Vec::new();
    for lender in lenders {
        let names = Names::new(lender.names());
        let sharing = kinds.iter_mut().find(|alike| alike[0].names().iter().any(|name| names.place(name).is_some()));
        match sharing {
            None => kinds.push(vec![lender]),
            Some(alike) if alike[0].rows.len() == lender.rows.len() && names.places(&alike[0].names()).is_some() => {
                alike.push(lender);
            }
            Some(alike) => {
                let other = alike[0].file.path.display();
                let cause =
                    format!("has only some of the forecasts of {other}; give both the same ones, or different ones");
                return Err(Error::in_file(&lender.file.path, cause));
            }
        }
    }
    Ok(kinds)
}

fn lend(spec: &Spec, lender: &Lender, sample: &mut OpenFile, notes: &mut Notes) -> Result<()> {
    let path = &lender.file.path;
    if lender.file.matrix.layers > 1 {
        return Err(Error::in_file(path, "holds several matrices of forecasts; give each as a Jacobian of its own"));
    }
    if sample.output_names().is_none() {
        return Err(Error::in_file(&sample.path, "has no names for its rows; give it those of the other Jacobians"));
    }
    let shown = spec.source.as_given(path);
    let columns = columns_in(&mut sample.matrix, &lender.file, &shown, notes)?;
    let names = lender.names();
    notes.assume(format!(
        "{} is no sample of the readings, and gives only these forecasts: {}",
        shown.display(),
        list(&names)
    ));
    sample.matrix.rows += names.len();
    sample.matrix.row_names.get_or_insert_default().extend(names);
    sample.loans.push(Loan { path: path.clone(), rows: lender.rows.clone(), columns });
    Ok(())
}

/// The column of `outline` for each of the lender's. A parameter that only the forecasts have gets a new column.
fn columns_in(outline: &mut Matrix, lender: &OpenFile, shown: &Path, notes: &mut Notes) -> Result<Vec<usize>> {
    let count = lender.matrix.columns;
    let (Some(names), Some(lent)) = (&mut outline.column_names, &lender.matrix.column_names) else {
        if count == outline.columns {
            return Ok((0..count).collect());
        }
        let cause = format!(
            "has {count} columns, but the readings' Jacobian has {}; name the columns of both",
            outline.columns
        );
        return Err(Error::in_file(&lender.path, cause));
    };
    let known = Names::new(names.clone());
    if lent.iter().all(|name| known.place(name).is_none()) {
        return Err(Error::in_file(&lender.path, "shares no parameter with the readings' Jacobian; name them alike"));
    }
    let mut columns = Vec::new();
    for name in lent {
        columns.push(known.place(name).unwrap_or(names.len()));
        if known.place(name).is_none() {
            names.push(name.clone());
        }
    }
    outline.columns = names.len();
    let lent = Names::new(lent.clone());
    let absent: Vec<&String> = known.list.iter().filter(|name| lent.place(name).is_none()).collect();
    if !absent.is_empty() {
        let absent = list(&absent);
        notes.warn(format!(
            "{} has no column for these parameters, so its forecasts do not depend on them: {absent}",
            shown.display()
        ));
    }
    Ok(columns)
}
