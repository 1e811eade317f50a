//! Readings at given times.

use std::collections::HashMap;

use super::TimeSteps;
use crate::dense::add_scaled;
use crate::pde::products::{product, row};
use crate::{Error, Forcing, Observation, Probe};

#[derive(Debug, Clone)]
pub(super) struct Record {
    /// Of the distinct probes.
    pub observation: Observation,
    /// For each reading, which of them it has.
    pub probes: Vec<usize>,
    /// For each reading, the ends of steps that it is interpolated from, each with its weight. A field's reading has none.
    pub moments: Vec<Vec<(usize, f64)>>,
    /// The same by the end of a step: its readings, each with its weight.
    pub readings_at: Vec<Vec<(usize, f64)>>,
}

impl Record {
    pub fn new(forcing: &Forcing, steps: &TimeSteps, readings: &[(Probe, f64)]) -> Result<Self, Error> {
        let (mut distinct, mut places) = (Vec::new(), HashMap::new());
        let (mut probes, mut moments) = (Vec::new(), Vec::new());
        let mut readings_at = vec![Vec::new(); steps.count() + 1];
        let kinks = kinks(forcing, steps);
        for (reading, (probe, time)) in readings.iter().enumerate() {
            probes.push(*places.entry(format!("{probe:?}")).or_insert_with(|| {
                distinct.push(probe.clone());
                distinct.len() - 1
            }));
            let around =
                if matches!(probe, Probe::Field(_)) { Vec::new() } else { steps.interpolation(*time, &kinks)? };
            around.iter().for_each(|&(moment, weight)| readings_at[moment].push((reading, weight)));
            moments.push(around);
        }
        Ok(Self { observation: Observation::new(forcing, &distinct)?, probes, moments, readings_at })
    }

    /// The same record once the forcing's scalars are known.
    pub fn given(&self, scalars: &[f64]) -> Self {
        Self {
            observation: self.observation.given(scalars),
            probes: self.probes.clone(),
            moments: self.moments.clone(),
            readings_at: self.readings_at.clone(),
        }
    }

    pub fn count(&self) -> usize {
        self.probes.len()
    }

    /// The end of the last step on which a reading depends.
    pub fn last_moment(&self, reading: usize) -> usize {
        self.moments[reading].last().map_or(0, |&(moment, _)| moment)
    }

    pub fn is_of_residual(&self, reading: usize) -> bool {
        row(&self.observation.residual, self.probes[reading]).len() > 0
    }

    pub fn needs_residual(&self, moment: usize) -> bool {
        self.readings_at[moment].iter().any(|&(reading, _)| self.is_of_residual(reading))
    }

    /// What the readings have of a block of fields themselves.
    pub fn of_fields(&self, fields: &[f64]) -> Result<Vec<f64>, Error> {
        let by_probe = product(&self.observation.field, fields)?;
        let by_probe = by_probe.chunks_exact(self.observation.count().max(1));
        Ok(by_probe.flat_map(|values| self.probes.iter().map(|&probe| values[probe])).collect())
    }

    pub fn add_constants(&self, values: &mut [f64]) {
        add_scaled(values, 1.0, &self.probes.iter().map(|&probe| self.observation.constant[probe]).collect::<Vec<_>>());
    }

    /// Adds what a block of the distinct probes' values at one moment gives to a block of readings.
    pub fn add_of_probes(&self, moment: usize, by_probe: &[f64], values: &mut [f64]) {
        let by_probe = by_probe.chunks_exact(self.observation.count().max(1));
        for (vector, values) in by_probe.zip(values.chunks_exact_mut(self.count().max(1))) {
            for &(reading, weight) in &self.readings_at[moment] {
                values[reading] += weight * vector[self.probes[reading]];
            }
        }
    }

    /// Adds what a block of states at one moment, and their residuals if those are needed, give to a block of readings.
    pub fn add(&self, moment: usize, states: &[f64], residuals: &[f64], values: &mut [f64]) {
        for (matrix, block) in [(&self.observation.state, states), (&self.observation.residual, residuals)] {
            for (vector, values) in block.chunks_exact(matrix.cols()).zip(values.chunks_exact_mut(self.count().max(1)))
            {
                for &(reading, weight) in &self.readings_at[moment] {
                    let read: f64 =
                        row(matrix, self.probes[reading]).map(|(vertex, share)| share * vector[vertex]).sum();
                    values[reading] += weight * read;
                }
            }
        }
    }
}

/// For the start and the end of each step, whether an entry of a schedule begins there.
fn kinks(forcing: &Forcing, steps: &TimeSteps) -> Vec<bool> {
    let mut kinks = vec![false; steps.count() + 1];
    for &[time, _] in forcing.wells().iter().flat_map(|well| &well.schedule) {
        for (moment, weight) in steps.around(time).into_iter().flatten() {
            kinks[moment] |= weight > 0.0;
        }
    }
    kinks
}
