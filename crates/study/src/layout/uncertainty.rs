//! The uncertain parameters `θ`, over which a worst case is taken.

use std::sync::Arc;

use bayes::{Noise, NoiseFactor, NoiseFamily, NoiseParameter};

use super::candidates::Candidates;
use crate::error::Result;

/// The names and ranges of the entries of `θ`. This alone knows which of them belong to the noise.
pub struct Uncertainty {
    noise: Arc<NoiseFamily>,
    parameters: Vec<Parameter>,
}

/// One entry of `θ`.
pub struct Parameter {
    /// What results call it.
    pub name: String,
    /// Its least and its greatest value.
    pub range: [f64; 2],
}

impl Uncertainty {
    pub(super) fn new(noise: NoiseFamily, candidates: &Candidates) -> Self {
        let mut parameters = Vec::new();
        for (index, (&meaning, &range)) in noise.parameters().iter().zip(noise.bounds()).enumerate() {
            parameters.push(Parameter { name: name_of(meaning, index, candidates), range: range.into() });
        }
        Self { noise: Arc::new(noise), parameters }
    }

    pub fn count(&self) -> usize {
        self.parameters.len()
    }

    pub fn is_empty(&self) -> bool {
        self.parameters.is_empty()
    }

    /// The `θ` in the middle of every range.
    pub fn middle(&self) -> Vec<f64> {
        self.parameters.iter().map(|parameter| (parameter.range[0] + parameter.range[1]) / 2.0).collect()
    }

    /// The parameters that bear on these readings, each with its value in `theta`.
    pub fn bearing_on(&self, readings: &[usize], theta: &[f64]) -> Vec<(&Parameter, f64)> {
        self.noise.parameters_of(readings).into_iter().map(|at| (&self.parameters[at], theta[at])).collect()
    }

    pub fn noise(&self) -> &Arc<NoiseFamily> {
        &self.noise
    }

    /// The entries of `theta` that the noise takes.
    pub fn noise_part<'a>(&self, theta: &'a [f64]) -> &'a [f64] {
        &theta[..self.noise.bounds().len()]
    }

    /// The noise on these readings at `theta`.
    pub fn noise_at(&self, theta: &[f64], readings: &[usize]) -> Result<NoiseFactor> {
        Ok(NoiseFactor::new(&*self.noise, self.noise_part(theta), readings)?)
    }

    /// The same noise, with each reading numbered by its place among `all`, which are in rising order.
    pub fn noise_among(&self, theta: &[f64], readings: &[usize], all: &[usize]) -> Result<NoiseFactor> {
        let places: Vec<usize> = readings.iter().map(|reading| all.partition_point(|other| other < reading)).collect();
        Ok(NoiseFactor::new(&self.noise.subset(all)?, self.noise_part(theta), &places)?)
    }

    /// Whether each instrument's noise decays in time, and nothing else correlates the readings.
    pub fn is_by_time_alone(&self) -> bool {
        self.noise.chain(&self.noise.mid_range(), &[]).is_some()
    }
}

fn name_of(meaning: NoiseParameter, index: usize, candidates: &Candidates) -> String {
    match meaning {
        NoiseParameter::Std(sensor) => format!("std.{}", candidates.name(sensor)),
        NoiseParameter::AxisLength(axis) => format!("length.{}", ["x", "y", "z"][axis]),
        NoiseParameter::Scale => "scale".into(),
        NoiseParameter::Rho => "rho".into(),
        NoiseParameter::Length => "length".into(),
        NoiseParameter::TimeScale => "time_scale".into(),
        _ => format!("theta.{index}"),
    }
}
