//! A problem with all its files read and checked against each other.

mod candidates;
mod constraints;
mod matching;
mod memory;
mod mesh;
mod noise;
mod pde;
mod sensitivities;

use std::path::Path;
use std::sync::Arc;

use bayes::NoiseFamily;
pub use candidates::Candidates;
use fem::Space;
pub use memory::gigabytes;
pub use pde::Pde;
pub use sensitivities::Sensitivities;

use crate::error::Result;
use crate::problem::schema::PlacedForecast;
use crate::problem::{Either, Problem};

pub struct Study {
    pub problem: Problem,
    pub space: Option<Arc<Space>>,
    pub candidates: Candidates,
    pub forecasts: Vec<PlacedForecast>,
    pub noise: NoiseFamily,
    /// One for each scenario, the file's own model and prior first.
    pub cases: Vec<Case>,
    /// About how many bytes a run needs.
    pub memory: f64,
    pub notices: Vec<String>,
}

pub struct Case {
    pub name: String,
    pub physics: Physics,
}

pub enum Physics {
    Pde(Box<Pde>),
    Files(Box<Sensitivities>),
}

impl Study {
    pub fn load(path: &Path, seed: Option<u64>) -> Result<Self> {
        let mut problem = Problem::load(path, seed)?;
        let (forecasts, mut notices) = (forecasts(&problem)?, Vec::new());
        let mesh =
            problem.keys.mesh.as_ref().map(|keys| mesh::load(keys, &problem.source, &mut notices)).transpose()?;
        mesh.as_ref().map(|mesh| mesh::use_group_names(&mut problem, mesh)).transpose()?;
        let scenarios = problem.scenarios()?;
        let candidates =
            Candidates::load(&problem, mesh.as_ref(), || sensitivities::candidate_rows(&scenarios[0], &forecasts))?;
        let noise = noise::build(&problem, &candidates)?;
        let mut memory = memory::PROGRAM;
        if let Some(mesh) = &mesh {
            memory += memory::for_pde(&problem, mesh, candidates.readings.len(), scenarios.len());
            memory::check(memory, &problem.source, "use fewer samples, candidates or threads, or a coarser mesh")?;
        }
        let space = mesh.map(|mesh| Arc::new(Space::new(mesh)));
        let mut cases = Vec::new();
        for scenario in scenarios {
            let name = scenario.name.clone();
            let physics = match &space {
                Some(space) => {
                    Physics::Pde(Box::new(Pde::new(space, &scenario, &candidates, &forecasts, &mut notices)?))
                }
                None => {
                    let files = Sensitivities::new(scenario, problem.keys.utility.criterion, &forecasts)?;
                    memory += memory::for_files(&problem, files.shapes(), candidates.readings.len());
                    memory::check(memory, &problem.source, "use fewer Jacobians, or fewer rows")?;
                    Physics::Files(Box::new(files))
                }
            };
            cases.push(Case { name, physics });
        }
        notices.dedup();
        Ok(Self { problem, space, candidates, forecasts, noise, cases, memory, notices })
    }

    /// The number of samples in a case's ensemble.
    pub fn samples(&self, case: &Case) -> usize {
        match &case.physics {
            Physics::Pde(_) => self.problem.keys.utility.samples,
            Physics::Files(files) => files.samples(),
        }
    }
}

fn forecasts(problem: &Problem) -> Result<Vec<PlacedForecast>> {
    let mut forecasts: Vec<PlacedForecast> = Vec::new();
    for (index, entry) in problem.keys.utility.forecasts.iter().enumerate() {
        let forecast = match entry {
            Either::Plain(name) => PlacedForecast { name: name.clone(), at: None, row: None },
            Either::Table(forecast) => forecast.clone(),
        };
        let cause = if forecasts.iter().any(|known| known.name == forecast.name) {
            "is listed twice; remove or rename one"
        } else if problem.has_pde() && (forecast.at.is_none() || forecast.row.is_some()) {
            "must be a point of the mesh; write { name = \"…\", at = [x, y] }"
        } else if !problem.has_pde() && forecast.at.is_some() {
            "must be a row of the Jacobian; remove `at`"
        } else {
            forecasts.push(forecast);
            continue;
        };
        return Err(problem.source.fail_entry(
            "utility.forecasts",
            &index.to_string(),
            format!("`{}` {cause}", forecast.name),
        ));
    }
    Ok(forecasts)
}
