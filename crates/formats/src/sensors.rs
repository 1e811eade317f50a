//! The table of candidate sensors.

use std::collections::HashMap;
use std::path::Path;

use super::faults::{Faults, Quoted};
use super::rows::Row;
use super::table::{Range, Table};
use super::text::read_text;
use crate::error::{Error, Result};

const AXES: [&str; 3] = ["x", "y", "z"];

/// What a table of sensors must hold.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct SensorColumns {
    /// How many of `x`, `y`, `z` are required, the rest being ignored. `None` takes those that are there.
    pub coordinates: Option<usize>,
}

impl SensorColumns {
    /// Sets [`coordinates`](Self::coordinates).
    pub fn with_coordinates(mut self, coordinates: Option<usize>) -> Self {
        self.coordinates = coordinates;
        self
    }
}

/// One reading. Rows that share a name belong to one sensor. A field is `None` when the table has no column for it.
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
}

impl SensorRow {
    /// A row that came from no file.
    pub fn new(name: String, position: Option<Vec<f64>>) -> Self {
        Self { line: 0, name, position, reading: None, std: None, cost: None }
    }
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
    let (mut table, rows) = Table::parse(path, &text, &required, &optional)?;
    let axes: Vec<_> = required_axes.iter().chain(optional_axes).copied().filter(|axis| table.has(axis)).collect();
    if let Some((found, missing)) = axes.iter().zip(AXES).find(|(found, expected)| *found != expected) {
        return Err(Error::in_file(path, format!("has a `{found}` column but no `{missing}`; add that column")));
    }

    let mut sensors: HashMap<String, Sensor> = HashMap::new();
    let mut good = Vec::new();
    for row in &rows {
        let line = row.line;
        let name = table.name(row, "name");
        let coordinates: Vec<_> = axes.iter().map(|axis| table.number(row, axis, Range::Any)).collect();
        let position: Option<Vec<f64>> = coordinates.into_iter().collect();
        let reading = table.name_or_blank(row, "reading");
        let std = table.optional("std", |table| table.number(row, "std", Range::Positive));
        let Some(name) = name else { continue };
        let sensor = sensors.entry(name.clone()).or_insert_with(|| Sensor { line, ..Sensor::default() });
        let cost_is_good = sensor.add_cost(&mut table, row, &name);
        let added = match (&reading, &position) {
            (Some(Some(reading)), _) => sensor.add_reading(line, reading),
            (Some(None), Some(position)) if axes.len() == 3 => sensor.add_depth(line, position),
            (Some(None), _) if axes.len() < 3 && sensor.line != line => Err(sensor.line),
            _ => Ok(()),
        };
        if let Err(earlier) = added {
            table.faults.add(line, duplicate(&name, reading.flatten().as_deref(), earlier));
        } else if let (Some(position), Some(reading), Some(std), true) = (position, reading, std, cost_is_good) {
            let position = (!axes.is_empty()).then_some(position);
            good.push(SensorRow { line, name, position, reading, std, cost: None });
        }
    }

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

fn duplicate(name: &str, reading: Option<&str>, earlier: usize) -> String {
    let name = Quoted(name);
    match reading.map(Quoted) {
        Some(reading) => format!("{name} with reading {reading} is already on line {earlier}; rename or remove one"),
        None => {
            format!("{name} is already on line {earlier}; rename one, or add a `reading` column if they are one sensor")
        }
    }
}

/// What the rows so far say of one name, each with its line. An `Err` is the line that a new row duplicates.
#[derive(Default)]
struct Sensor {
    line: usize,
    readings: HashMap<String, usize>,
    borehole: Option<([f64; 2], usize)>,
    depths: HashMap<u64, usize>,
    cost: Option<(f64, usize)>,
    has_cost_cell: bool,
}

impl Sensor {
    fn add_reading(&mut self, line: usize, reading: &str) -> Result<(), usize> {
        let first = *self.readings.entry(reading.to_owned()).or_insert(line);
        if first == line { Ok(()) } else { Err(first) }
    }

    fn add_depth(&mut self, line: usize, position: &[f64]) -> Result<(), usize> {
        let (borehole, first) = *self.borehole.get_or_insert(([position[0], position[1]], line));
        if borehole != position[..2] {
            return Err(first);
        }
        // Adding zero turns -0 into 0.
        let first = *self.depths.entry((position[2] + 0.0).to_bits()).or_insert(line);
        if first == line { Ok(()) } else { Err(first) }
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
