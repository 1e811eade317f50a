//! Readings from the table of sensors.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::Path;

use fem::Mesh;
use formats::{Entry, SensorColumns, SensorRow, SensorTable, read_sensor_table};

use super::generated::misplaced;
use super::occasions::forget_times;
use super::reading::{Listing, Reading};
use super::{gauges, places};
use crate::error::{Error, Result};
use crate::notes::Notes;
use crate::spec::{NoiseSpec, Spec};
use crate::text::{list, plain};

const TYPES: [&str; 4] = ["state", "head", "concentration", "field"];

pub fn read(spec: &Spec, path: &Path, mesh: Option<&Mesh>, notes: &mut Notes) -> Result<Listing> {
    let SensorTable { mut rows, mut faults, system, .. } = read_sensor_table(path, &columns(spec, mesh))?;
    let positions = rows.iter_mut().filter_map(|row| row.position.as_mut()).collect();
    let projection = places::project(spec, path, &system, positions, notes)?;
    if are_dates_times(spec, &rows) {
        for row in &mut rows {
            row.time = row.time.take().or(row.date.take());
        }
    }
    let file = spec.source.as_given(path);
    let clock = spec.clock(rows.iter().filter_map(|row| row.time.as_ref()))?;
    let about_times = if spec.uses_times() { clock.caution.clone() } else { idle_times(&rows) };
    let cautions = [idle_weights(&rows), unknown_types(&rows), about_times, near_namesakes(&rows)];
    for caution in cautions.into_iter().flatten() {
        notes.warn(format!("{}: {caution}", file.display()));
    }
    if let Some(doubt) = clock.doubt().filter(|_| spec.needs_times()) {
        return Err(Error::in_file(path, doubt));
    }

    let has_weights = !rows.iter().any(has_bad_weight);
    let mut readings = Vec::new();
    let mut unread = None;
    for row in rows {
        let mut time = None;
        if spec.uses_times()
            && let Some(entry) = &row.time
        {
            match clock.read(entry) {
                Ok(own) => time = Some(own),
                Err(cause) if spec.needs_times() => faults.add(row.line, cause),
                Err(cause) => unread = unread.or(Some(format!("{}: line {}: {cause}", file.display(), row.line))),
            }
        }
        let weight = if has_weights { weight(&row) } else { None };
        let cell = row.boundary.clone();
        let mut reading = reading(row, time, weight);
        if let (Some(cell), Some(mesh)) = (cell, mesh)
            && let Err(cause) = gauges::attach(&mut reading, &cell, mesh)
        {
            faults.add(reading.line, cause);
        }
        readings.push(reading);
    }
    if let Some(cause) = unread {
        forget_times(&mut readings, &cause, notes);
    }
    for (index, cause) in misplaced(&readings, mesh) {
        faults.add(readings[index].line, cause);
    }
    faults.finish()?;
    if let Some(caution) = gauges::borrowed_noise(spec, &readings) {
        notes.warn(caution);
    }
    Ok(Listing { readings, table: Some(path.to_owned()), projection, ..Listing::default() })
}

/// A column of dates is a mere note, unless the problem has no other times or it alone tells two readings apart.
fn are_dates_times(spec: &Spec, rows: &[SensorRow]) -> bool {
    if rows.iter().all(|row| row.date.is_none()) {
        return false;
    }
    let mut seen = HashSet::new();
    let has_repeats = rows.iter().any(|row| {
        let place: Vec<u64> = row.position.iter().flatten().map(|x| x.to_bits()).collect();
        !seen.insert((&row.name, &row.reading, &row.boundary, place, is_field(row)))
    });
    has_repeats || (spec.needs_times() && spec.sensors.times.is_none() && !rows.iter().all(is_field))
}

fn is_field(row: &SensorRow) -> bool {
    row.kind.as_ref().is_some_and(|kind| kind.eq_ignore_ascii_case("field"))
}

fn columns(spec: &Spec, mesh: Option<&Mesh>) -> SensorColumns {
    let mut columns = SensorColumns::default().with_coordinates(mesh.map(Mesh::dimension));
    let NoiseSpec { std, fraction, covariance, .. } = &spec.noise;
    columns.has_default_std = std.is_some() || fraction.is_some() || covariance.is_some() || spec.control.is_some();
    // With a control file, the column that joins readings is that file's.
    if spec.control.is_none() {
        columns.site = spec.sensors.join_column().map(String::from);
    }
    columns
}

fn reading(row: SensorRow, time: Option<f64>, weight: Option<f64>) -> Reading {
    Reading {
        time,
        is_field: is_field(&row),
        std: row.std.or(weight.filter(|&weight| weight > 0.0).map(f64::recip)),
        is_weighted: weight.map(|weight| weight > 0.0),
        line: row.line,
        reading: row.reading,
        position: row.position,
        cost: row.cost,
        group: row.group,
        site: row.site,
        ..Reading::named(row.name)
    }
}

fn weight(row: &SensorRow) -> Option<f64> {
    match row.weight {
        Some(Entry::Number(weight)) if weight == 0.0 || (1e-100..=1e100).contains(&weight) => Some(weight),
        _ => None,
    }
}

fn has_bad_weight(row: &SensorRow) -> bool {
    row.weight.is_some() && weight(row).is_none()
}

// Stored tables may use the headings `weight`, `type` and `time` for anything, so what cannot be used there is no fault.

fn idle_weights(rows: &[SensorRow]) -> Option<String> {
    let row = rows.iter().find(|row| has_bad_weight(row))?;
    Some(format!("the `weight` column is not used, since line {} holds no number from 0", row.line))
}

fn unknown_types(rows: &[SensorRow]) -> Option<String> {
    let kinds = rows.iter().filter(|row| row.boundary.is_none()).filter_map(|row| row.kind.as_deref());
    let unknown: BTreeSet<&str> =
        kinds.filter(|kind| !TYPES.iter().any(|known| known.eq_ignore_ascii_case(kind))).collect();
    if unknown.is_empty() {
        return None;
    }
    let quoted: Vec<String> = unknown.iter().map(|kind| format!("`{kind}`")).collect();
    let cure = "write `state`, `head`, `concentration` or `field`, or `flow` with a `boundary` column";
    Some(format!("in the `type` column, {} counts as `state`; {cure}", list(&quoted)))
}

fn idle_times(rows: &[SensorRow]) -> Option<String> {
    if rows.iter().all(|row| row.time.is_none()) {
        return None;
    }
    Some("the `time` column is not used, since the model takes no steps and the noise has no `time_scale`".into())
}

/// A slip in one row of a record would make two sensors of it.
fn near_namesakes(rows: &[SensorRow]) -> Option<String> {
    let mut firsts = HashMap::new();
    for row in rows {
        let Some(position) = &row.position else { continue };
        let letters: String = row.name.to_lowercase().chars().map(plain).filter(|c| c.is_alphanumeric()).collect();
        let place: Vec<u64> = position.iter().take(2).map(|x| x.to_bits()).collect();
        let first = *firsts.entry((letters, place)).or_insert(&row.name);
        if *first != row.name {
            let cure = "to join them, spell them alike";
            return Some(format!("`{first}` and `{}` stand at one place, but count as two sensors; {cure}", row.name));
        }
    }
    None
}
