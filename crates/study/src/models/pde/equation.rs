//! What tells one built-in model from another.

use std::sync::Arc;

use bayes::{BiLaplacian, Forcing, Model, Observation, Probe, TimeSteps};

use super::forcing::Drivers;
use super::probes::Probes;
use super::wind::Velocity;
use crate::error::Result;
use crate::models::parameters::Unknown;
use crate::models::simulator::{InTime, Steady};
use crate::notes::Notes;
use crate::problem::Source;

/// An equation with its coefficients.
pub trait Equation: Send + Sync {
    /// Whether the unknown field is the logarithm of a conductivity.
    fn is_of_log_conductivity(&self) -> bool;

    fn velocity(&self) -> Option<&Velocity>;

    /// Its own coefficients that are unknown. In the parameter, they follow those of the drivers.
    fn unknowns(&self) -> Vec<Unknown> {
        Vec::new()
    }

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

/// A way in which a model departs from its plain discretisation, where that would give a wrong answer.
#[derive(Clone, Copy)]
pub enum Correction {
    /// Growing steps start small again where a well's rate changes.
    RestartedSteps,
    LumpedStorage,
    /// The vertices at which the wind enters without a fixed value feel only the wind along the boundary.
    OpenInflow,
    /// A boundary's forecast counts what the wind carries across it.
    CarriedInflow,
}

/// An equation that is ready to be solved.
pub struct Solver {
    pub model: Arc<dyn Model + Send>,
    /// The same model, if it takes steps.
    pub in_time: Option<Arc<dyn InTime>>,
    /// The same model, if it takes none.
    pub steady: Option<Arc<dyn Steady>>,
    /// The corrections that change its samples.
    pub corrections: Vec<Correction>,
}

impl Solver {
    pub fn steady(model: impl Model + Steady + 'static) -> Self {
        let model = Arc::new(model);
        Self { model: model.clone(), in_time: None, steady: Some(model), corrections: Vec::new() }
    }

    pub fn transient(model: impl Model + InTime + 'static, corrections: Vec<Correction>) -> Self {
        let model = Arc::new(model);
        Self { model: model.clone(), in_time: Some(model), steady: None, corrections }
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
