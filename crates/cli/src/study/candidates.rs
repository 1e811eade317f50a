//! The places where a sensor may go, and what each would read.

use std::collections::HashMap;
use std::path::PathBuf;

use eig::Sensors;
use fem::{Locator, Mesh};

use super::mesh::misplacement;
use crate::error::{Failure, Result};
use crate::input::{SensorColumns, SensorRow, read_sensors};
use crate::problem::{Problem, suggestion};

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

fn row(name: String, position: Option<Vec<f64>>) -> SensorRow {
    SensorRow { line: 0, name, position, reading: None, std: None, cost: None }
}

impl Candidates {
    /// `jacobian_rows` names the candidates of a problem that lists none.
    pub fn load(
        problem: &Problem,
        mesh: Option<&Mesh>,
        jacobian_rows: impl FnOnce() -> Result<Vec<String>>,
    ) -> Result<Self> {
        let (keys, source) = (&problem.keys.sensors, &problem.source);
        let table = keys.file.as_ref().map(|file| source.beside(file));
        let locator = mesh.map(|mesh| (mesh, Locator::new(mesh)));
        let misplaced = |row: &SensorRow| {
            let (mesh, locator) = locator.as_ref()?;
            misplacement(mesh, locator, row.position.as_ref()?).map(|cause| format!("sensor `{}` {cause}", row.name))
        };
        let listed = |key: &str, points: Vec<Vec<f64>>| {
            if points.iter().any(|point| point.len() != points[0].len() || !(1..=3).contains(&point.len())) {
                return Err(source.fail(key, "every point needs the same number of coordinates, from one to three"));
            }
            let rows: Vec<SensorRow> =
                points.into_iter().enumerate().map(|(index, point)| row(format!("s{index}"), Some(point))).collect();
            let mut complaints = rows.iter().enumerate().filter_map(|(index, row)| Some((index, misplaced(row)?)));
            let Some((index, cause)) = complaints.next() else {
                drop(complaints);
                return Ok(rows);
            };
            let others: Vec<&str> = complaints.map(|(index, _)| rows[index].name.as_str()).collect();
            let also = if others.is_empty() {
                String::new()
            } else {
                format!(" ({} more, too: {})", others.len(), others[..others.len().min(20)].join(", "))
            };
            Err(source.fail_entry(key, &index.to_string(), cause + &also))
        };
        let mut readings = match (&keys.grid, &keys.points, &table) {
            (Some(counts), None, None) => listed("sensors.grid", grid(problem, counts, mesh)?)?,
            (None, Some(points), None) => listed("sensors.points", points.clone())?,
            (None, None, Some(path)) => {
                let (rows, mut problems) =
                    read_sensors(path, &SensorColumns { coordinates: mesh.map(Mesh::dimension) })?;
                rows.iter()
                    .filter_map(|row| Some((row.line, misplaced(row)?)))
                    .for_each(|(line, cause)| problems.add(line, cause));
                problems.finish().map(|()| rows)?
            }
            (None, None, None) if mesh.is_none() => jacobian_rows()?.into_iter().map(|name| row(name, None)).collect(),
            _ => return Err(source.fail("sensors", "give exactly one of `grid`, `points` and `file`")),
        };
        if !(1..=MAX_READINGS).contains(&readings.len()) {
            return Err(
                source.fail("sensors", format!("there are {} readings; give from 1 to {MAX_READINGS}", readings.len()))
            );
        }

        let (mut names, mut numbers, mut first_readings, mut owners) =
            (Vec::new(), HashMap::new(), Vec::new(), Vec::new());
        for (index, reading) in readings.iter().enumerate() {
            owners.push(*numbers.entry(reading.name.clone()).or_insert_with(|| {
                names.push(reading.name.clone());
                first_readings.push(index);
                names.len() - 1
            }));
        }
        if let Some(costs) = &keys.costs {
            if costs.len() != names.len() || readings[0].cost.is_some() {
                return Err(source.fail(
                    "sensors.costs",
                    format!(
                        "give one cost for each of the {} candidates, here or in the table but not both",
                        names.len()
                    ),
                ));
            }
            readings.iter_mut().zip(&owners).for_each(|(reading, &owner)| reading.cost = Some(costs[owner]));
        }
        let sensors = Sensors::from_owners(&owners).map_err(Failure::computation)?;
        Ok(Self { names, readings, owners, sensors, table, first_readings, numbers })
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
