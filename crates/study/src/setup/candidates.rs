//! The places where a sensor may go, and what each would read.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use eig::Sensors;
use fem::{Locator, Mesh};

use super::mesh::misplacement;
use crate::error::Result;
use crate::problem::{Problem, Source, suggestion};
use formats::{SensorColumns, SensorRow, read_sensors};

const MAX_READINGS: usize = 2_000_000;

pub struct Candidates {
    pub names: Vec<String>,
    pub readings: Vec<SensorRow>,
    /// The sensor of each reading.
    pub owners: Vec<usize>,
    pub sensors: Sensors,
    /// The file that the rows came from, if one did.
    pub table: Option<PathBuf>,
    first_readings: Vec<usize>,
    numbers: HashMap<String, usize>,
}

impl Candidates {
    /// `unlisted` names the candidates of a problem that lists none.
    pub fn load(
        problem: &Problem,
        mesh: Option<&Mesh>,
        unlisted: impl FnOnce() -> Result<Vec<String>>,
    ) -> Result<Self> {
        let (keys, source) = (&problem.keys.sensors, &problem.source);
        let table = keys.file.as_ref().map(|file| source.beside(file));
        let mut readings = match (&keys.grid, &keys.points, &table) {
            (Some(counts), None, None) => listed(source, "sensors.grid", grid(problem, counts, mesh)?, mesh)?,
            (None, Some(points), None) => listed(source, "sensors.points", points.clone(), mesh)?,
            (None, None, Some(path)) => tabled(path, mesh)?,
            (None, None, None) if problem.keys.mesh.is_none() => {
                unlisted()?.into_iter().map(|name| SensorRow::new(name, None)).collect()
            }
            _ => return Err(source.fail("sensors", "give exactly one of `grid`, `points` and `file`")),
        };
        let count = readings.len();
        if !(1..=MAX_READINGS).contains(&count) {
            return Err(source.fail("sensors", format!("there are {count} readings; give from 1 to {MAX_READINGS}")));
        }
        if let Some(names) = &problem.sensor_names {
            source.forbid(&[
                (table.is_some(), "sensors.file", "has its own names; leave out `with_sensor_names`"),
                (names.len() != count, "sensors", &format!("there are {} names for {count} readings", names.len())),
                (!problem.has_simulator(), "sensors", "rows of a matrix are named in its file, or in a table"),
            ])?;
            readings.iter_mut().zip(names).for_each(|(reading, name)| reading.name.clone_from(name));
        }
        let mut candidates = Self::grouped(readings, table)?;
        if let Some(costs) = &keys.costs {
            candidates.set_costs(costs, source)?;
        }
        Ok(candidates)
    }

    fn grouped(readings: Vec<SensorRow>, table: Option<PathBuf>) -> Result<Self> {
        let mut names = Vec::new();
        let mut first_readings = Vec::new();
        let mut numbers = HashMap::new();
        let mut owners = Vec::new();
        for (index, reading) in readings.iter().enumerate() {
            owners.push(*numbers.entry(reading.name.clone()).or_insert_with(|| {
                names.push(reading.name.clone());
                first_readings.push(index);
                names.len() - 1
            }));
        }
        let sensors = Sensors::from_owners(&owners)?;
        Ok(Self { names, readings, owners, sensors, table, first_readings, numbers })
    }

    fn set_costs(&mut self, costs: &[f64], source: &Source) -> Result<()> {
        let count = self.count();
        if costs.len() != count || self.readings[0].cost.is_some() {
            let cause = format!("give one cost for each of the {count} candidates, here or in the table but not both");
            return Err(source.fail("sensors.costs", cause));
        }
        self.readings.iter_mut().zip(&self.owners).for_each(|(reading, &owner)| reading.cost = Some(costs[owner]));
        Ok(())
    }

    pub fn count(&self) -> usize {
        self.names.len()
    }

    /// The sensor of this name, or why there is none.
    pub fn find(&self, name: &str) -> Result<usize, String> {
        let unknown =
            || format!("no candidate is named `{name}`; {}", suggestion(name, self.names.iter().map(String::as_str)));
        self.numbers.get(name).copied().ok_or_else(unknown)
    }

    pub fn has(&self, name: &str) -> bool {
        self.numbers.contains_key(name)
    }

    pub fn names_of(&self, sensors: &[usize]) -> Vec<String> {
        sensors.iter().map(|&sensor| self.names[sensor].clone()).collect()
    }

