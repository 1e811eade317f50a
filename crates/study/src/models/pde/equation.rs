//! What tells one built-in model from another.

use std::sync::Arc;

use bayes::{BiLaplacian, Forcing, Model, Observation, Probe, TimeSteps};
use serde_json::Value;

use super::forcing::Drivers;
use super::probes::Probes;
use super::wind::Velocity;
use crate::error::Result;
use crate::models::simulator::InTime;
use crate::notes::Notes;
use crate::problem::Source;

/// An equation with its coefficients.
pub trait Equation {
    /// Whether the unknown field is the logarithm of a conductivity.
    fn is_of_log_conductivity(&self) -> bool;

    fn velocity(&self) -> Option<&Velocity>;

    /// Refuses a setting in which the equation has no solution, or none that tells of the field.
    fn check(&self, setting: &Setting<'_>) -> Result<()>;

    /// Builds the model. `velocity` is the equation's own, as one vector or as one for each vertex.
    fn build(&self, setting: &Setting<'_>, velocity: &[f64], prior: &BiLaplacian, notes: &mut Notes) -> Result<Solver>;
}

/// What every equation is posed with.
pub struct Setting<'a> {
    pub source: &'a Source,
    pub drivers: &'a Drivers,
    pub forcing: &'a Forcing,
    pub probes: &'a Probes,
    /// The steps in time, or `None` for a steady model.
    pub steps: Option<&'a TimeSteps>,
}

/// A model's steps in time.
pub struct Stepping {
    pub steps: TimeSteps,
    /// The ratio of each step to the one before.
    pub growth: f64,
    /// The description of the steps that the cache's keys hash.
    pub identity: Value,
}

/// An equation that is ready to be solved.
pub struct Solver {
    pub model: Arc<dyn Model + Send>,
    /// The same model, if it takes steps.
    pub in_time: Option<Arc<dyn InTime>>,
}

impl Solver {
    pub fn steady(model: impl Model + Send + 'static) -> Self {
        Self { model: Arc::new(model), in_time: None }
    }

    pub fn transient(model: impl Model + InTime + 'static) -> Self {
        let model = Arc::new(model);
        Self { model: model.clone(), in_time: Some(model) }
    }
}

impl Setting<'_> {
    /// The probes of a steady model.
    pub fn observation(&self) -> Result<Observation> {
        let probes: Vec<Probe> = self.probes.iter().map(|(probe, _)| probe.clone()).collect();
        Observation::new(self.forcing, &probes).map_err(|error| self.source.fail("model", error))
    }

    /// Refuses a steady state that no boundary holds in place. `other_cure` ends the message.
    pub fn check_anchored(&self, other_cure: &str) -> Result<()> {
        match self.forcing.dirichlet() {
            Ok(_) => Ok(()),
            Err(error) => Err(self.source.fail("model.boundary", format!("{error}{other_cure}"))),
        }
    }

    /// Refuses a state that is the same everywhere, unless the field itself is read.
    pub fn check_driven(&self, is_driven: bool) -> Result<()> {
        if is_driven || self.probes.iter().any(|(probe, _)| matches!(probe, Probe::Field(_))) {
            return Ok(());
        }
        let cure = "fix two different values, or add a flux or a source";
        Err(self
            .source
            .fail("model.boundary", format!("nothing drives a flow, so no reading depends on the field; {cure}")))
    }
}
