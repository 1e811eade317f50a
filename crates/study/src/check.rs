//! A look at a problem before any long work.

use bayes::Noise;
use fem::{Group, Mesh};

use crate::error::{Error, Result};
use crate::problem::to_json;
use crate::results::{MeshOverview, Overview, VERSION};
use crate::run::{Linearizations, ScenarioUtility};
use crate::setup::{Physics, Simulator, Study};
use crate::text::number;

impl Study {
    /// Reads everything, solves each model once at its prior mean, and says what a run will need.
    pub fn check(&self) -> Result<Overview> {
        let keys = &self.problem.keys;
        let budget = self.budget();
        let space = match budget.clone() {
            Some(budget) => self.searchable_space(budget)?,
            None => self.design_space(0..=0)?,
        };
        let mut models = Vec::new();
        for scenario in &self.scenarios {
            models.push((scenario.name.clone(), self.try_out(&scenario.physics)?));
        }
        let installed = space.installed().len();
        let first = self.problem.keys_with(self.problem.first_samples());
        Ok(Overview {
            version: VERSION,
            mesh: self.mesh().map(overview_of),
            candidates: self.candidates.count(),
            readings: self.candidates.readings.len(),
            uncertain_parameters: self.noise.bounds().len(),
            samples: self.samples(&self.scenarios[0]),
            memory_bytes: self.memory as u64,
            warnings: self.notices.clone(),
            problem: to_json(&first),
            max_samples: keys.utility.samples.is_none().then_some(self.most_samples),
            models,
            installed,
            excluded: keys.sensors.excluded.len(),
            budget: budget.map(|budget| *budget.start()..=space.sizes().end() - installed),
            fresh_samples: first.assess.fresh_samples.unwrap_or(0),
            linearize: self.problem.has_simulator().then_some(keys.utility.linearize),
        })
    }

    /// A line on a model that has been seen to work.
    fn try_out(&self, physics: &Physics) -> Result<String> {
        match physics {
            Physics::Simulator(simulator) => self.solve_once(simulator),
            Physics::Files(files) => {
                let samples = Linearizations::Gram(Box::new(files.ensemble(&self.candidates)?));
                ScenarioUtility::new(self, &samples, &self.noise, &self.candidates.sensors)?;
                let [_, rows, columns] = files.shapes()[0];
                Ok(format!("{rows} rows and {columns} columns, read from files"))
            }
        }
    }

    fn solve_once(&self, simulator: &Simulator) -> Result<String> {
        simulator.verify(&self.problem)?;
        let values = simulator.model.evaluate(simulator.prior.mean());
        let values = values.map_err(|error| Error::computation(format!("at the prior mean, {error}")))?;
        let readings = &values[..self.candidates.readings.len()];
        let [low, high] =
            [f64::min, f64::max].map(|extreme| number(readings.iter().copied().fold(readings[0], extreme)));
        let prior = match &simulator.built_in {
            Some(built_in) => format!("prior gamma {}, delta {}", number(built_in.gamma), number(built_in.delta)),
            None => format!("a prior on {} parameters", simulator.model.parameter_count()),
        };
        Ok(format!("{prior}; at its mean, readings from {low} to {high}"))
    }
}

fn overview_of(mesh: &Mesh) -> MeshOverview {
    let names = |groups: &[Group]| groups.iter().map(|group| group.name().to_owned()).collect();
    MeshOverview {
        dimension: mesh.dimension(),
        vertices: mesh.vertex_count(),
        cells: mesh.cell_count(),
        boundaries: names(mesh.boundaries()),
        regions: names(mesh.regions()),
    }
}
