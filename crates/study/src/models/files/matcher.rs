//! Where the readings and the forecasts stand in every file of a problem.

use std::path::Path;

use formats::{Control, Matrix};

use super::footprint::Footprint;
use super::opened::OpenFile;
use super::rows::FileOutputs;
use crate::error::{Error, Result};
use crate::layout::Outputs;
use crate::names::Names;
use crate::notes::Notes;
use crate::problem::Source;
use crate::text::list;

/// The outputs of one file that a study uses.
pub struct Rows {
    pub readings: Vec<usize>,
    pub forecasts: Vec<usize>,
    /// The rows of `readings` that are never chosen.
    pub excluded: Vec<usize>,
    /// The rows of the other readings, and of the forecasts.
    pub in_use: Vec<usize>,
    forecast_names: Vec<String>,
}

/// Matches one file after another. However the first file with names was matched, later ones follow its names.
pub struct Matcher<'a> {
    outputs: &'a Outputs,
    pub control: Option<&'a Control>,
    /// A control file that the problem does not name, but that lies beside its Jacobian.
    pub hint: Option<&'a Control>,
    /// The first file's names of the readings, and then of the forecasts.
    output_names: Option<Vec<String>>,
    /// The first Jacobian's names of its columns.
    pub parameter_names: Option<Vec<String>>,
}

impl<'a> Matcher<'a> {
    pub fn new(outputs: &'a Outputs, control: Option<&'a Control>, hint: Option<&'a Control>) -> Self {
        Self { outputs, control, hint, output_names: None, parameter_names: None }
    }

    pub fn is_excluded(&self, reading: usize) -> bool {
        self.outputs.listing.readings.get(reading).is_some_and(|reading| reading.is_excluded)
    }

    pub fn footprint(&self, files: &[OpenFile], dense_blocks: Vec<usize>) -> Footprint {
        let shapes = files.iter().map(OpenFile::shape).collect();
        Footprint { shapes, readings: self.outputs.listing.readings.len(), dense_blocks }
    }

    pub fn rows(&mut self, file: &OpenFile, source: &Source, notes: &mut Notes) -> Result<Rows> {
        let listing = &self.outputs.listing;
        let outputs = FileOutputs::of(file);
        if let (Some(names), Some(known)) = (&outputs.names, &self.output_names) {
            if let Some(mut readings) = names.places(known) {
                let forecasts = readings.split_off(listing.readings.len());
                return Ok(self.named(readings, forecasts));
            }
            if listing.is_self_named {
                let shares_some = names.list.iter().any(|name| known.contains(name));
                go_by_order(&file.path, shares_some, file.axis(), notes)?;
            }
        }
        let mut forecasts = outputs.forecasts(&self.outputs.forecasts, source)?;
        let readings = outputs.readings(listing, &forecasts, notes)?;
        forecasts.truncate(self.outputs.forecasts.judged);
        if outputs.names.as_ref().is_none_or(Names::are_counted) {
            self.announce_order(file, &forecasts, notes);
        }
        if self.output_names.is_none()
            && let Some(names) = &outputs.names
        {
            self.output_names = Some(readings.iter().chain(&forecasts).map(|&row| names.list[row].clone()).collect());
        }
        Ok(self.named(readings, forecasts))
    }

    fn named(&self, readings: Vec<usize>, forecasts: Vec<usize>) -> Rows {
        let forecast_names = self.outputs.forecasts.judged().iter().map(|forecast| forecast.name.clone()).collect();
        let mut excluded = Vec::new();
        let mut in_use = forecasts.clone();
        for (reading, &row) in readings.iter().enumerate() {
            if self.is_excluded(reading) { excluded.push(row) } else { in_use.push(row) }
        }
        in_use.sort_unstable();
        in_use.dedup();
        excluded.retain(|row| in_use.binary_search(row).is_err());
        Rows { readings, forecasts, excluded, in_use, forecast_names }
    }

    /// Says which `rows` of a file without names were taken for the forecasts that give no number.
    fn announce_order(&self, file: &OpenFile, rows: &[usize], notes: &mut Notes) {
        let mut guesses = Vec::new();
        for (forecast, row) in self.outputs.forecasts.all.iter().zip(rows) {
            if forecast.row().is_none() && forecast.name != row.to_string() {
                guesses.push(format!("`{}` is {} {row}", forecast.name, file.axis()));
            }
        }
        if !guesses.is_empty() {
            notes.assume(format!("without names, the forecasts come last; counting from 0, {}", list(&guesses)));
        }
    }
}

impl Rows {
    /// Refuses a matrix in which no reading, or some forecast, depends on anything.
    pub fn check_not_zero(&self, matrix: &Matrix, path: &Path) -> Result<()> {
        let cause = if self.readings.iter().all(|&row| is_zero(matrix, row)) {
            "the candidates, so no sensor would tell anything; check the model runs that made it".into()
        } else if let Some(index) = self.forecasts.iter().position(|&row| is_zero(matrix, row)) {
            format!("the forecast `{}`, so no sensor can improve it; leave it out", self.forecast_names[index])
        } else {
            return Ok(());
        };
        Err(Error::in_file(path, format!("is all zeros for {cause}")))
    }
}

fn is_zero(matrix: &Matrix, row: usize) -> bool {
    let starts = (0..matrix.layers).map(|layer| (layer * matrix.rows + row) * matrix.columns);
    starts.flat_map(|start| &matrix.values[start..][..matrix.columns]).all(|&entry| entry == 0.0)
}

/// Going by order is a guess for a file with other names than the first, and surely wrong if it shares some.
pub fn go_by_order(path: &Path, shares_some: bool, axis: &str, notes: &mut Notes) -> Result<()> {
    if shares_some {
        let cause = format!("has only some of the first file's {axis}s; give all the files the same names");
        return Err(Error::in_file(path, cause));
    }
    notes.warn(format!("{} names its {axis}s otherwise than the first file does, so they go by order", path.display()));
    Ok(())
}
