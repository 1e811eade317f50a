//! The table of candidate sensors.

use std::collections::HashMap;
use std::path::Path;

use super::faults::{Faults, Quoted};
use super::gis::CoordinateSystem;
use super::header::key;
use super::rows::Row;
use super::sheet::Sheet;
use super::table::{Columns, Entry, Range, Table};
use super::text::read_text;
use crate::error::{Error, Result};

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
    /// From 1, or 0 for a row that came from no file. In GeoJSON, it is the number of the feature.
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
    /// A stream gauge reads the flow through this boundary. Only [`read_sensor_table`] gives one.
    pub boundary: Option<String>,
}

/// The readings of a file, with the system that their positions are in.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct SensorTable {
    /// The rows are the good ones. Their positions are as the file gives them, with a longitude before its latitude.
    pub rows: Vec<SensorRow>,
    /// The faults are those of the other rows, for the caller to add to and finish.
    pub faults: Faults,
    /// The system is the default, plain map units, for `x` and `y`, and where no row has a position.
    pub system: CoordinateSystem,
}

/// The good rows, and the faults of the others for the caller to add to and finish.
pub fn read_sensors(path: &Path, needs: &SensorColumns) -> Result<(Vec<SensorRow>, Faults)> {
    let sheet = Sheet::Plane(read_text(path)?);
    Reader { path, sheet: &sheet, needs, takes_gauges: false }.read()
}

/// Reads what [`read_sensors`] does, and also a table with latitude and longitude, or GeoJSON points.
///
/// In a table with a `boundary` column, a row whose `type` is `flow` is a stream gauge. It needs no position.
pub fn read_sensor_table(path: &Path, needs: &SensorColumns) -> Result<SensorTable> {
    let sheet = Sheet::read(path)?;
    let (rows, faults) = Reader { path, sheet: &sheet, needs, takes_gauges: true }.read()?;
    let has_places = rows.iter().any(|row| row.position.is_some());
    Ok(SensorTable { rows, faults, system: if has_places { sheet.system() } else { CoordinateSystem::default() } })
}

struct Reader<'a> {
    path: &'a Path,
    sheet: &'a Sheet,
    needs: &'a SensorColumns,
    takes_gauges: bool,
}

impl<'a> Reader<'a> {
    fn read(&self) -> Result<(Vec<SensorRow>, Faults)> {
        let (mut table, rows) = self.table(self.needs.coordinates).or_else(|error| self.gauges_alone().ok_or(error))?;
        let axes = self.axes(&table, &rows)?;
        if let Some(site) = self.needs.site.as_ref().filter(|site| !table.has(&key(site))) {
            return Err(Error::in_file(self.path, format!("has no column {} to join its readings by", Quoted(site))));
        }

        let mut sensors = HashMap::new();
        let mut good: Vec<_> = rows.iter().filter_map(|row| self.row(&mut table, row, &axes, &mut sensors)).collect();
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

    /// The table, which must have this many `coordinates`.
    fn table(&self, coordinates: Option<usize>) -> Result<(Table<'a>, Vec<Row<'a>>)> {
        let axes = self.sheet.axes();
        let (required_axes, optional_axes) = match coordinates {
            Some(count) => (&axes[..count.min(axes.len())], &[][..]),
            None => (&[][..], &axes[..]),
        };
        let required = [&["name"], required_axes].concat();
        let optional = [optional_axes, &["reading", "std", "cost"]].concat();
        let columns =
            Columns { required: &required, optional: &optional, others: &["weight", "time"], ..Columns::default() };
        self.sheet.table(self.path, &columns)
    }

    /// A table of nothing but gauges needs no columns for places.
    fn gauges_alone(&self) -> Option<(Table<'a>, Vec<Row<'a>>)> {
        let (table, rows) = self.table(Some(0)).ok()?;
        let are_gauges = !rows.is_empty() && rows.iter().all(|row| self.is_gauge(&table, row));
        if are_gauges { Some((table, rows)) } else { None }
    }

    fn is_gauge(&self, table: &Table, row: &Row) -> bool {
        self.reads_flow(table, row) && table.has("boundary")
    }

    fn reads_flow(&self, table: &Table, row: &Row) -> bool {
        let kind = table.cell(row, "type");
        self.takes_gauges && ["flow", "gauge"].iter().any(|word| kind.eq_ignore_ascii_case(word))
    }

    /// The columns that give the places.
    fn axes(&self, table: &Table, rows: &[Row]) -> Result<Vec<&'static str>> {
        let all = self.sheet.axes();
        let mut axes = all.to_vec();
        match self.needs.coordinates {
            Some(count) => axes.truncate(count),
            None if self.places_every_row(table, rows) => {}
            None => axes.retain(|axis| ["x", "y", "z"].contains(axis) && table.spells(axis)),
        }
        axes.retain(|axis| table.has(axis));
        match axes.iter().zip(all).find(|(found, expected)| *found != expected) {
            Some((found, missing)) => {
                Err(Error::in_file(self.path, format!("has a `{found}` column but no `{missing}`; add that column")))
            }
            None => Ok(axes),
        }
    }

