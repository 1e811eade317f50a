//! A look at a problem before any long work.

use bayes::Noise;
use fem::{Group, Mesh};

use crate::error::{Error, Result};
use crate::problem::to_json;
use crate::results::{Entity, MeshOverview, Overview, VERSION};
use crate::run::{Linearizations, Utilities, faint_signal};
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
        let (mut models, mut warnings) = (Vec::new(), self.notes.warnings.clone());
        for scenario in &self.scenarios {
            models.push((scenario.name.clone(), self.try_out(&scenario.physics, &mut warnings)?));
        }
        let installed = space.installed().len();
        let first = self.problem.keys_with(self.problem.first_samples());
        Ok(Overview {
            version: VERSION,
            mesh: self.mesh().map(|mesh| self.overview_of(mesh)),
            candidates: self.candidates.count(),
            readings: self.candidates.readings.len(),
            uncertain_parameters: self.noise.bounds().len(),
            samples: self.samples(&self.scenarios[0]),
            memory_bytes: self.memory as u64,
            warnings,
            assumptions: self.notes.assumptions.clone(),
            forecasts: self.forecasts.iter().map(|forecast| forecast.name.clone()).collect(),
            problem: to_json(&first),
            max_samples: keys.utility.samples.is_none().then_some(self.most_samples),
            models,
            installed,
            excluded: self.candidates.excluded.len(),
            budget: budget.map(|budget| *budget.start()..=space.sizes().end() - installed),
            fresh_samples: first.assess.fresh_samples.unwrap_or(0),
            linearize: self.problem.has_simulator().then_some(keys.utility.linearize),
        })
    }

    /// A line on a model that has been seen to work.
    fn try_out(&self, physics: &Physics, warnings: &mut Vec<String>) -> Result<String> {
        match physics {
            Physics::Simulator(simulator) => self.solve_once(simulator),
            Physics::Files(files) => {
                let samples = [Linearizations::of_files(self, files)?];
                warnings.extend(
                    faint_signal(&Utilities::new(self, &samples)?).filter(|warning| !warnings.contains(warning)),
                );
                let [_, rows, columns] = files.shapes[0];
                Ok(match files.runs() {
                    Some((runs, _)) => format!("{} whole runs of {rows} columns, read from a file", runs.count()),
                    None => format!("{rows} rows and {columns} columns, read from files"),
                })
            }
        }
    }

    fn solve_once(&self, simulator: &Simulator) -> Result<String> {
        simulator.verify(&self.problem, &self.noise)?;
        let values = simulator.model.evaluate(simulator.prior.mean());
        let values = values.map_err(|error| Error::computation(format!("at the prior mean, {error}")))?;
        let readings = &values[..self.candidates.readings.len()];
        let [low, high] =
            [f64::min, f64::max].map(|extreme| number(readings.iter().copied().fold(readings[0], extreme)));
        let prior = match &simulator.built_in {
            Some(built_in) => format!("prior gamma {}, delta {}", number(built_in.gamma), number(built_in.delta)),
            None => format!("a prior on {} parameters", simulator.model.parameter_count()),
        };
        let steps = simulator.in_time().map_or(String::new(), |model| format!("{} steps; ", model.steps().count()));
        Ok(format!("{steps}{prior}; at its mean, readings from {low} to {high}"))
    }

    fn overview_of(&self, mesh: &Mesh) -> MeshOverview {
        let names = |groups: &[Group]| groups.iter().map(|group| group.name().to_owned()).collect();
        let of_facets = |(&number, facets): (_, &Vec<usize>)| entity(mesh, number, facets);
        let of_cells = |(&number, cells): (_, &Vec<usize>)| {
            entity(mesh, number, &cells.iter().flat_map(|&cell| mesh.cell(cell)).copied().collect::<Vec<_>>())
        };
        MeshOverview {
            dimension: mesh.dimension(),
            vertices: mesh.vertex_count(),
            cells: mesh.cell_count(),
            boundaries: names(mesh.boundaries()),
            regions: names(mesh.regions()),
            boundary_entities: self.entities.boundaries.iter().map(of_facets).collect(),
            region_entities: self.entities.regions.iter().map(of_cells).collect(),
        }
    }
}

fn entity(mesh: &Mesh, number: i32, vertices: &[usize]) -> Entity {
    let along = |axis: usize| {
        let coordinates = vertices.iter().map(|&vertex| mesh.vertex(vertex)[axis]);
        coordinates.fold([f64::MAX, f64::MIN], |[low, high], x| [low.min(x), high.max(x)])
    };
    Entity { number, extent: (0..mesh.dimension()).map(along).collect() }
}
