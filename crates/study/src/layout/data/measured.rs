//! Measured values, matched to the candidates' readings.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use formats::{Fault, Faults, composed};

use super::series::{self, Key, Series};
use super::table::{Row, SAME_TIME};
use crate::error::{Error, Result};
use crate::layout::candidates::Candidates;
use crate::layout::readings::Reading;
use crate::names::Names;

/// Simulators and loggers write a number of at least this size where they have none.
const CODE_FOR_NO_VALUE: f64 = 1e29;

/// The value of each measured reading.
pub type Measured = BTreeMap<usize, f64>;

/// One more reading, which is like another but for its time.
pub struct ExtraTime {
    pub like: usize,
    pub time: f64,
}

struct Matcher<'a> {
    candidates: &'a Candidates,
    labels: Names,
    /// The reading that `sensor/reading` or `reading` alone stands for, or `None` where that leaves doubt.
    places: HashMap<String, Option<usize>>,
    series: HashMap<Key<'a>, Series>,
    found: Measured,
}

fn is_at(reading: &Reading, time: f64) -> bool {
    reading.time.is_some_and(|own| (own - time).abs() <= SAME_TIME * time.abs())
}

/// Whether a reading has the row's type and time, as far as the row gives those.
fn fits(reading: &Reading, row: &Row) -> bool {
    let has_type = row.is_field.is_none_or(|is_field| is_field == reading.is_field);
    let has_time = row.state_time().is_none_or(|time| reading.is_field || is_at(reading, time));
    has_type && has_time
}

impl<'a> Matcher<'a> {
    fn new(candidates: &'a Candidates) -> Self {
        let mut places = HashMap::new();
        for (index, Reading { name, reading, .. }) in candidates.readings.iter().enumerate() {
            let Some(reading) = reading else { continue };
            for label in [format!("{name}/{reading}"), reading.clone()] {
                places.entry(label).and_modify(|only| *only = None).or_insert(Some(index));
            }
        }
        Self {
            candidates,
            labels: Names::new(candidates.labels()),
            places,
            series: series::by_key(candidates),
            found: Measured::new(),
        }
    }

    fn labelled(&self, label: &str) -> Option<usize> {
        self.labels.place(label).or_else(|| *self.places.get(composed(label).as_ref())?)
    }

    fn by_label(&self, label: &str) -> Result<usize, String> {
        if let Some(reading) = self.labelled(label) {
            return Ok(reading);
        }
        Err(match self.readings_of(label) {
            Ok(own) => {
                let example = &self.labels.list[own[0]];
                format!("`{label}` has {} readings; say which by its `time` or `reading`, or as `{example}`", own.len())
            }
            Err(_) => format!("no reading is named `{label}`; {}", self.labels.cure(label, 0)),
        })
    }

    fn readings_of(&self, sensor: &str) -> Result<Vec<usize>, String> {
        Ok(self.candidates.readings_of(&[self.candidates.find(sensor)?]).unwrap_or_default())
    }

    /// The readings that the row may mean, whatever their times. It is an error if there is no such sensor.
    fn series<'r>(&'r self, row: &'r Row) -> Result<Option<&'r Series>, String> {
        let sensor = self.candidates.find(&row.name)?;
        Ok(self.series.get(&Key { sensor, is_field: row.is_field == Some(true), reading: row.reading.as_deref() }))
    }

    fn by_row(&self, row: &Row) -> Result<usize, String> {
        let readings = &self.candidates.readings;
        let name = &row.name;
        let label = row.reading.as_ref().map_or(name.clone(), |reading| format!("{name}/{reading}"));
        if row.state_time().is_none() && row.is_field.is_none() {
            return self.by_label(&label);
        }
        if let Some(reading) = self.labelled(&label).filter(|&reading| fits(&readings[reading], row)) {
            return Ok(reading);
        }
        let which = match row.state_time() {
            Some(time) => format!("at the time {time}"),
            None if row.is_field == Some(true) => "of the field".into(),
            None => "of the state".into(),
        };
        let fitting = match (self.series(row)?, row.state_time()) {
            (None, _) => &[],
            (Some(series), None) => &series.readings[..],
            (Some(series), Some(time)) => series.at(time),
        };
        match *fitting {
            [only] => Ok(only),
            [] => Err(format!("`{name}` has no such reading {which}; add it to the sensors, or leave the row out")),
            _ => Err(format!(
                "`{name}` has several readings {which}; tell them apart by `time`, or by a `reading` column in both tables"
            )),
        }
    }

    /// If the row is at a time that its instrument does not list, the reading to add for it.
    fn unlisted_time(&self, row: &Row) -> Option<ExtraTime> {
        let time = row.state_time()?;
        let series = self.series(row).ok()??;
        if series.has_several_places || !series.at(time).is_empty() {
            return None;
        }
        Some(ExtraTime { like: series.nearest(time), time })
    }

    fn add(&mut self, reading: usize, value: f64) -> Result<(), String> {
        let label = &self.labels.list[reading];
        if !value.is_finite() {
            return Err(format!("`{label}` is {value}; give a finite number, or leave it out"));
        }
        if value.abs() >= CODE_FOR_NO_VALUE {
            return Err(format!("`{label}` is {value:e}, which is a code for no value; leave it out"));
        }
        match self.found.insert(reading, value) {
            None => Ok(()),
            Some(_) => Err(format!("`{label}` has a value already; keep one row")),
        }
    }
}

/// The readings to add for the rows at times that the problem does not list. Each is like the nearest in time.
pub fn unlisted_times(candidates: &Candidates, rows: &[Row]) -> Vec<ExtraTime> {
    let matcher = Matcher::new(candidates);
    rows.iter().filter_map(|row| matcher.unlisted_time(row)).collect()
}

pub fn from_rows(candidates: &Candidates, path: &Path, rows: &[Row]) -> Result<Measured> {
    let mut matcher = Matcher::new(candidates);
    let mut faults = Faults::new(path);
    for row in rows {
        if let Err(cause) = matcher.by_row(row).and_then(|reading| matcher.add(reading, row.value)) {
            faults.add(row.line, cause);
        }
    }
    faults.finish()?;
    if matcher.found.is_empty() {
        return Err(Error::in_file(path, "holds no readings; add `name,value` rows"));
    }
    Ok(matcher.found)
}

pub fn from_pairs(candidates: &Candidates, data: &[(impl AsRef<str>, f64)]) -> Result<Measured> {
    if data.is_empty() {
        return Err(refusal("there are no data; give a name and a value for each measured reading".into()));
    }
    let mut matcher = Matcher::new(candidates);
    for (label, value) in data {
        let reading = matcher.by_label(label.as_ref()).map_err(refusal)?;
        matcher.add(reading, *value).map_err(refusal)?;
    }
    Ok(matcher.found)
}

fn refusal(cause: String) -> Error {
    Error::Input(Fault::new(cause).into())
}
