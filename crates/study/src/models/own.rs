//! The user's own model and prior.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use bayes::{Model, NamedPrior, Prior};
use blake3::Hash;
use fem::{Mesh, Space};
use serde_json::{Value, json};

use super::building::{ModelBuilder, ModelSpec, Opened};
use super::forward::Forward;
use super::parameters::{KeptJacobians, Parameters, numbered};
use super::simulator::{Draws, Simulator};
use crate::choices::Linearize;
use crate::error::Result;
use crate::layout::{Available, Forecasts, Layout, Listing, Outputs, Reading};
use crate::needs::{FIRST_SAMPLES, MOST_OWN_SAMPLES};
use crate::notes::Notes;
use crate::plan::memory::{self, Demand, NUMBER};
use crate::plan::solver::System;
use crate::plan::work::{self, Cost};
use crate::samples::cache;
use crate::spec::Spec;

/// The Jacobians that are kept for the parameters' errors may hold this many numbers.
const MOST_KEPT_NUMBERS: usize = 10_000_000;

#[derive(Debug, Clone)]
pub struct OwnModel {
    pub base: OwnCase,
    /// The further scenarios, with their names.
    pub scenarios: Vec<(String, OwnCase)>,
    pub is_checked: bool,
    pub redraws: bool,
    /// The user's name for this version of the model. Only with one are runs kept.
    pub fingerprint: Option<String>,
    pub parameter_names: Option<Vec<String>>,
}

/// The model and the prior of one scenario.
#[derive(Clone)]
pub struct OwnCase {
    pub model: Arc<dyn Model + Send>,
    pub prior: Arc<dyn Prior + Send>,
    /// What the cache calls the model, once it is known to be the one whose runs are stored under that name.
    pub edition: Option<Hash>,
    /// The same prior, if its parameters have names and units of their own.
    pub named: Option<NamedPrior>,
}

impl fmt::Debug for OwnCase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("OwnCase")
            .field("parameters", &self.model.parameter_count())
            .field("readings", &self.model.reading_count())
            .finish_non_exhaustive()
    }
}

impl OwnModel {
    pub fn new(base: OwnCase) -> Self {
        Self { base, scenarios: Vec::new(), is_checked: true, redraws: false, fingerprint: None, parameter_names: None }
    }

    pub fn cases(&self) -> impl Iterator<Item = &OwnCase> {
        std::iter::once(&self.base).chain(self.scenarios.iter().map(|(_, case)| case))
    }

    pub fn cases_mut(&mut self) -> impl Iterator<Item = &mut OwnCase> {
        std::iter::once(&mut self.base).chain(self.scenarios.iter_mut().map(|(_, case)| case))
    }
}

impl OwnCase {
    pub fn new(model: Arc<dyn Model + Send>, prior: impl Prior + Send + 'static) -> Self {
        let named = (&prior as &dyn Any).downcast_ref::<NamedPrior>().cloned();
        Self { model, prior: Arc::new(prior), edition: None, named }
    }

    /// A hash of all that a point of linearisation depends on but its index. Its mean and a draw stand for the prior.
    fn fingerprint(&self, draws: &Draws) -> Result<Option<Hash>> {
        let Some(edition) = self.edition else { return Ok(None) };
        let draw = self.prior.sample(&mut bayes::stream(draws.seed, 0))?;
        let prior = blake3::hash(bytemuck::cast_slice(&[self.prior.mean(), &draw].concat()));
        let inversion = match draws.linearize {
            Linearize::Map => {
                json!([draws.noise.fingerprint(), draws.map_options.tolerance, draws.map_options.max_newton_steps])
            }
            Linearize::Prior | Linearize::Mean | Linearize::None | Linearize::Posterior => Value::Null,
        };
        Ok(Some(draws.with_data(cache::key(json!([edition.to_string(), prior.to_string(), draws.seed, inversion])))))
    }
}

/// The scenarios of a problem with its own model.
pub struct OwnModels {
    pub own: OwnModel,
    /// The space on which the parameter is a field, if the user says that it is one.
    pub space: Option<Arc<Space>>,
}

impl Available for OwnModels {
    fn mesh(&self) -> Option<&Mesh> {
        self.space.as_deref().map(Space::mesh)
    }

    fn every_reading(&self, _: &Spec, forecasts: &Forecasts, _: &mut Notes) -> Result<Listing> {
        let count = self.own.base.model.reading_count().saturating_sub(forecasts.judged);
        let readings = (0..count).map(|at| Reading::named(format!("s{at}"))).collect();
        Ok(Listing { readings, is_self_named: true, ..Listing::default() })
    }
}