    /// Where places are optional, a column such as `Easting` may have gaps, and is then a mere note.
    fn places_every_row(&self, table: &Table, rows: &[Row]) -> bool {
        let mut placed = rows.iter().filter(|row| !self.is_gauge(table, row));
        placed.all(|row| self.sheet.axes()[..2].iter().all(|axis| self.sheet.holds_number(table, row, axis)))
    }

    /// The coordinates of a row, of which a gauge may have none.
    fn position(&self, table: &mut Table, row: &Row, axes: &[&str]) -> Option<Vec<f64>> {
        if self.reads_flow(table, row) && axes.iter().all(|axis| table.cell(row, axis).is_empty()) {
            if axes.is_empty() || self.is_gauge(table, row) {
                return Some(Vec::new());
            }
            table.faults.add(row.line, "a `flow` is read through a boundary; name one in a column `boundary`");
            return None;
        }
        let coordinates: Vec<_> = axes.iter().map(|axis| self.sheet.coordinate(table, row, axis)).collect();
        coordinates.into_iter().collect()
    }

    /// Without its cost, which may stand on a later row.
    fn row(&self, table: &mut Table, row: &Row, axes: &[&str], sensors: &mut Sensors) -> Option<SensorRow> {
        let line = row.line;
        let name = table.name(row, "name");
        let position = self.position(table, row, axes);
        let boundary = if self.is_gauge(table, row) { table.name(row, "boundary").map(Some) } else { Some(None) };
        let reading = table.name_or_blank(row, "reading");
        let may_be_blank = self.needs.has_default_std || table.has("weight") || !table.has("std");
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
        let added = match (&reading, &boundary, &position) {
            (Some(Some(reading)), ..) => sensor.add(line, Mark::Reading(reading.clone()), occasion),
            (Some(None), Some(Some(boundary)), _) => sensor.add(line, Mark::Boundary(boundary.clone()), occasion),
            (Some(None), Some(None), Some(position)) => sensor.add_place(line, position, occasion),
            _ => Ok(()),
        };
        if let Err(earlier) = added {
            table.faults.add(line, duplicate(&name, reading.flatten().as_deref(), &table.faults.locate(earlier)));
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
            site: self.needs.site.as_ref().and_then(|site| table.text(row, &key(site))),
            boundary: boundary?,
        })
    }
}

fn duplicate(name: &str, reading: Option<&str>, earlier: &str) -> String {
    let name = Quoted(name);
    match reading.map(Quoted) {
        Some(reading) => format!("{name} with reading {reading} is already on {earlier}; rename or remove one"),
        None => format!("{name} is already on {earlier}; rename one, or add a `reading` column if they are one sensor"),
    }
}

/// What tells a sensor's readings of one occasion apart.
#[derive(PartialEq, Eq, Hash)]
enum Mark {
    Reading(String),
    Boundary(String),
    Depth(Option<u64>),
}

/// A time, and whether it is the field itself that is read.
type Occasion = (Option<String>, bool);

/// The sensors so far, by name.
type Sensors = HashMap<String, Sensor>;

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
            let cause = format!("{} costs {cost} here but {earlier} on {}", Quoted(name), table.faults.locate(line));
            table.faults.add(row.line, format!("{cause}; give the whole sensor's cost once"));
        }
        cost == earlier
    }
}
