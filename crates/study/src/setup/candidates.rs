//! The places where a sensor may go, and what each would read.

use std::collections::{HashMap, HashSet};

use eig::Sensors;

use super::names::Names;
use super::readings::{Listing, Reading};
use crate::error::Result;
use crate::problem::Problem;

pub struct Candidates {
    pub names: Names,
    pub readings: Vec<Reading>,
    /// The sensor of each reading.
    pub owners: Vec<usize>,
    pub sensors: Sensors,
    /// Those that are always on, and never on, rising.
    pub installed: Vec<usize>,
    pub excluded: Vec<usize>,
    first_readings: Vec<usize>,
}

impl Candidates {
    /// Readings with one name make one sensor.
    pub fn new(problem: &Problem, listing: Listing) -> Result<Self> {
        let Listing { readings, outside, .. } = listing;
        let (mut first_readings, mut numbers, mut owners) = (Vec::new(), HashMap::new(), Vec::new());
        for (index, reading) in readings.iter().enumerate() {
            owners.push(*numbers.entry(&reading.name).or_insert_with(|| {
                first_readings.push(index);
                first_readings.len() - 1
            }));
        }
        let with_any = |has_role: fn(&Reading) -> bool| {
            let mut sensors: Vec<usize> = readings
                .iter()
                .zip(&owners)
                .filter(|(reading, _)| has_role(reading))
                .map(|(_, &owner)| owner)
                .collect();
            sensors.sort_unstable();
            sensors.dedup();
            sensors
        };
        let mut candidates = Self {
            names: Names::new(first_readings.iter().map(|&first| readings[first].name.clone()).collect()),
            sensors: Sensors::from_owners(&owners)?,
            installed: with_any(|reading| reading.is_installed),
            excluded: with_any(|reading| reading.is_excluded),
            readings,
            owners,
            first_readings,
        };
        candidates.set_costs(problem, &outside)?;
        Ok(candidates)
    }

    /// A grid's costs may also cover its points that are `outside` the mesh.
    fn set_costs(&mut self, problem: &Problem, outside: &[String]) -> Result<()> {
        let Some(mut costs) = problem.keys.sensors.costs.clone() else { return Ok(()) };
        let count = self.count();
        if !outside.is_empty() && costs.len() == count + outside.len() {
            let kept = costs.into_iter().enumerate().filter(|(point, _)| self.has(&format!("s{point}")));
            costs = kept.map(|(_, cost)| cost).collect();
        }
        if costs.len() != count || self.readings[0].cost.is_some() {
            let cause = format!("give one cost for each of the {count} candidates, here or in the table but not both");
            return Err(problem.source.fail("sensors.costs", cause));
        }
        self.readings.iter_mut().zip(&self.owners).for_each(|(reading, &owner)| reading.cost = Some(costs[owner]));
        Ok(())
    }

    pub fn count(&self) -> usize {
        self.names.list.len()
    }

    /// The sensor of this name, or why there is none.
    pub fn find(&self, name: &str) -> Result<usize, String> {
        self.names.place(name).ok_or_else(|| format!("no candidate is named `{name}`; {}", self.names.cure(name, 0)))
    }

    pub fn has(&self, name: &str) -> bool {
        self.names.place(name).is_some()
    }

    pub fn name(&self, sensor: usize) -> String {
        self.names.list[sensor].clone()
    }

    pub fn names_of(&self, sensors: &[usize]) -> Vec<String> {
        sensors.iter().map(|&sensor| self.name(sensor)).collect()
    }

    /// Those that are neither installed nor excluded.
    pub fn open(&self) -> Vec<usize> {
        let is_open = |sensor: &usize| {
            [&self.installed, &self.excluded].iter().all(|closed| closed.binary_search(sensor).is_err())
        };
        (0..self.count()).filter(is_open).collect()
    }

    /// A sensor stands where its first reading does.
    pub fn position(&self, sensor: usize) -> Option<&[f64]> {
        self.readings[self.first_readings[sensor]].position.as_deref()
    }

    /// An installed sensor that states none has been paid for.
    pub fn cost(&self, sensor: usize) -> Option<f64> {
        let reading = &self.readings[self.first_readings[sensor]];
        reading.cost.or(self.readings[0].cost.filter(|_| reading.is_installed).map(|_| 0.0))
    }

    /// Each reading's name: its sensor's or, where that has several, `sensor/` and the first of these that tells it apart:
    /// its own name, its time, or its number from 1.
    pub fn labels(&self) -> Vec<String> {
        let mut labels = vec![String::new(); self.readings.len()];
        for sensor in 0..self.count() {
            let own = self.sensors.readings(&[sensor]).unwrap_or_default();
            let endings = endings(&own.iter().map(|&at| &self.readings[at]).collect::<Vec<_>>());
            for (&at, ending) in own.iter().zip(endings) {
                labels[at] = if own.len() == 1 { self.name(sensor) } else { format!("{}/{ending}", self.name(sensor)) };
            }
        }
        labels
    }
}

fn endings(readings: &[&Reading]) -> Vec<String> {
    let time =
        |reading: &Reading| reading.time.map(|time| time.to_string()).or(reading.is_field.then(|| "field".into()));
    let distinct = |ending: &dyn Fn(usize, &Reading) -> Option<String>| {
        let endings: Vec<String> =
            (1..).zip(readings).map(|(number, reading)| ending(number, reading)).collect::<Option<_>>()?;
        (endings.iter().collect::<HashSet<_>>().len() == endings.len()).then_some(endings)
    };
    distinct(&|_, reading| reading.reading.clone())
        .or_else(|| distinct(&|_, reading| time(reading)))
        .or_else(|| distinct(&|_, reading| Some(format!("{}/{}", reading.reading.as_ref()?, time(reading)?))))
        .or_else(|| distinct(&|number, reading| Some(reading.reading.clone().unwrap_or(number.to_string()))))
        .unwrap_or_else(|| (1..=readings.len()).map(|number| number.to_string()).collect())
}
