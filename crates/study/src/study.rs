//! From a problem to a study that is ready to run.

use std::fmt;
use std::path::{Path, PathBuf};

use fem::{Mesh, Space};
use formats::Fault;

use crate::choices::Linearize;
use crate::error::{Error, Result};
use crate::layout::{ExtraTime, Layout};
use crate::models::pde::PdeProblem;
use crate::models::{Forward, Opened};
use crate::notes::Notes;
use crate::options::Options;
use crate::plan::{self, Plan};
use crate::problem::{Problem, Resolved, resolve};
use crate::spec::{DataSource, RangePoint, Spec};
use crate::text::at_most_percent;

/// A [`Problem`] with all its files read and checked against each other, ready to be worked on any number of times.
pub struct Study {
    pub(crate) problem: Problem,
    pub(crate) spec: Spec,
    pub(crate) layout: Layout,
    /// The source of each scenario's samples. The problem's own model and prior come first.
    pub(crate) forwards: Vec<Box<dyn Forward>>,
    /// What a built-in model is posed from, or `None` for any other.
    pub(crate) built_in: Option<PdeProblem>,
    pub(crate) plan: Plan,
    pub(crate) notes: Notes,
}

impl fmt::Debug for Study {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Study")
            .field("candidates", &self.layout.candidates.count())
            .field("scenarios", &self.forwards.len())
            .field("keys", &self.spec.record)
            .finish_non_exhaustive()
    }
}

impl Study {
    /// Reads what `problem` names, and checks each part against the others. Bad input ends here, before any long work.
    pub fn new(problem: Problem) -> Result<Self> {
        Self::with_typical_readings(problem, &[])
    }

