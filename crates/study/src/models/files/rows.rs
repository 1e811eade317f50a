//! Finding the problem's readings and forecasts among the outputs of one file.

use std::collections::HashSet;

use formats::{Control, Faults, Restraint};

use super::opened::OpenFile;
use crate::error::{Error, Result};
use crate::layout::{Forecasts, Listing, Reading};
use crate::names::Names;
use crate::notes::Notes;
use crate::problem::Source;
use crate::spec::Forecast;
use crate::text::list;

/// The columns that PEST++ and people write beside a run's outputs.
const OF_RUNS: [&str; 10] = [
    "real_name",
    "realization",
    "realisation",
    "run",
    "run_id",
    "input_run_id",
    "failed_flag",
    "phi",
    "meas_phi",
    "regul_phi",
];

pub struct FileOutputs<'a> {
    file: &'a OpenFile,
    pub names: Option<Names>,
    /// Whether the names are 0, 1, 2, …, and so may be no names at all.
    are_counted: bool,
}

impl<'a> FileOutputs<'a> {
    pub fn of(file: &'a OpenFile) -> Self {
        let names = file.output_names().map(|names| Names::new(names.to_vec()));
        Self { file, are_counted: names.as_ref().is_some_and(Names::are_counted), names }
    }

    fn real_names(&self) -> Option<&Names> {
        if self.are_counted { None } else { self.names.as_ref() }
    }

    /// The output of this name or, without names, of this number.
    fn find(&self, name: &str, earlier_misses: usize) -> Result<usize, String> {
        let Some(names) = self.real_names() else { return self.numbered(name, name.parse().ok()) };
        names.place(name).ok_or_else(|| {
            let cure = self.file.cure_if_cut(name, !self.file.is_runs);
            self.lacks(name, &cure.unwrap_or_else(|| names.cure(name, earlier_misses)))
        })
    }

    fn numbered(&self, name: &str, row: Option<usize>) -> Result<usize, String> {
        let count = self.file.outputs();
        match row {
            Some(row) if row < count => Ok(row),
            _ => Err(self.lacks(name, &format!("it has {count}, numbered from 0"))),
        }
    }

    fn lacks(&self, name: &str, cure: &str) -> String {
        format!("`{name}` is no {} of {}; {cure}", self.file.axis(), self.file.path.display())
    }

    /// The output of each forecast.
    pub fn forecasts(&self, forecasts: &Forecasts, source: &Source) -> Result<Vec<usize>> {
        let declared = forecasts.places.iter().flatten().count();
        let mut rows = Vec::new();
        for (forecast, &place) in forecasts.all.iter().zip(&forecasts.places) {
            let row = self.forecast(forecast, place, declared);
            rows.push(row.map_err(|cause| source.fail_entry("utility.forecasts", place.unwrap_or(0), cause))?);
        }
        Ok(rows)
    }

    /// Where there are no names, the `declared` forecasts without a `row` are the last outputs, in the problem's order.
    fn forecast(&self, forecast: &Forecast, place: Option<usize>, declared: usize) -> Result<usize, String> {
        let name = &forecast.name;
        if let Some(row) = forecast.row() {
            return self.numbered(name, Some(row));
        }
        // Outputs that are headed 0, 1, 2, … do have a number for a name.
        let is_heading = self.are_counted && name.parse::<usize>().is_ok();
        match place {
            Some(place) if self.real_names().is_none() && !is_heading => {
                let count = self.file.outputs();
                (count + place).checked_sub(declared).ok_or_else(|| self.lacks(name, &format!("it has only {count}")))
            }
            _ => self.find(name, 0),
        }
    }

    /// A reading for each output that is no forecast, under its name or else as `s0`, `s1`, ….
    pub fn listing(&self, forecasts: &[usize], control: Option<&Control>, notes: &mut Notes) -> Listing {
        let forecasts: HashSet<usize> = forecasts.iter().copied().collect();
        let rows = (0..self.file.outputs()).filter(|row| !forecasts.contains(row));
        let mut names: Vec<String> = match self.real_names() {
            Some(names) => rows.map(|row| names.list[row].clone()).collect(),
            None => (0..rows.count()).map(|index| format!("s{index}")).collect(),
        };
        if self.file.is_runs {
            drop_bookkeeping(&mut names, notes);
        }
        if let Some(control) = control {
            drop_unmeasurable(&mut names, control, notes);
        }
        let readings = names.into_iter().map(Reading::named).collect();
        Listing { readings, is_self_named: self.real_names().is_none(), ..Listing::default() }
    }

