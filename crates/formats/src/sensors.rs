//! The table of candidate sensors.

use std::collections::HashMap;
use std::path::Path;

use super::aliases::OF_NAMED_ROWS;
use super::faults::{Faults, Quoted};
use super::header::key;
use super::rows::Row;
use super::table::{Columns, Entry, Range, Table};
use super::text::read_text;
use crate::error::{Error, Result};

const AXES: [&str; 3] = ["x", "y", "z"];

/// What a table of sensors must hold.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct SensorColumns {
    /// How many of `x`, `y`, `z` are required, the rest being ignored. `None` takes those that are there.
    pub coordinates: Option<usize>,
    /// Whether `std` may be blank, as it may anyway beside a `weight` column.
    pub has_default_std: bool,
    /// The heading of a column that must be there, for [`SensorRow::site`].
    pub site: Option<String>,
}

impl SensorColumns {
    /// Sets [`coordinates`](Self::coordinates).
    pub fn with_coordinates(mut self, coordinates: Option<usize>) -> Self {
        self.coordinates = coordinates;
        self
    }
}

/// One reading. Rows that share a name belong to one sensor. A field is `None` when the table has nothing for it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct SensorRow {
    /// From 1, or 0 for a row that came from no file.
    pub line: usize,
    /// Of the sensor.
    pub name: String,
    /// One to three coordinates.
    pub position: Option<Vec<f64>>,
    /// The name of this reading.
    pub reading: Option<String>,
    /// The standard deviation of its noise.
    pub std: Option<f64>,
    /// Of the whole sensor, and so the same on all its rows.
    pub cost: Option<f64>,
    /// PEST's: one over the standard deviation.
    pub weight: Option<Entry>,
    /// When it is read.
    pub time: Option<Entry>,
    /// A column headed as a date, such as `Date` or `Timestamp`, in a table without `time`. It tells readings apart as
    /// `time` does, but it may also be a mere note, such as when a bore was drilled.
    pub date: Option<Entry>,
    /// The `type` column.
    pub kind: Option<String>,
    /// By which several readings can be named at once.
    pub group: Option<String>,
    /// The column that [`SensorColumns::site`] names.
    pub site: Option<String>,
}

/// The good rows, and the faults of the others for the caller to add to and finish.
pub fn read_sensors(path: &Path, needs: &SensorColumns) -> Result<(Vec<SensorRow>, Faults)> {
    let text = read_text(path)?;
    let (required_axes, optional_axes) = match needs.coordinates {
        Some(count) => (&AXES[..count.min(AXES.len())], &[][..]),
        None => (&[][..], &AXES[..]),
    };
    let required = [&["name"], required_axes].concat();
    let optional = [optional_axes, &["reading", "std", "cost"]].concat();
    let columns =
        Columns { required: &required, optional: &optional, others: &["weight", "time"], aliases: &OF_NAMED_ROWS };
    let (mut table, rows) = Table::parse(path, &text, &columns)?;
    let takes_aliases = !required_axes.is_empty() || places_every_row(&table, &rows);
    let mut axes = [required_axes, optional_axes].concat();
    axes.retain(|axis| if takes_aliases { table.has(axis) } else { table.spells(axis) });
    if let Some((found, missing)) = axes.iter().zip(AXES).find(|(found, expected)| *found != expected) {
        return Err(Error::in_file(path, format!("has a `{found}` column but no `{missing}`; add that column")));
    }
    if let Some(site) = needs.site.as_ref().filter(|site| !table.has(&key(site))) {
        return Err(Error::in_file(path, format!("has no column {} to join its readings by", Quoted(site))));
    }

    let mut sensors = HashMap::new();
    let mut good: Vec<_> =
        rows.iter().filter_map(|row| read_row(&mut table, row, &axes, needs, &mut sensors)).collect();
    if table.has("cost") {
        for (name, sensor) in sensors.iter().filter(|(_, sensor)| !sensor.has_cost_cell) {
            table.faults.add(sensor.line, format!("cost is empty; fill it in on a row of {}", Quoted(name)));
        }
        good.retain_mut(|row| {
            row.cost = sensors[&row.name].cost.map(|(cost, _)| cost);
            row.cost.is_some()
        });
    }
    Ok((good, table.faults))
}

/// Where places are optional, a column such as `Easting` may have gaps, and is then a mere note.
fn places_every_row(table: &Table, rows: &[Row]) -> bool {
    rows.iter().all(|row| AXES[..2].iter().all(|axis| table.parse_number(row, axis).is_ok()))
}

