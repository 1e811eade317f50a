//! Measured values, matched to the candidates' readings.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use formats::{Fault, Faults, Range, read_named_values};

use crate::error::{Error, Result};
use crate::problem::suggestion;
use crate::setup::{Candidates, Clock, Names, Reading, Study};

/// Each measured reading, rising, with its value.
pub type Measured = BTreeMap<usize, f64>;

/// Times that agree to this share are one, since tables round them.
const SAME_TIME: f64 = 1e-9;

/// A row of a data table.
pub struct Row {
    line: usize,
    name: String,
    reading: Option<String>,
    time: Option<f64>,
    value: f64,
}

struct Matcher<'a> {
    candidates: &'a Candidates,
    labels: Names,
    /// By `sensor/reading`, where the label is another.
    places: HashMap<String, usize>,
    found: Measured,
}

impl<'a> Matcher<'a> {
    fn new(candidates: &'a Candidates) -> Self {
        let named = |(index, row): (usize, &Reading)| Some((format!("{}/{}", row.name, row.reading.as_ref()?), index));
        let places = candidates.readings.iter().enumerate().filter_map(named).collect();
        Self { candidates, labels: Names::new(candidates.labels()), places, found: Measured::new() }
    }

    fn by_label(&self, label: &str) -> Result<usize, String> {
        let unknown = || {
            format!("no reading is named `{label}`; {}", suggestion(label, self.labels.list.iter().map(String::as_str)))
        };
        self.labels.place(label).or_else(|| self.places.get(label).copied()).ok_or_else(unknown)
    }

    /// The sensor's readings that the row may mean.
    fn at_time(&self, row: &Row, time: f64) -> Result<Vec<usize>, String> {
        let own = self.candidates.sensors.readings(&[self.candidates.find(&row.name)?]).unwrap_or_default();
        let fits = |&at: &usize| {
            let Reading { time: other, reading, .. } = &self.candidates.readings[at];
            other.is_some_and(|other| (other - time).abs() <= SAME_TIME * time.abs())
                && (row.reading.is_none() || row.reading == *reading)
        };
        Ok(own.into_iter().filter(fits).collect())
    }

    fn by_row(&self, row: &Row) -> Result<usize, String> {
        let Row { name, reading, .. } = row;
        let by_label = || self.by_label(&reading.as_ref().map_or(name.clone(), |reading| format!("{name}/{reading}")));
        let Some(time) = row.time else { return by_label() };
        match self.at_time(row, time)?[..] {
            [only] => Ok(only),
            [] => by_label().ok().filter(|&at| self.candidates.readings[at].is_field).ok_or(format!(
                "`{name}` has no reading at the time {time}; add it to the sensors' times, or leave the row out"
            )),
            _ => {
                Err(format!("`{name}` has several readings at the time {time}; tell them apart in a `reading` column"))
            }
        }
    }

    fn add(&mut self, reading: usize, value: f64) -> Result<(), String> {
        let label = &self.labels.list[reading];
        if !value.is_finite() {
            return Err(format!("`{label}` is {value}; give a finite number, or leave it out"));
        }
        match self.found.insert(reading, value) {
            None => Ok(()),
            Some(_) => Err(format!("`{label}` has a value already; keep one row")),
        }
    }
}

/// With a warning, if the table has times that the problem has no use for.
pub fn read_rows(study: &Study, path: &Path) -> Result<(Vec<Row>, Option<String>)> {
    let (clock, table) = (Clock::new(&study.problem)?, read_named_values(path, "value", Range::Any)?);
    let uses_times = study.candidates.readings.iter().any(|reading| reading.time.is_some());
    let idle = (!uses_times && table.iter().any(|row| row.time.is_some()))
        .then(|| format!("{}: the `time` column is not used, since the sensors have no times", path.display()));
    let run = 0.0..=study.problem.keys.time.as_ref().and_then(|time| time.end).unwrap_or(f64::MAX) * (1.0 + SAME_TIME);
    let (mut rows, mut faults) = (Vec::new(), Faults::new(path));
    for row in table {
        match row.time.as_ref().filter(|_| uses_times).map(|time| clock.read(time)).transpose() {
            Ok(Some(time)) if study.problem.is_transient() && !run.contains(&time) => {
                faults.add(
                    row.line,
                    format!("the time {time} is outside the run; leave the row out, or change `end` under [time]"),
                );
            }
            Ok(time) => rows.push(Row { line: row.line, name: row.name, reading: row.reading, time, value: row.value }),
            Err(cause) => faults.add(row.line, cause),
        }
    }
    faults.finish()?;
    Ok((rows, idle))
}

/// The sensors that stand at one place and were read at a time that the problem does not list, each with that time.
pub fn unlisted_times(candidates: &Candidates, rows: &[Row]) -> Vec<(String, f64)> {
    let matcher = Matcher::new(candidates);
    let unlisted = |row: &Row| {
        let (time, sensor) = (row.time?, candidates.find(&row.name).ok()?);
        let own = candidates.sensors.readings(&[sensor]).ok()?;
        let has_one_place =
            own.iter().all(|&at| candidates.readings[at].position.as_deref() == candidates.position(sensor));
        (has_one_place && row.reading.is_none() && matcher.at_time(row, time).ok()?.is_empty())
            .then(|| (candidates.name(sensor), time))
    };
    rows.iter().filter_map(unlisted).collect()
}

pub fn from_rows(candidates: &Candidates, path: &Path, rows: &[Row]) -> Result<Measured> {
    let (mut matcher, mut faults) = (Matcher::new(candidates), Faults::new(path));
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
    let refused = |cause: String| Error::Input(Fault::new(cause).into());
    if data.is_empty() {
        return Err(refused("there are no data; give a name and a value for each measured reading".into()));
    }
    let mut matcher = Matcher::new(candidates);
    for (label, value) in data {
        matcher.by_label(label.as_ref()).and_then(|reading| matcher.add(reading, *value)).map_err(refused)?;
    }
    Ok(matcher.found)
}
