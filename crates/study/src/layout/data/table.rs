//! A table of measured values.

use std::collections::HashSet;
use std::path::Path;

use formats::{Entry, Faults, NamedValue, Range, read_named_values};

use crate::error::{Error, Result};
use crate::layout::candidates::Candidates;
use crate::spec::{Clock, Spec};

/// Times that agree to this share are one, since tables round them.
pub const SAME_TIME: f64 = 1e-9;

pub struct Table {
    pub rows: Vec<Row>,
    /// A warning about the table's times.
    pub warning: Option<String>,
}

pub struct Row {
    pub line: usize,
    /// The name of the sensor.
    pub name: String,
    pub reading: Option<String>,
    pub time: Option<f64>,
    /// Whether the row is of the field itself, or `None` without a `type`.
    pub is_field: Option<bool>,
    pub value: f64,
}

impl Row {
    /// The row's time, unless it is of the field, which does not change.
    pub fn state_time(&self) -> Option<f64> {
        if self.is_field == Some(true) { None } else { self.time }
    }
}

pub fn read(spec: &Spec, candidates: &Candidates, path: &Path) -> Result<Table> {
    let mut entries = read_named_values(path, "value", Range::Any)?;
    let uses_times = candidates.readings.iter().any(|reading| reading.time.is_some());
    // A date is a mere note unless the problem has a calendar, or it alone tells two rows apart.
    if (uses_times && spec.calendar.start.is_some()) || has_repeats(&entries) {
        for row in &mut entries {
            row.time = row.time.take().or(row.date.take());
        }
    }
    let clock = spec.clock(entries.iter().filter_map(|row| row.time.as_ref()))?;
    let mut warning = clock.caution.clone();
    if !uses_times && entries.iter().any(|row| row.time.is_some()) {
        warning = Some("the `time` column is not used, since the sensors have no times".into());
    } else if let Some(doubt) = clock.doubt() {
        return Err(Error::in_file(path, doubt));
    }
    let mut rows = Vec::new();
    let mut faults = Faults::new(path);
    for row in entries {
        let entry = if uses_times { row.time.as_ref() } else { None };
        match entry.map(|entry| time_within(spec.end, &clock, entry)).transpose() {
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
    Ok(Table { rows, warning: warning.map(|warning| format!("{}: {warning}", path.display())) })
}

fn has_repeats(rows: &[NamedValue]) -> bool {
    let mut seen = HashSet::new();
    rows.iter().any(|row| !seen.insert((&row.name, &row.reading, &row.kind)))
}

/// The model's time for an entry, which must lie within the run if the model has an `end`.
fn time_within(end: Option<f64>, clock: &Clock, entry: &Entry) -> Result<f64, String> {
    let time = clock.read(entry)?;
    if end.is_some_and(|end| !(0.0..=end * (1.0 + SAME_TIME)).contains(&time)) {
        return Err(format!("the time {time} is outside the run; leave the row out, or change `end` under [time]"));
    }
    Ok(time)
}
