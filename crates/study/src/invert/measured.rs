//! Measured values, matched to the candidates' readings.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use formats::{Fault, Faults, Range, read_named_values};

use crate::error::{Error, Result};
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
    /// `None` without a `type`.
    is_field: Option<bool>,
    value: f64,
}

struct Matcher<'a> {
    candidates: &'a Candidates,
    labels: Names,
    /// By `sensor/reading` and by `reading` alone. `None` where that leaves doubt.
    places: HashMap<String, Option<usize>>,
    found: Measured,
}

impl<'a> Matcher<'a> {
    fn new(candidates: &'a Candidates) -> Self {
        let mut places = HashMap::new();
        for (index, Reading { name, reading, .. }) in candidates.readings.iter().enumerate() {
            for label in reading.iter().flat_map(|reading| [format!("{name}/{reading}"), reading.clone()]) {
                places.entry(label).and_modify(|only| *only = None).or_insert(Some(index));
            }
        }
        Self { candidates, labels: Names::new(candidates.labels()), places, found: Measured::new() }
    }

    fn by_label(&self, label: &str) -> Result<usize, String> {
        let unknown = || match self.readings_of(label) {
            Ok(own) => format!(
                "`{label}` has {} readings; say which by its `time` or `reading`, or as `{}`",
                own.len(),
                self.labels.list[own[0]]
            ),
            Err(_) => format!("no reading is named `{label}`; {}", self.labels.cure(label, 0)),
        };
        self.labels.place(label).or_else(|| *self.places.get(label)?).ok_or_else(unknown)
    }

    fn readings_of(&self, sensor: &str) -> Result<Vec<usize>, String> {
        Ok(self.candidates.sensors.readings(&[self.candidates.find(sensor)?]).unwrap_or_default())
    }

    /// The readings that the row may mean, whatever their times.
    fn series(&self, row: &Row) -> Result<Vec<usize>, String> {
        let fits = |&at: &usize| {
            let Reading { reading, is_field, .. } = &self.candidates.readings[at];
            *is_field == (row.is_field == Some(true)) && (row.reading.is_none() || row.reading == *reading)
        };
        Ok(self.readings_of(&row.name)?.into_iter().filter(fits).collect())
    }

    fn is_at(&self, reading: usize, time: f64) -> bool {
        self.candidates.readings[reading].time.is_some_and(|own| (own - time).abs() <= SAME_TIME * time.abs())
    }

    fn by_row(&self, row: &Row) -> Result<usize, String> {
        let Row { name, reading, is_field, .. } = row;
        let time = row.time.filter(|_| *is_field != Some(true));
        let fits = |&at: &usize| {
            let own = &self.candidates.readings[at];
            is_field.is_none_or(|is_field| is_field == own.is_field)
                && time.is_none_or(|time| own.is_field || self.is_at(at, time))
        };
        let labelled = self.by_label(&reading.as_ref().map_or(name.clone(), |reading| format!("{name}/{reading}")));
        if labelled.as_ref().map_or(time.is_none() && is_field.is_none(), fits) {
            return labelled;
        }
        let which = match (time, is_field) {
            (Some(time), _) => format!("at the time {time}"),
            (None, Some(true)) => "of the field".into(),
            (None, _) => "of the state".into(),
        };
        match self.series(row)?.into_iter().filter(fits).collect::<Vec<_>>()[..] {
            [only] => Ok(only),
            [] => Err(format!("`{name}` has no such reading {which}; add it to the sensors, or leave the row out")),
            _ => Err(format!(
                "`{name}` has several readings {which}; tell them apart by `time`, or by a `reading` column in both tables"
            )),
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
            Ok(time) => rows.push(Row {
                line: row.line,
                name: row.name,
                reading: row.reading,
                time,
                is_field: row.kind.map(|kind| kind.eq_ignore_ascii_case("field")),
                value: row.value,
            }),
            Err(cause) => faults.add(row.line, cause),
        }
    }
    faults.finish()?;
    Ok((rows, idle))
}

/// For each row at a time that the problem does not list: its instrument's reading that is nearest in time, and its own time.
pub fn unlisted_times(candidates: &Candidates, rows: &[Row]) -> Vec<(usize, f64)> {
    let (matcher, readings) = (Matcher::new(candidates), &candidates.readings);
    let unlisted = |row: &Row| {
        let (time, series) = (row.time.filter(|_| row.is_field != Some(true))?, matcher.series(row).ok()?);
        let distance = |at: usize| readings[at].time.map_or(f64::MAX, |own| (own - time).abs());
        let nearest = series.iter().copied().min_by(|&a, &b| distance(a).total_cmp(&distance(b)))?;
        let has_one_place = series.iter().all(|&at| readings[at].position == readings[nearest].position);
        (has_one_place && !matcher.is_at(nearest, time)).then_some((nearest, time))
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
