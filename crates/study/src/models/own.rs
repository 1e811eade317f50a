//! The user's own model and prior.

use std::fmt;
use std::sync::Arc;

use bayes::{Model, Prior};
use fem::{Mesh, Space};

use super::building::{ModelBuilder, ModelSpec, Opened};
use super::forward::Forward;
use super::simulator::{Draws, Simulator};
use crate::error::Result;
use crate::layout::{Available, Forecasts, Layout, Listing, Outputs, Reading};
use crate::needs::MOST_OWN_SAMPLES;
use crate::notes::Notes;
use crate::plan::memory::{self, Demand, NUMBER};
use crate::plan::work::{self, Cost};
use crate::spec::Spec;

#[derive(Clone)]
pub struct OwnModel {
    pub model: Arc<dyn Model + Send>,
    pub prior: Arc<dyn Prior + Send>,
    pub is_checked: bool,
    pub redraws: bool,
}

impl fmt::Debug for OwnModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("OwnModel")
            .field("parameters", &self.model.parameter_count())
            .field("readings", &self.model.reading_count())
            .finish_non_exhaustive()
    }
}

/// The one scenario of a problem with its own model.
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
        let count = self.own.model.reading_count().saturating_sub(forecasts.judged);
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
        let outputs = layout.output_count() as f64;
        let jacobians = memory::busy_threads(spec) * 3.0 * NUMBER * outputs * self.own.model.parameter_count() as f64;
        let bytes = if spec.route.only_ranks() {
            memory::for_runs(spec, outputs)
        } else {
            memory::matrices(spec) * memory::triangles(samples, outputs) + jacobians
        };
        Demand { bytes, for_inversion: Some(0.0), samples, cure: "use fewer samples, candidates or threads" }
    }

    fn build(self: Box<Self>, spec: &Spec, layout: &Layout, _: &mut Notes) -> Result<Vec<Box<dyn Forward>>> {
        self.check_sizes(spec, layout)?;
        let parameters = self.own.model.parameter_count();
        let work =
            work::of_linearizing(self.mesh(), parameters, layout.reading_count(), spec.sampling.is_at_map_points());
        Ok(vec![Box::new(Simulator {
            model: self.own.model,
            prior: self.own.prior,
            space: self.space,
            draws: Draws::new(spec, layout),
            fingerprint: None,
            cost: Cost { most_samples: MOST_OWN_SAMPLES, ..Cost::of(work) },
            prior_description: format!("a prior on {parameters} parameters"),
            velocity: None,
            in_time: None,
            needs_check: self.own.is_checked && !spec.route.only_ranks(),
            redraws: self.own.redraws,
        })])
    }
}

impl OwnModels {
    fn check_sizes(&self, spec: &Spec, layout: &Layout) -> Result<()> {
        let parameters = self.own.model.parameter_count();
        let outputs = self.own.model.reading_count();
        let means = self.own.prior.mean().len();
        let vertices = self.space.as_ref().map_or(parameters, |space| space.unknowns());
        let wanted = format!("the candidates' {}, then {} forecasts", layout.reading_count(), layout.forecasts.len());
        spec.source.forbid(&[
            (parameters == 0, "model", "has no parameters"),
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