impl ModelSpec for OwnModels {
    fn open(self: Box<Self>, spec: &Spec, notes: &mut Notes) -> Result<Opened> {
        let outputs = Outputs::list(spec, Forecasts::find(spec, None)?, &*self, notes)?;
        Ok(Opened { outputs, builder: self })
    }
}

impl ModelBuilder for OwnModels {
    /// Of what the model needs, only its Jacobian is known.
    fn memory(&self, spec: &Spec, layout: &Layout) -> Demand {
        let samples = spec.sampling.first();
        let scenarios = self.own.cases().count();
        let outputs = layout.output_count() as f64;
        let parameters = self.own.cases().map(|case| case.model.parameter_count()).fold(0, usize::max);
        let jacobians = memory::busy_threads(spec) * 3.0 * NUMBER * outputs * parameters as f64;
        let bytes = if spec.route.only_ranks() {
            scenarios as f64 * memory::for_runs(spec, outputs)
        } else {
            scenarios as f64 * memory::matrices(spec) * memory::triangles(samples, outputs) + jacobians
        };
        let cure = "use fewer samples, candidates or threads";
        Demand { bytes, for_inversion: Some(0.0), samples: scenarios * samples, cure }
    }

    fn build(self: Box<Self>, spec: &Spec, layout: &Layout, _: &mut Notes) -> Result<Vec<Box<dyn Forward>>> {
        self.own.cases().map(|case| self.simulator(case, spec, layout)).collect()
    }
}

impl OwnModels {
    fn simulator(&self, case: &OwnCase, spec: &Spec, layout: &Layout) -> Result<Box<dyn Forward>> {
        self.check_sizes(case, spec, layout)?;
        let parameters = case.model.parameter_count();
        let system = self.mesh().map(|mesh| System::direct(mesh.dimension(), parameters as f64));
        let work = work::of_linearizing(system, parameters, layout.reading_count(), spec.sampling.solves_for_a_point());
        let draws = Draws::new(spec, layout)?;
        let lists_parameters =
            self.space.is_none() && spec.route.has_grams() && spec.assessing.parameters != Some(false);
        let fitting = MOST_KEPT_NUMBERS / (parameters * layout.output_count() * self.own.cases().count());
        Ok(Box::new(Simulator {
            model: case.model.clone(),
            prior: case.prior.clone(),
            space: self.space.clone(),
            fingerprint: case.fingerprint(&draws)?,
            draws,
            cost: Cost { most_samples: MOST_OWN_SAMPLES, ..Cost::of(work) },
            prior_description: format!("a prior on {parameters} parameters"),
            velocity: None,
            in_time: None,
            steady: None,
            unknowns: Vec::new(),
            needs_check: self.own.is_checked && !spec.route.only_ranks(),
            redraws: self.own.redraws,
            parameters: if lists_parameters { Some(self.parameters(case)) } else { None },
            jacobians: KeptJacobians::new(if lists_parameters { fitting.min(FIRST_SAMPLES) } else { 0 }),
        }))
    }

    fn parameters(&self, case: &OwnCase) -> Parameters {
        let count = case.model.parameter_count();
        let names = self.own.parameter_names.clone().filter(|names| names.len() == count);
        match &case.named {
            Some(prior) => Parameters::of_named(prior, names),
            None => Parameters::new(names.unwrap_or_else(|| numbered(count)), vec![None; count]),
        }
    }

    fn check_sizes(&self, case: &OwnCase, spec: &Spec, layout: &Layout) -> Result<()> {
        let parameters = case.model.parameter_count();
        let outputs = case.model.reading_count();
        let means = case.prior.mean().len();
        let vertices = self.space.as_ref().map_or(parameters, |space| space.unknowns());
        let names = self.own.parameter_names.as_ref().map_or(0, Vec::len);
        let lacks_names = names != 0 && names != self.own.base.model.parameter_count();
        let wanted = format!("the candidates' {}, then {} forecasts", layout.reading_count(), layout.forecasts.len());
        spec.source.forbid(&[
            (parameters == 0, "model", "has no parameters"),
            (lacks_names, "model", &format!("has {parameters} parameters, but {names} names for them")),
            (means != parameters, "prior", &format!("has {means} parameters, but the model has {parameters}")),
            (
                vertices != parameters,
                "mesh",
                &format!("has {vertices} vertices, but the model has {parameters} parameters"),
            ),
            (
                outputs != layout.output_count(),
                "model",
                &format!("has {outputs} readings; give one for each of {wanted}"),
            ),
        ])
    }
}
