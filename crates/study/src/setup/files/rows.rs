//! Finding the problem's readings and forecasts among the outputs of one file.

use std::collections::HashSet;

use formats::{Control, Faults};

use super::opened::Opened;
use crate::error::{Error, Result};
use crate::problem::Source;
use crate::problem::schema::PlacedForecast;
use crate::setup::forecasts::Forecasts;
use crate::setup::names::Names;
use crate::setup::notes::Notes;
use crate::setup::readings::{Listing, Reading};
use crate::text::list;

/// What PEST++ writes beside a run's outputs.
const OF_RUNS: [&str; 7] = ["real_name", "run_id", "input_run_id", "failed_flag", "phi", "meas_phi", "regul_phi"];

pub struct Outputs<'a> {
    pub file: &'a Opened,
    pub names: Option<Names>,
    /// Whether those are 0, 1, 2, …, and so may be no names at all.
    are_counted: bool,
}

impl<'a> Outputs<'a> {
    pub fn of(file: &'a Opened) -> Self {
        let names = file.output_names().map(|names| Names::new(names.to_vec()));
        Self { file, are_counted: names.as_ref().is_some_and(Names::are_counted), names }
    }

    fn real_names(&self) -> Option<&Names> {
        self.names.as_ref().filter(|_| !self.are_counted)
    }

    /// By name or, without names, by number.
    fn find(&self, name: &str, earlier_misses: usize) -> Result<usize, String> {
        let count = self.file.outputs();
        let cure = match self.real_names() {
            Some(names) => match names.place(name) {
                Some(row) => return Ok(row),
                None => {
                    self.file.cure_if_cut(name, !self.file.is_runs).unwrap_or_else(|| names.cure(name, earlier_misses))
                }
            },
            None => match name.parse() {
                Ok(row) if row < count => return Ok(row),
                _ => format!("it has {count}, numbered from 0"),
            },
        };
        Err(self.lacks(name, &cure))
    }

    fn lacks(&self, name: &str, cure: &str) -> String {
        format!("`{name}` is no {} of {}; {cure}", self.file.axis(), self.file.path.display())
    }

    /// Where there are no names, forecasts without a `row` are the last, in the order of the keys.
    pub fn forecasts(&self, forecasts: &Forecasts, source: &Source) -> Result<Vec<usize>> {
        let (count, declared) = (self.file.outputs(), forecasts.places.iter().flatten().count());
        let find = |(PlacedForecast { name, row, .. }, place): (&PlacedForecast, &Option<usize>)| {
            let found = match (row, place) {
                (Some(row), _) => Some(*row)
                    .filter(|&row| row < count)
                    .ok_or_else(|| self.lacks(name, &format!("it has {count}, numbered from 0"))),
                (None, Some(place)) if self.real_names().is_none() && name.parse::<usize>().is_err() => (count + place)
                    .checked_sub(declared)
                    .ok_or_else(|| self.lacks(name, &format!("it has only {count}"))),
                _ => self.find(name, 0),
            };
            found.map_err(|cause| source.fail_entry("utility.forecasts", &place.unwrap_or(0).to_string(), cause))
        };
        forecasts.all.iter().zip(&forecasts.places).map(find).collect()
    }

    /// A reading for each output that is no forecast, under its name or else as `s0`, `s1`, …. A control file knows of more
    /// that cannot be measured.
    pub fn listing(&self, forecasts: &[usize], control: Option<&Control>, notes: &mut Notes) -> Listing {
        let forecasts: HashSet<usize> = forecasts.iter().copied().collect();
        let name = |(index, row): (usize, usize)| {
            self.real_names().map_or_else(|| format!("s{index}"), |names| names.list[row].clone())
        };
        let mut names: Vec<String> =
            (0..self.file.outputs()).filter(|row| !forecasts.contains(row)).enumerate().map(name).collect();
        let records: Vec<String> =
            names.extract_if(.., |name| self.file.is_runs && OF_RUNS.contains(&name.to_lowercase().as_str())).collect();
        if !records.is_empty() {
            notes.assume(format!("these columns describe the runs, and are no candidates: {}", list(&records)));
        }
        if let Some(control) = control {
            let observed =
                Names::new(control.observations.iter().map(|observation| observation.name.clone()).collect());
            let forecasts = Names::new(control.forecasts.clone());
            let is_of_this_model = names.iter().any(|name| observed.place(name).is_some());
            let is_unmeasurable = |name: &mut String| {
                forecasts.place(name).is_some() || control.has_prior_information && observed.place(name).is_none()
            };
            let dropped: Vec<String> = names.extract_if(.., |name| is_of_this_model && is_unmeasurable(name)).collect();
            if !dropped.is_empty() {
                notes.warn(format!(
                    "{} has these as forecasts or prior information, so they are no candidates: {}",
                    control.path.display(),
                    list(&dropped)
                ));
            }
        }
        let readings = names.into_iter().map(|name| Reading { name, ..Reading::default() }).collect();
        Listing { readings, is_self_named: self.real_names().is_none(), ..Listing::default() }
    }

    /// By name where both sides have names, by number where the table gives numbers, and else in the order of the
    /// outputs that are not forecasts.
    pub fn readings(&self, listing: &Listing, forecasts: &[usize], notes: &mut Notes) -> Result<Vec<usize>> {
        let readings = &listing.readings;
        let numbers: HashSet<usize> =
            readings.iter().filter_map(|reading| reading.reading.as_ref()?.parse().ok()).collect();
        let are_all_named =
            self.names.as_ref().is_some_and(|names| names.places(readings.iter().map(Reading::row_name)).is_some());
        if listing.is_self_named || self.real_names().is_none() && !are_all_named && numbers.len() < readings.len() {
            if !listing.is_self_named
                && readings
                    .iter()
                    .enumerate()
                    .any(|(at, reading)| reading.row_name().parse().is_ok_and(|row: usize| row != at && row != at + 1))
            {
                notes.warn(format!("the sensors' names look like numbers, but they take the {}s of {} in order; to pick by number, use a `reading` column", self.file.axis(), self.file.path.display()));
            }
            return self.in_order(listing, forecasts);
        }
        let mut faults = Faults::new(listing.table.as_deref().unwrap_or(&self.file.path));
        let mut rows = Vec::new();
        for (at, reading) in readings.iter().enumerate() {
            match self.find(reading.row_name(), at - rows.len()) {
                Ok(row) => rows.push(row),
                Err(cause) if reading.line > 0 => faults.add(reading.line, cause),
                Err(cause) => faults.add_for_file(cause),
            }
        }
        faults.finish()?;
        Ok(rows)
    }

    fn in_order(&self, Listing { readings, listed, .. }: &Listing, forecasts: &[usize]) -> Result<Vec<usize>> {
        let (count, taken): (_, HashSet<_>) = (self.file.outputs(), forecasts.iter().collect());
        let free: Vec<usize> = (0..count).filter(|row| !taken.contains(row)).collect();
        if free.len() != *listed {
            let (axis, forecasts) = (self.file.axis(), forecasts.len());
            let cure = format!(
                "{axis}s that go by order need one for each; to read a forecast too, give the table a `reading` column"
            );
            return Err(Error::in_file(
                &self.file.path,
                format!("has {count} {axis}s for {listed} readings and {forecasts} forecasts; {cure}"),
            ));
        }
        Ok(readings.iter().map(|reading| free[reading.order]).collect())
    }
}
