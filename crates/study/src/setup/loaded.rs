use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bayes::NoiseFamily;
use fem::{Mesh, Space};

use super::sensitivities::{self, Sensitivities};
use super::{Candidates, Simulator, forecasts, memory, mesh, noise, pde, work};
use crate::error::Result;
use crate::problem::schema::{PlacedForecast, Route};
use crate::problem::{Problem, ScenarioInput};

/// A [`Problem`] with all its files read and checked against each other, ready to be worked on any number of times.
pub struct Study {
    /// With every default filled in.
    pub(crate) problem: Problem,
    pub(crate) space: Option<Arc<Space>>,
    pub(crate) candidates: Candidates,
    pub(crate) forecasts: Vec<PlacedForecast>,
    pub(crate) noise: NoiseFamily,
    /// The problem's own model and prior come first.
    pub(crate) scenarios: Vec<Scenario>,
    /// About how many bytes a run needs.
    pub(crate) memory: f64,
    /// How far the ensemble of a model may grow.
    pub(crate) most_samples: usize,
    pub(crate) notices: Vec<String>,
}

pub struct Scenario {
    pub name: String,
    pub physics: Physics,
}

pub enum Physics {
    Simulator(Simulator),
    Files(Box<Sensitivities>),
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
    /// From a problem file, or a folder with a `problem.toml`.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::new(Problem::load(path)?)
    }

    /// Reads what `problem` names, and checks each part against the others. Bad input ends here, before any long work.
    pub fn new(problem: Problem) -> Result<Self> {
        let mut problem = problem.complete()?;
        let forecasts = forecasts::load(&problem)?;
        let mut notices = Vec::new();
        let mesh =
            problem.keys.mesh.as_ref().map(|keys| mesh::load(keys, &problem.source, &mut notices)).transpose()?;
        if let Some(mesh) = &mesh {
            mesh::use_group_names(&mut problem, mesh)?;
        }
        let inputs = problem.scenarios()?;
        let any_mesh = mesh.as_ref().or(problem.space.as_deref().map(Space::mesh));
        let candidates = Candidates::load(&problem, any_mesh, || match &problem.own {
            Some(own) => {
                Ok((0..own.model.reading_count().saturating_sub(forecasts.len())).map(|at| format!("s{at}")).collect())
            }
            None => sensitivities::candidate_rows(&inputs[0], &forecasts),
        })?;
        let noise = noise::build(&problem, &candidates)?;
        let space = problem.space.clone();
        let mut study = Self {
            problem,
            space,
            candidates,
            forecasts,
            noise,
            scenarios: Vec::new(),
            memory: memory::PROGRAM,
            most_samples: 0,
            notices,
        };
        if let Some(mesh) = mesh {
            study.add_space(mesh, inputs.len())?;
        }
        inputs.into_iter().try_for_each(|input| study.add_scenario(input))?;
        study.plan_growth()?;
        study.notices.dedup();
        Ok(study)
    }

    /// The files that the problem names, which nothing should be written over.
    pub fn inputs(&self) -> Vec<PathBuf> {
        self.problem.inputs()
    }

    /// Whether a candidate sensor has this name.
    pub fn has_candidate(&self, name: &str) -> bool {
        self.candidates.has(name)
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

    /// Whether the samples of a model could be computed again, with square roots, in this machine's memory.
    pub(crate) fn can_add_roots(&self) -> bool {
        let rows = self.candidates.readings.len() + self.forecasts.len();
        self.problem.has_simulator()
            && self.problem.keys.utility.route == Route::Gram
            && memory::fits(
                self.memory + memory::for_roots(&self.problem, rows, self.scenarios.len() * self.most_samples),
            )
    }

    fn add_space(&mut self, mesh: Mesh, scenarios: usize) -> Result<()> {
        let bytes = memory::for_pde(&self.problem, &mesh, self.candidates.readings.len(), scenarios);
        self.reserve(bytes, "use fewer samples, candidates or threads, or a coarser mesh")?;
        self.space = Some(Arc::new(Space::new(mesh)));
        Ok(())
    }

    fn add_scenario(&mut self, input: ScenarioInput) -> Result<()> {
        let name = input.name.clone();
        let readings = self.candidates.readings.len();
        let physics = if let Some(own) = self.problem.own.clone() {
            let bytes = memory::for_own_model(&self.problem, own.model.parameter_count(), readings);
            self.reserve(bytes, "use fewer samples, candidates or threads")?;
            Physics::Simulator(Simulator::own(own, &self.problem, readings, self.forecasts.len())?)
        } else if let Some(space) = &self.space {
            Physics::Simulator(pde::build(space, &input, &self.candidates, &self.forecasts, &mut self.notices)?)
        } else {
            let files = Sensitivities::new(input, self.problem.keys.utility.criterion, &self.forecasts)?;
            self.reserve(
                memory::for_files(&self.problem, files.shapes(), readings),
                "use fewer Jacobians, or fewer rows",
            )?;
            Physics::Files(Box::new(files))
        };
        self.scenarios.push(Scenario { name, physics });
        Ok(())
    }

    fn plan_growth(&mut self) -> Result<()> {
        let (keys, first) = (&self.problem.keys.utility, self.problem.first_samples());
        if keys.samples.is_some() {
            let has_no_effect = "`precision` and `max_samples` have no effect: the ensemble grows only for a model that can be \
                run, on the Gram route, and without `samples`";
            self.notices.extend((keys.precision.is_some() || keys.max_samples.is_some()).then(|| has_no_effect.into()));
            self.most_samples = first;
            return Ok(());
        }
        let (readings, scenarios) = (self.candidates.readings.len(), self.scenarios.len());
        let affordable = work::affordable_samples(&self.problem, readings, scenarios, self.work_per_sample());
        self.most_samples = keys.max_samples.unwrap_or(affordable.max(first));
        let more = scenarios * (self.most_samples - first);
        self.reserve(memory::for_samples(&self.problem, readings, more), "lower `max_samples`")
    }

    /// Of one sample of every scenario, and of searching on it.
    pub(crate) fn work_per_sample(&self) -> f64 {
        let sensors =
            self.budget().map_or(0, |budget| *budget.end()).saturating_add(self.problem.keys.sensors.installed.len());
        let work = |scenario: &Scenario| {
            let parameters = match &scenario.physics {
                Physics::Simulator(simulator) => simulator.model.parameter_count(),
                Physics::Files(files) => files.shapes()[0][2],
            };
            work::of_linearizing(&self.problem, self.mesh(), parameters, self.candidates.readings.len())
                + work::of_searching(&self.candidates, sensors)
        };
        self.scenarios.iter().map(work).sum()
    }

    fn reserve(&mut self, bytes: f64, cure: &str) -> Result<()> {
        self.memory += bytes;
        memory::check(self.memory, &self.problem.source, cure)
    }
}