    /// A sensor stands where its first reading does.
    pub fn position(&self, sensor: usize) -> Option<&[f64]> {
        self.readings[self.first_readings[sensor]].position.as_deref()
    }

    pub fn cost(&self, sensor: usize) -> Option<f64> {
        self.readings[self.first_readings[sensor]].cost
    }

    pub fn reading_positions(&self) -> Option<Vec<&[f64]>> {
        self.readings.iter().map(|reading| reading.position.as_deref()).collect()
    }

    /// A reading's name: its sensor's or, where that has several, `sensor/reading`, counting unnamed ones from 1.
    pub fn label(&self, reading: usize) -> String {
        let SensorRow { name, reading: given, .. } = &self.readings[reading];
        let siblings = self.sensors.readings(&[self.owners[reading]]).unwrap_or_default();
        match given {
            _ if siblings.len() == 1 => name.clone(),
            Some(given) => format!("{name}/{given}"),
            None => format!("{name}/{}", 1 + siblings.partition_point(|&sibling| sibling < reading)),
        }
    }
}

/// The place in `rows` of each that is no point of the mesh, and why.
fn misplaced(rows: &[SensorRow], mesh: Option<&Mesh>) -> Vec<(usize, String)> {
    let Some(mesh) = mesh else { return Vec::new() };
    let locator = Locator::new(mesh);
    let complaint = |(index, row): (usize, &SensorRow)| {
        let cause = misplacement(mesh, &locator, row.position.as_ref()?)?;
        Some((index, format!("sensor `{}` {cause}", row.name)))
    };
    rows.iter().enumerate().filter_map(complaint).collect()
}

fn listed(source: &Source, key: &str, points: Vec<Vec<f64>>, mesh: Option<&Mesh>) -> Result<Vec<SensorRow>> {
    const MOST_NAMED: usize = 20;
    if points.iter().any(|point| point.len() != points[0].len() || !(1..=3).contains(&point.len())) {
        return Err(source.fail(key, "every point needs the same number of coordinates, from one to three"));
    }
    if let Some(index) = points.iter().position(|point| !point.iter().all(|x| x.is_finite())) {
        return Err(source.fail(key, format!("point {index} is NaN or infinite; give finite numbers")));
    }
    let row = |(index, point)| SensorRow::new(format!("s{index}"), Some(point));
    let rows: Vec<SensorRow> = points.into_iter().enumerate().map(row).collect();
    let complaints = misplaced(&rows, mesh);
    let Some(((index, cause), others)) = complaints.split_first() else {
        return Ok(rows);
    };
    let names: Vec<&str> = others.iter().take(MOST_NAMED).map(|(index, _)| rows[*index].name.as_str()).collect();
    let also =
        if others.is_empty() { String::new() } else { format!(" ({} more, too: {})", others.len(), names.join(", ")) };
    Err(source.fail_entry(key, &index.to_string(), format!("{cause}{also}")))
}

fn tabled(path: &Path, mesh: Option<&Mesh>) -> Result<Vec<SensorRow>> {
    let (rows, mut faults) = read_sensors(path, &SensorColumns::default().with_coordinates(mesh.map(Mesh::dimension)))?;
    misplaced(&rows, mesh).into_iter().for_each(|(index, cause)| faults.add(rows[index].line, cause));
    faults.finish()?;
    Ok(rows)
}

/// Points at `i/(n + 1)` of the extent, x fastest. With no mesh, the extent is from 0 to 1.
fn grid(problem: &Problem, counts: &[usize], mesh: Option<&Mesh>) -> Result<Vec<Vec<f64>>> {
    let extent = mesh.map_or_else(|| vec![(0.0, 1.0); counts.len().clamp(1, 3)], Mesh::extent);
    let total = counts.iter().fold(1, |total: usize, &count| total.saturating_mul(count));
    if counts.len() != extent.len() || !(1..=MAX_READINGS).contains(&total) {
        return Err(problem.source.fail(
            "sensors.grid",
            format!("give {} positive counts, for at most {MAX_READINGS} points", extent.len()),
        ));
    }
    let point = |mut index: usize| {
        let coordinate = |(&count, (low, high)): (&usize, &(f64, f64))| {
            let step = index % count + 1;
            index /= count;
            low + (high - low) * (step as f64 / (count + 1) as f64)
        };
        counts.iter().zip(&extent).map(coordinate).collect()
    };
    Ok((0..total).map(point).collect())
}
