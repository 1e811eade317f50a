use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bayes::{Noise, NoiseFamily};
use fem::{Mesh, Space};
use formats::Control;

use super::files::Files;
use super::groups::Entities;
use super::notes::Notes;
use super::{Candidates, Simulator};
use crate::error::Result;
use crate::problem::Problem;
use crate::problem::schema::PlacedForecast;

/// A [`Problem`] with all its files read and checked against each other, ready to be worked on any number of times.
pub struct Study {
    /// As it was given.
    pub(crate) original: Problem,
    /// With every default filled in.
    pub(crate) problem: Problem,
    pub(crate) control: Option<Control>,
    pub(crate) space: Option<Arc<Space>>,
    pub(crate) entities: Entities,
    pub(crate) candidates: Candidates,
    pub(crate) forecasts: Vec<PlacedForecast>,
    pub(crate) noise: NoiseFamily,
    /// Where samples are [recombined](Study::recombination) to make their noise independent, that noise.
    pub(crate) recombined_noise: Option<NoiseFamily>,
    /// The problem's own model and prior come first.
    pub(crate) scenarios: Vec<Scenario>,
    /// About how many bytes a run needs.
    pub(crate) memory: f64,
    /// How far the ensemble of a model may grow.
    pub(crate) most_samples: usize,
    pub(crate) notes: Notes,
}

pub struct Scenario {
    pub name: String,
    pub physics: Physics,
}

pub enum Physics {
    Simulator(Simulator),
    Files(Box<Files>),
}

impl fmt::Debug for Study {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Study")
            .field("candidates", &self.candidates.count())
            .field("scenarios", &self.scenarios.len())
            .field("keys", &self.problem.keys)
            .finish_non_exhaustive()
    }
}

impl Study {
    /// From a problem file, a PEST control file, or [a folder with one](Problem::load).
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::new(Problem::load(path)?)
    }

    /// The files that the problem names, which nothing should be written over.
    pub fn inputs(&self) -> Vec<PathBuf> {
        let of_control =
            self.control.iter().flat_map(|control| control.tables.iter().chain(&control.parameter_covariance));
        self.problem.inputs().into_iter().chain(of_control.cloned()).collect()
    }

    /// Whether a candidate sensor has this name.
    pub fn has_candidate(&self, name: &str) -> bool {
        self.candidates.has(name)
    }

    /// The name of each of the candidates' readings, in the model's order, as [`invert`](Self::invert) takes them.
    pub fn readings(&self) -> Vec<String> {
        self.candidates.labels()
    }

    /// The mesh, if the unknown is a field on one.
    pub fn mesh(&self) -> Option<&Mesh> {
        self.space.as_deref().map(Space::mesh)
    }

    /// How many a run starts with.
    pub(crate) fn samples(&self, scenario: &Scenario) -> usize {
        match &scenario.physics {
            Physics::Simulator(_) => self.problem.first_samples(),
            Physics::Files(files) => files.samples(),
        }
    }

    /// The noise on the samples' readings.
    pub(crate) fn criterion_noise(&self) -> &NoiseFamily {
        self.recombined_noise.as_ref().unwrap_or(&self.noise)
    }

    /// What takes a sample of some sensors' readings to one with independent noise, and that noise.
    pub(crate) fn recombination(&self, readings: &[usize]) -> Result<Option<(fem::Matrix, NoiseFamily)>> {
        if self.recombined_noise.is_none() {
            return Ok(None);
        }
        Ok(self.noise.subset(readings)?.innovations(&self.noise.mid_range()))
    }
}
