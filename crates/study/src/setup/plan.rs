//! What a study will take in memory and in work, and so how far its ensemble may grow.

use fem::Mesh;

use super::files::Files;
use super::loaded::{Physics, Scenario, Study};
use super::notes::Notes;
use super::{memory, pde, work};
use crate::error::Result;
use crate::problem::schema::Route;

impl Study {
    fn outputs(&self) -> [usize; 2] {
        [self.candidates.readings.len(), self.forecasts.len()]
    }

    fn reserve(&mut self, bytes: f64, cure: &str) -> Result<()> {
        self.memory += bytes;
        memory::check(self.memory, &self.problem.source, cure)
    }

    pub(super) fn reserve_for_models(&mut self, mesh: Option<&Mesh>, files: &[Files], scenarios: usize) -> Result<()> {
        let (problem, [readings, forecasts]) = (&self.problem, self.outputs());
        let samples =
            if files.is_empty() { scenarios * problem.first_samples() } else { files.iter().map(Files::samples).sum() };
        let (bytes, cure) = if let Some(own) = &problem.own {
            (
                memory::for_own_model(problem, own.model.parameter_count(), readings + forecasts),
                "use fewer samples, candidates or threads",
            )
        } else if let Some(mesh) = mesh {
            let steps = pde::time_steps(problem)?
                .map_or(0.0, |steps| scenarios as f64 * memory::for_steps(problem, mesh, steps.count()));
            (
                memory::for_pde(problem, mesh, self.outputs(), scenarios) + steps,
                "use fewer samples, candidates or threads, or a coarser mesh",
            )
        } else {
            let of_files = |files: &Files| {
                let prior = files.prior().map_or(0.0, |prior| memory::for_covariances(prior.dense_sizes()));
                memory::for_files(problem, &files.shapes, readings + forecasts) + prior
            };
            (files.iter().map(of_files).sum(), "use fewer Jacobians, fewer rows, or a smaller prior covariance")
        };
        self.reserve(bytes + memory::for_forecasts(readings, forecasts, samples), cure)
    }

    /// Whether the samples of a model could be computed again, with square roots, in this machine's memory.
    pub(crate) fn can_add_roots(&self) -> bool {
        let roots =
            memory::for_roots(&self.problem, self.outputs().iter().sum(), self.scenarios.len() * self.most_samples);
        self.problem.has_simulator()
            && self.problem.keys.utility.route == Route::Gram
            && memory::fits(self.memory + roots)
    }

    pub(crate) fn can_copy_samples(&self) -> bool {
        memory::fits(2.0 * self.memory)
    }

    pub(super) fn plan_growth(&mut self, notes: &mut Notes) -> Result<()> {
        let (keys, first) = (&self.problem.keys.utility, self.problem.first_samples());
        if keys.samples.is_some() {
            if keys.precision.is_some() || keys.max_samples.is_some() {
                notes.warn(
                    "`precision` and `max_samples` have no effect: the ensemble grows only for a model that can be run, on the \
                     Gram route, and without `samples`",
                );
            }
            self.most_samples = first;
            return Ok(());
        }
        let scenarios = self.scenarios.len();
        let affordable = work::affordable_samples(&self.problem, self.outputs(), scenarios, self.work_per_sample());
        self.most_samples = keys.max_samples.unwrap_or(affordable.max(first));
        let more = scenarios * (self.most_samples - first);
        self.reserve(memory::for_samples(&self.problem, self.outputs(), more), "lower `max_samples`")
    }

    /// Of one sample of every scenario, and of searching on it.
    pub(crate) fn work_per_sample(&self) -> f64 {
        let sensors = self.budget().map_or(0, |budget| *budget.end()).saturating_add(self.candidates.installed.len());
        let searching = work::of_searching(&self.candidates, sensors);
        self.scenarios.iter().map(|scenario| self.work_to_linearize(scenario) + searching).sum()
    }

    fn work_to_linearize(&self, scenario: &Scenario) -> f64 {
        let (parameters, in_time) = match &scenario.physics {
            Physics::Simulator(simulator) => (simulator.model.parameter_count(), simulator.in_time()),
            Physics::Files(files) => (files.shapes[0][2], None),
        };
        let stepping = in_time.zip(self.mesh()).map_or(0.0, |(model, mesh)| {
            work::of_stepping(&self.problem, mesh, model.steps().count(), &self.candidates)
        });
        work::of_linearizing(&self.problem, self.mesh(), parameters, self.candidates.readings.len()) + stepping
    }
}
