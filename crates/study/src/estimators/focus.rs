//! The readings that it takes to judge one design.

use bayes::NoiseFamily;
use eig::Sensors;
use roed::Failures;

use super::estimator::Setting;
use crate::error::Result;
use crate::study::Study;

/// Some of the readings with their sensors, which are numbered among themselves.
pub struct Focus {
    pub readings: Vec<usize>,
    /// The sensor of each of those readings.
    pub owners: Vec<usize>,
    /// The design, as some of those sensors.
    pub design: Vec<usize>,
    sensors: Sensors,
    noise: NoiseFamily,
    failures: Option<Failures>,
}

impl Focus {
    /// Covers the design alone, which must have a sensor.
    pub fn on_design(study: &Study, design: &[usize]) -> Result<Self> {
        let candidates = &study.layout.candidates;
        let readings = candidates.readings_of(design)?;
        let owners = readings.iter().map(|&reading| candidates.owners[reading]);
        let owners: Vec<usize> = owners.map(|owner| design.partition_point(|&sensor| sensor < owner)).collect();
        let failures = study.layout.failures(&study.spec).map(|failures| {
            let reliable = (0..design.len()).filter(|&place| !failures.may_fail(design[place])).collect();
            failures.with_reliable(reliable)
        });
        Ok(Self {
            sensors: Sensors::from_owners(&owners)?,
            noise: study.layout.sample_noise().subset(&readings)?,
            design: (0..design.len()).collect(),
            readings,
            owners,
            failures,
        })
    }

    /// Covers every candidate.
    pub fn on_all(study: &Study, design: &[usize]) -> Self {
        let layout = &study.layout;
        Self {
            readings: layout.all_readings(),
            owners: layout.candidates.owners.clone(),
            design: design.to_vec(),
            sensors: layout.candidates.sensors.clone(),
            noise: layout.sample_noise().clone(),
            failures: layout.failures(&study.spec),
        }
    }

    /// The problem's own criterion, on samples of these readings.
    pub fn setting<'a>(&'a self, study: &'a Study) -> Setting<'a> {
        let failures = self.failures.clone();
        Setting { noise: &self.noise, sensors: &self.sensors, installed: None, failures, ..Setting::of(study) }
    }
}
