//! The places where a sensor may go, and what each would read.

use std::collections::{BTreeSet, HashMap, HashSet};

use eig::Sensors;

use super::readings::{Listing, Reading};
use crate::error::Result;
use crate::names::Names;
use crate::spec::Spec;

pub struct Candidates {
    pub names: Names,
    pub readings: Vec<Reading>,
    /// The sensor of each reading.
    pub owners: Vec<usize>,
    pub sensors: Sensors,
    /// The sensors that are always on, in rising order.
    pub installed: Vec<usize>,
    /// The sensors that are never on, in rising order.
    pub excluded: Vec<usize>,
    /// The sensors that never fail, in rising order.
    pub reliable: Vec<usize>,
    first_readings: Vec<usize>,
}

impl Candidates {
    /// Makes one sensor of the readings that have one name.
    pub(super) fn new(spec: &Spec, listing: Listing) -> Result<Self> {
        let Listing { mut readings, outside, .. } = listing;
        let mut first_readings = Vec::new();
        let mut owners = Vec::new();
        let mut numbers = HashMap::new();
        for (index, reading) in readings.iter().enumerate() {
            let owner = *numbers.entry(&reading.name).or_insert(first_readings.len());
            if owner == first_readings.len() {
                first_readings.push(index);
            }
            owners.push(owner);
        }
        let names = Names::new(first_readings.iter().map(|&first| readings[first].name.clone()).collect());
        if let Some(costs) = listed_costs(spec, &names, &outside, &readings)? {
            for (reading, &owner) in readings.iter_mut().zip(&owners) {
                reading.cost = Some(costs[owner]);
            }
        }
        Ok(Self {
            names,
            sensors: Sensors::from_owners(&owners)?,
            installed: owners_of(&readings, &owners, |reading| reading.is_installed),
            excluded: owners_of(&readings, &owners, |reading| reading.is_excluded),
            reliable: owners_of(&readings, &owners, |reading| reading.is_reliable),
            readings,
            owners,
            first_readings,
        })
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

    pub fn readings_of(&self, sensors: &[usize]) -> Result<Vec<usize>> {
        Ok(self.sensors.readings(sensors)?)
    }

    pub fn is_installed(&self, sensor: usize) -> bool {
        self.installed.binary_search(&sensor).is_ok()
    }

    pub fn is_excluded(&self, sensor: usize) -> bool {
        self.excluded.binary_search(&sensor).is_ok()
    }

    /// The sensors that are neither installed nor excluded.
    pub fn open(&self) -> Vec<usize> {
        let uninstalled = (0..self.count()).filter(|&sensor| !self.is_installed(sensor));
        uninstalled.filter(|&sensor| !self.is_excluded(sensor)).collect()
    }

    /// Where a sensor stands, which is where its first reading does.
    pub fn position(&self, sensor: usize) -> Option<&[f64]> {
        self.readings[self.first_readings[sensor]].position.as_deref()
    }

    /// What a sensor costs, if sensors have costs. An installed one that states no cost has been paid for.
    pub fn cost(&self, sensor: usize) -> Option<f64> {
        let reading = &self.readings[self.first_readings[sensor]];
        let is_paid_for = reading.cost.is_none() && reading.is_installed && self.readings[0].cost.is_some();
        if is_paid_for { Some(0.0) } else { reading.cost }
    }

    /// Each reading's name: its sensor's or, where that has several, `sensor/` and the first of these that tells it apart:
    /// its own name, its time, or its number from 1.
    pub fn labels(&self) -> Vec<String> {
        let mut labels = vec![String::new(); self.readings.len()];
        for sensor in 0..self.count() {
            let own = self.sensors.readings(&[sensor]).unwrap_or_default();
            if let [only] = own[..] {
                labels[only] = self.name(sensor);
                continue;
            }
            let readings: Vec<&Reading> = own.iter().map(|&at| &self.readings[at]).collect();
            for (&at, ending) in own.iter().zip(endings(&readings)) {
                labels[at] = format!("{}/{ending}", self.name(sensor));
            }
        }
        labels
    }
}

/// The sensors that have a reading with some role.
fn owners_of(readings: &[Reading], owners: &[usize], has_role: fn(&Reading) -> bool) -> Vec<usize> {
    let with_role = readings.iter().zip(owners).filter(|(reading, _)| has_role(reading));
    let distinct: BTreeSet<usize> = with_role.map(|(_, &owner)| owner).collect();
    distinct.into_iter().collect()
}

/// Each sensor's cost, if the problem lists them. A grid's list may also cover its points that are `outside` the mesh.
fn listed_costs(spec: &Spec, names: &Names, outside: &[String], readings: &[Reading]) -> Result<Option<Vec<f64>>> {
    let Some(mut costs) = spec.sensors.costs.clone() else { return Ok(None) };
    let count = names.list.len();
    if !outside.is_empty() && costs.len() == count + outside.len() {
        let kept = costs.into_iter().enumerate().filter(|(point, _)| names.place(&format!("s{point}")).is_some());
        costs = kept.map(|(_, cost)| cost).collect();
    }
    if costs.len() != count || readings[0].cost.is_some() {
        let cause = format!("give one cost for each of the {count} candidates, here or in the table but not both");
        return Err(spec.source.fail("sensors.costs", cause));
    }
    Ok(Some(costs))
}

/// A way to name a reading within its sensor, given its number from 1.
type Naming = fn(usize, &Reading) -> Option<String>;

/// The names of one sensor's readings, by the first way that tells them all apart.
fn endings(readings: &[&Reading]) -> Vec<String> {
    let namings: [Naming; 4] = [
        |_, reading| reading.reading.clone(),
        |_, reading| occasion(reading),
        |_, reading| Some(format!("{}/{}", reading.reading.as_ref()?, occasion(reading)?)),
        |number, reading| Some(reading.reading.clone().unwrap_or(number.to_string())),
    ];
    for naming in namings {
        let endings: Option<Vec<String>> = (1..).zip(readings).map(|(number, own)| naming(number, own)).collect();
        if let Some(endings) = endings
            && endings.iter().collect::<HashSet<_>>().len() == endings.len()
        {
            return endings;
        }
    }
    (1..=readings.len()).map(|number| number.to_string()).collect()
}

fn occasion(reading: &Reading) -> Option<String> {
    match reading.time {
        Some(time) => Some(time.to_string()),
        None if reading.is_field => Some("field".into()),
        None => None,
    }
}