    /// The output of each reading: by name where both sides have names, by number where the table gives numbers, and
    /// else in the order of the outputs that are not `forecasts`.
    pub fn readings(&self, listing: &Listing, forecasts: &[usize], notes: &mut Notes) -> Result<Vec<usize>> {
        if listing.is_self_named {
            return self.in_order(listing, forecasts);
        }
        if !self.can_look_up(&listing.readings) {
            self.warn_of_numbers(&listing.readings, notes);
            return self.in_order(listing, forecasts);
        }
        let mut faults = Faults::new(listing.table.as_deref().unwrap_or(&self.file.path));
        let mut rows = Vec::new();
        for (at, reading) in listing.readings.iter().enumerate() {
            match self.find(reading.row_name(), at - rows.len()) {
                Ok(row) => rows.push(row),
                Err(cause) if reading.line > 0 => faults.add(reading.line, cause),
                Err(cause) => faults.add_for_file(cause),
            }
        }
        faults.finish()?;
        Ok(rows)
    }

    fn can_look_up(&self, readings: &[Reading]) -> bool {
        let numbers: HashSet<usize> =
            readings.iter().filter_map(|reading| reading.reading.as_ref()?.parse().ok()).collect();
        let are_all_named =
            self.names.as_ref().is_some_and(|names| names.places(readings.iter().map(Reading::row_name)).is_some());
        self.real_names().is_some() || are_all_named || numbers.len() == readings.len()
    }

    fn warn_of_numbers(&self, readings: &[Reading], notes: &mut Notes) {
        let mut numbers = readings.iter().map(|reading| reading.row_name().parse::<usize>()).enumerate();
        if numbers.any(|(at, number)| number.is_ok_and(|row| row != at && row != at + 1)) {
            notes.warn(format!(
                "the sensors' names look like numbers, but they take the {}s of {} in order; to pick by number, use a \
                 `reading` column",
                self.file.axis(),
                self.file.path.display()
            ));
        }
    }

    fn in_order(&self, Listing { readings, listed, .. }: &Listing, forecasts: &[usize]) -> Result<Vec<usize>> {
        let count = self.file.outputs();
        let taken: HashSet<&usize> = forecasts.iter().collect();
        let free: Vec<usize> = (0..count).filter(|row| !taken.contains(row)).collect();
        if free.len() != *listed {
            let axis = self.file.axis();
            let cause = format!(
                "has {count} {axis}s for {listed} readings and {} forecasts; {axis}s that go by order need one for each; \
                 to read a forecast too, give the table a `reading` column",
                forecasts.len()
            );
            return Err(Error::in_file(&self.file.path, cause));
        }
        Ok(readings.iter().map(|reading| free[reading.order]).collect())
    }
}

fn drop_bookkeeping(names: &mut Vec<String>, notes: &mut Notes) {
    let dropped: Vec<String> = names.extract_if(.., |name| OF_RUNS.contains(&name.to_lowercase().as_str())).collect();
    if !dropped.is_empty() {
        notes.assume(format!("these columns describe the runs, and are no candidates: {}", list(&dropped)));
    }
}

/// Drops what a control file of the same model has as forecasts or as prior information.
fn drop_unmeasurable(names: &mut Vec<String>, control: &Control, notes: &mut Notes) {
    let observed = Names::new(control.observations.iter().map(|observation| observation.name.clone()).collect());
    if names.iter().all(|name| observed.place(name).is_none()) {
        return;
    }
    let forecasts = Names::new(control.forecasts.clone());
    let unmeasurable = names.extract_if(.., |name| {
        let is_prior_information = match observed.place(name) {
            Some(place) => control.observations[place].restraint == Some(Restraint::Regularisation),
            None => control.has_prior_information,
        };
        is_prior_information || forecasts.place(name).is_some()
    });
    let dropped: Vec<String> = unmeasurable.collect();
    if !dropped.is_empty() {
        notes.warn(format!(
            "{} has these as forecasts or prior information, so they are no candidates: {}",
            control.path.display(),
            list(&dropped)
        ));
    }
}