    /// Reads a problem file, a PEST control file, or [a folder with one](Problem::load).
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::new(Problem::load(path)?)
    }

    /// The same study with more readings, for data at times that the problem does not list.
    pub(crate) fn with_extra_times(&self, extra_times: &[ExtraTime]) -> Result<Self> {
        Self::with_typical_readings(self.problem.clone(), extra_times)
    }

    /// Noise that is a fraction of the readings takes a model to tell those, so such a study is assembled twice.
    fn with_typical_readings(problem: Problem, extra_times: &[ExtraTime]) -> Result<Self> {
        let first = Self::explained(problem, extra_times, None)?;
        if first.spec.noise.fraction.is_none() {
            return Ok(first);
        }
        let cause = "needs the readings' values, which a Jacobian does not tell; give the sensor table a `std` column";
        let typical =
            first.forwards[0].typical_outputs()?.ok_or_else(|| first.spec.source.fail("noise.fraction", cause))?;
        let problem = first.problem.clone();
        drop(first);
        Self::explained(problem, extra_times, Some(&typical))
    }

    fn explained(problem: Problem, extra_times: &[ExtraTime], typical: Option<&[f64]>) -> Result<Self> {
        let mut notes = Notes::default();
        Self::assemble(problem, extra_times, typical, &mut notes).map_err(|error| notes.explain(error))
    }

    /// The same study with a further scenario at each of these points of its ranges.
    pub(crate) fn at(&self, points: &[RangePoint]) -> Result<Self> {
        Self::new(self.problem.at(points)).map_err(|error| match points.last() {
            Some(point) => self.blame(point, error),
            None => error,
        })
    }

    /// The error, with the point of the ranges at which it came.
    pub(crate) fn blame(&self, point: &RangePoint, error: Error) -> Error {
        let place = format!("that is at {}; narrow the range", self.spec.ranges.describe(point));
        match error {
            Error::Input(faults) => Error::Input(faults.and(Fault::new(format!("note: {place}")))),
            Error::Cancelled => Error::Cancelled,
            other => Error::computation(format!("{other}; {place}")),
        }
    }

    /// Refuses a range at whose ends the model cannot be posed.
    pub(crate) fn check_ends_of_ranges(&self) -> Result<()> {
        for (scenario, ranges) in self.spec.ranges.of_scenarios.iter().enumerate() {
            for end in [0.0, 1.0] {
                self.at(&[self.spec.ranges.point(scenario, &vec![end; ranges.len()])])?;
            }
        }
        Ok(())
    }

    fn assemble(
        problem: Problem,
        extra_times: &[ExtraTime],
        typical: Option<&[f64]>,
        notes: &mut Notes,
    ) -> Result<Self> {
        let Resolved { spec, models, built_in } = resolve(&problem, notes)?;
        let Opened { outputs, builder } = models.open(&spec, notes)?;
        let layout = Layout::new(&spec, outputs, extra_times, typical, notes)?;
        let reserved = plan::reserve(&spec, &layout, &builder.memory(&spec, &layout))?;
        let forwards = builder.build(&spec, &layout, notes)?;
        let costs: Vec<_> = forwards.iter().map(|forward| forward.cost()).collect();
        let plan = Plan::new(&spec, &layout, &costs, reserved, notes);
        Ok(Self { problem, spec, layout, forwards, built_in, plan, notes: std::mem::take(notes) })
    }

    /// The tolerance of multigrid, if that solves the models.
    pub(crate) fn tolerance(&self) -> Option<f64> {
        self.forwards[0].simulator()?.tolerance()
    }

    /// Does `work` so that the observer hears of long solves, and can stop them.
    pub(crate) fn watching<T>(&self, options: &Options<'_>, work: impl FnOnce() -> Result<T>) -> Result<T> {
        if self.tolerance().is_some() { self.problem.pulse.watch(options.observer, work) } else { work() }
    }

    /// Says how good the prior's variances are, if any that were used are estimates.
    pub(crate) fn variance_caveat(&self) -> Option<String> {
        let errors = self.forwards.iter().filter_map(|forward| forward.simulator()?.prior.variance_error());
        let worst = errors.max_by(|a, b| a.of_each.total_cmp(&b.of_each))?;
        Some(format!(
            "under multigrid, the prior's variance is estimated: to about {} at one place, and {} over the whole mesh",
            at_most_percent(worst.of_each),
            at_most_percent(worst.of_total)
        ))
    }

    /// The files that the problem names, which nothing should be written over.
    pub fn inputs(&self) -> Vec<PathBuf> {
        let mut inputs = self.spec.inputs.clone();
        if let Some(file) = &self.layout.findings.coordinates
            && self.spec.sensors.coordinates.is_none()
        {
            inputs.push(self.spec.source.beside(file));
        }
        if let Some(DataSource::Table(path)) = &self.spec.data {
            inputs.push(path.clone());
        }
        if let Some(control) = &self.spec.control {
            inputs.extend(control.tables.iter().chain(&control.parameter_covariance).cloned());
        }
        inputs
    }

    /// Whether a candidate sensor has this name.
    pub fn has_candidate(&self, name: &str) -> bool {
        self.layout.candidates.has(name)
    }

    /// The name of each of the candidates' readings, in the model's order, as [`invert`](Self::invert) takes them.
    pub fn readings(&self) -> Vec<String> {
        self.layout.candidates.labels()
    }

    /// The mesh, if the unknown is a field on one.
    pub fn mesh(&self) -> Option<&Mesh> {
        self.forwards[0].simulator()?.space.as_deref().map(Space::mesh)
    }

    /// Where the samples are linearised, or `None` if they come from files.
    pub(crate) fn linearize(&self) -> Option<Linearize> {
        let is_chosen = self.spec.offers.can_run() || self.spec.route.only_ranks();
        if is_chosen { Some(self.spec.sampling.linearize) } else { None }
    }

    /// How many samples of a source a run starts with.
    pub(crate) fn first_samples(&self, forward: &dyn Forward) -> usize {
        forward.sample_count().unwrap_or(self.spec.sampling.first())
    }

    /// The keys that a result repeats, for a run that ends with this many samples.
    pub(crate) fn recorded_keys(&self, samples: usize) -> serde_json::Value {
        self.spec.record.of_run(&self.layout.findings, &self.spec.sampling, samples)
    }
}
