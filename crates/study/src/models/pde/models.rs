//! The steps that build any built-in model.

use std::sync::Arc;

use fem::{Mesh, Space};
use serde_json::Value;

use super::equation::{Equation, Setting, Solver, Stepping};
use super::fingerprint::Fingerprinter;
use super::forcing::Drivers;
use super::prior::FieldPrior;
use super::{cost, probes};
use crate::error::Result;
use crate::layout::{Available, Forecasts, Layout, Outputs};
use crate::models::building::{ModelBuilder, ModelSpec, Opened};
use crate::models::forward::Forward;
use crate::models::simulator::{Draws, Simulator};
use crate::notes::Notes;
use crate::plan::memory::Demand;
use crate::plan::work::Cost;
use crate::problem::Source;
use crate::spec::Spec;
use crate::text::number;

/// The scenarios of a built-in model, which share a mesh and steps in time.
pub struct PdeModels {
    pub mesh: Mesh,
    pub stepping: Option<Stepping>,
    pub scenarios: Vec<PdeScenario>,
}

pub struct PdeScenario {
    pub source: Source,
    pub drivers: Drivers,
    pub equation: Box<dyn Equation>,
    pub prior: FieldPrior,
    /// The description of the model and the prior that the cache's keys hash.
    pub identity: Value,
}

impl Available for PdeModels {
    fn mesh(&self) -> Option<&Mesh> {
        Some(&self.mesh)
    }
}

impl ModelSpec for PdeModels {
    fn open(self: Box<Self>, spec: &Spec, notes: &mut Notes) -> Result<Opened> {
        let outputs = Outputs::list(spec, Forecasts::find(spec, None)?, &*self, notes)?;
        Ok(Opened { outputs, builder: self })
    }
}

impl ModelBuilder for PdeModels {
    fn memory(&self, spec: &Spec, layout: &Layout) -> Demand {
        Demand {
            bytes: cost::bytes(spec, layout, &self.mesh, self.stepping.as_ref()),
            samples: self.scenarios.len() * spec.sampling.first(),
            cure: "use fewer samples, candidates or threads, or a coarser mesh",
        }
    }

    fn build(self: Box<Self>, spec: &Spec, layout: &Layout, notes: &mut Notes) -> Result<Vec<Box<dyn Forward>>> {
        let shared = Shared {
            spec,
            layout,
            fingerprinter: Fingerprinter::new(spec, layout, &self.mesh),
            space: Arc::new(Space::new(self.mesh)),
            stepping: self.stepping.as_ref(),
        };
        let mut forwards: Vec<Box<dyn Forward>> = Vec::new();
        for scenario in &self.scenarios {
            forwards.push(Box::new(shared.build(scenario, notes)?));
        }
        Ok(forwards)
    }
}

/// What every scenario is built with.
struct Shared<'a> {
    spec: &'a Spec,
    layout: &'a Layout,
    space: Arc<Space>,
    stepping: Option<&'a Stepping>,
    fingerprinter: Fingerprinter,
}

impl Shared<'_> {
    fn build(&self, scenario: &PdeScenario, notes: &mut Notes) -> Result<Simulator> {
        let PdeScenario { source, drivers, equation, .. } = scenario;
        let mesh = self.space.mesh();
        let steps = self.stepping.map(|stepping| &stepping.steps);
        let mut probes = probes::of_readings(self.spec, &self.layout.candidates, steps)?;
        probes.extend(probes::of_forecasts(mesh, drivers, source, &self.layout.forecasts, steps)?);
        let forcing = drivers.forcing(&self.space, source)?;
        let setting = Setting { source, drivers, forcing: &forcing, probes: &probes, steps };
        equation.check(&setting)?;
        drivers.warn_of_slips(mesh, self.spec.end.unwrap_or(0.0), notes);

        let velocity = equation.velocity().map(|velocity| velocity.on(mesh, source, notes)).transpose()?;
        let at_rest = vec![0.0; mesh.dimension()];
        let wind = velocity.as_deref().unwrap_or(&at_rest);
        let prior = scenario.prior.build(&self.space, source, notes)?;
        let solver = equation.build(&setting, wind, &prior, notes)?;
        Ok(Simulator {
            space: Some(self.space.clone()),
            draws: Draws::new(self.spec, self.layout),
            fingerprint: Some(self.fingerprinter.of(&scenario.identity, &probes, self.stepping, wind)),
            cost: self.cost(&solver),
            prior_description: format!("prior gamma {}, delta {}", number(prior.gamma()), number(prior.delta())),
            model: solver.model,
            prior: Arc::new(prior),
            velocity,
            in_time: solver.in_time,
            needs_check: false,
            redraws: false,
        })
    }

    fn cost(&self, solver: &Solver) -> Cost {
        let mesh = self.space.mesh();
        let mut work = cost::work_of_sample(self.spec, self.layout, mesh);
        if let (Some(model), Some(stepping)) = (&solver.in_time, self.stepping) {
            work += cost::work_of_steps(self.spec, self.layout, mesh, model.steps().count(), stepping.growth);
        }
        let steps = solver.in_time.as_ref().map_or(0, |model| model.steps().count());
        Cost { run_work: Some(cost::work_of_run(mesh, steps)), ..Cost::of(work) }
    }
}
