//! The keys that a result repeats, with every default filled in.

use std::path::PathBuf;

use serde_json::Value;

use super::either::Either;
use super::forms::Boundaries;
use super::ranged;
use super::schema::{ForecastKeys, ProblemFile, to_json};
use crate::spec::{Forecast, Sampling, Target};

/// A problem's keys. Outside this module they can only be written out.
#[derive(Debug)]
pub struct Record {
    pub(super) keys: ProblemFile,
    /// The path of each entry that holds a range, and that entry as the problem states it.
    pub(super) ranged_entries: Vec<(Vec<String>, Value)>,
}

/// What the keys left open, and the problem's files settled.
pub struct Findings {
    /// The forecasts that the caller's choice stands for, if there was one.
    pub forecasts: Option<Vec<Forecast>>,
    /// The file that gave the readings their places, as the problem would spell it.
    pub coordinates: Option<PathBuf>,
    /// The names of the installed sensors.
    pub installed: Vec<String>,
}

impl Record {
    /// The keys of an inversion, which takes no samples.
    pub fn of_inversion(&self, findings: &Findings) -> Value {
        self.write(&self.with(findings))
    }

    /// The keys of a run that ends with this many `samples` of a model.
    pub fn of_run(&self, findings: &Findings, sampling: &Sampling, samples: usize) -> Value {
        let mut keys = self.with(findings);
        keys.utility.samples.get_or_insert(samples);
        keys.assess.fresh_samples = Some(sampling.fresh_after(samples));
        self.write(&keys)
    }

    fn write(&self, keys: &ProblemFile) -> Value {
        let mut written = to_json(keys);
        for (path, entry) in &self.ranged_entries {
            ranged::set(&mut written, path, entry.clone());
        }
        written
    }

    fn with(&self, findings: &Findings) -> ProblemFile {
        let mut keys = self.keys.clone();
        keys.utility.linearize.get_or_insert_default();
        if let Some(forecasts) = &findings.forecasts {
            keys.utility.forecasts = forecasts.iter().map(entry).collect();
        }
        if keys.sensors.coordinates.is_none() {
            keys.sensors.coordinates = findings.coordinates.clone();
        }
        if keys.sensors.installed.is_none() {
            keys.sensors.installed = Some(findings.installed.clone());
        }
        keys
    }
}

fn entry(forecast: &Forecast) -> Either<String, ForecastKeys> {
    let Forecast { name, target, time, unit } = forecast.clone();
    let mut keys = ForecastKeys { name, time, unit, ..ForecastKeys::default() };
    match target {
        Target::Named if keys.unit.is_none() => return Either::Plain(keys.name),
        Target::Named => {}
        Target::Row(row) => keys.row = Some(row),
        Target::Point(at) => keys.at = Some(at),
        Target::Boundaries(names) => keys.boundary = Some(Boundaries::of(&names)),
    }
    Either::Table(keys)
}