/// Without its cost, which may stand on a later row.
fn read_row(
    table: &mut Table,
    row: &Row,
    axes: &[&str],
    needs: &SensorColumns,
    sensors: &mut HashMap<String, Sensor>,
) -> Option<SensorRow> {
    let line = row.line;
    let name = table.name(row, "name");
    let coordinates: Vec<_> = axes.iter().map(|axis| table.number(row, axis, Range::Any)).collect();
    let position: Option<Vec<f64>> = coordinates.into_iter().collect();
    let reading = table.name_or_blank(row, "reading");
    let may_be_blank = needs.has_default_std || table.has("weight") || !table.has("std");
    let is_blank = may_be_blank && table.cell(row, "std").is_empty();
    let std = if is_blank { Some(None) } else { table.number(row, "std", Range::Positive).map(Some) };
    let time = table.time(row);
    let date = table.date(row);
    let kind = table.text(row, "type");

    let name = name?;
    let sensor = sensors.entry(name.clone()).or_insert_with(|| Sensor { line, ..Sensor::default() });
    let cost_is_good = sensor.add_cost(table, row, &name);
    let is_field = kind.as_ref().is_some_and(|kind| kind.eq_ignore_ascii_case("field"));
    let occasion = (time.as_ref().or(date.as_ref()).map(Entry::key), is_field);
    let added = match (&reading, &position) {
        (Some(Some(reading)), _) => sensor.add(line, Mark::Reading(reading.clone()), occasion),
        (Some(None), Some(position)) => sensor.add_place(line, position, occasion),
        _ => Ok(()),
    };
    if let Err(earlier) = added {
        table.faults.add(line, duplicate(&name, reading.flatten().as_deref(), earlier));
        return None;
    }
    cost_is_good.then_some(SensorRow {
        line,
        name,
        position: Some(position?).filter(|position| !position.is_empty()),
        reading: reading?,
        std: std?,
        cost: None,
        weight: table.entry(row, "weight"),
        time,
        date,
        kind,
        group: table.text(row, "group"),
        site: needs.site.as_ref().and_then(|site| table.text(row, &key(site))),
    })
}

fn duplicate(name: &str, reading: Option<&str>, earlier: usize) -> String {
    let name = Quoted(name);
    match reading.map(Quoted) {
        Some(reading) => format!("{name} with reading {reading} is already on line {earlier}; rename or remove one"),
        None => {
            format!("{name} is already on line {earlier}; rename one, or add a `reading` column if they are one sensor")
        }
    }
}

/// What tells a sensor's readings of one occasion apart.
#[derive(PartialEq, Eq, Hash)]
enum Mark {
    Reading(String),
    Depth(Option<u64>),
}

/// A time, and whether it is the field itself that is read.
type Occasion = (Option<String>, bool);

/// What the rows so far say of one name, each with its line. An `Err` is the line that a new row duplicates.
#[derive(Default)]
struct Sensor {
    line: usize,
    readings: HashMap<(Mark, Occasion), usize>,
    borehole: Option<(Vec<f64>, usize)>,
    cost: Option<(f64, usize)>,
    has_cost_cell: bool,
}

impl Sensor {
    fn add(&mut self, line: usize, mark: Mark, occasion: Occasion) -> Result<(), usize> {
        let first = *self.readings.entry((mark, occasion)).or_insert(line);
        if first == line { Ok(()) } else { Err(first) }
    }

    fn add_place(&mut self, line: usize, position: &[f64], occasion: Occasion) -> Result<(), usize> {
        let plan = &position[..position.len().min(2)];
        let (borehole, first) = self.borehole.get_or_insert_with(|| (plan.to_vec(), line));
        if borehole != plan {
            return Err(*first);
        }
        // Adding zero turns -0 into 0.
        self.add(line, Mark::Depth(position.get(2).map(|depth| (depth + 0.0).to_bits())), occasion)
    }

    /// Whether the row's cost is blank, or valid and the same as on the earlier rows.
    fn add_cost(&mut self, table: &mut Table, row: &Row, name: &str) -> bool {
        if table.cell(row, "cost").is_empty() {
            return true;
        }
        self.has_cost_cell = true;
        let Some(cost) = table.number(row, "cost", Range::NotNegative) else { return false };
        let (earlier, line) = *self.cost.get_or_insert((cost, row.line));
        if cost != earlier {
            let cause = format!("{} costs {cost} here but {earlier} on line {line}", Quoted(name));
            table.faults.add(row.line, format!("{cause}; give the whole sensor's cost once"));
        }
        cost == earlier
    }
}
