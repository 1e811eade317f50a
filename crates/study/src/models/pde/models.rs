//! The steps that build any built-in model.

use std::sync::Arc;

use fem::{Mesh, Method, Space};

use super::cost;
use super::equation::{Correction, Solver};
use super::fingerprint::Fingerprinter;
use super::mesh::{Origin, RefinedMesh};
use super::scenario::{Ground, PdeScenario, Posed};
use super::stepping::Stepping;
use crate::error::Result;
use crate::layout::{Available, Forecasts, Layout, Outputs};
use crate::models::building::{ModelBuilder, ModelSpec, Opened};
use crate::models::forward::Forward;
use crate::models::parameters::{KeptJacobians, Parameters};
use crate::models::simulator::{Draws, Simulator};
use crate::notes::Notes;
use crate::plan::memory::Demand;
use crate::plan::solver::System;
use crate::plan::work::Cost;
use crate::spec::Spec;

/// The scenarios of a built-in model, on their mesh.
pub struct PdeModels {
    pub mesh: RefinedMesh,
    pub problem: PdeProblem,
    pub system: System,
    pub method: Method,
}

/// All of a built-in model but its mesh. The scenarios share their steps in time.
pub struct PdeProblem {
    pub stepping: Option<Stepping>,
    pub scenarios: Vec<PdeScenario>,
    /// How many times the problem's mesh is refined.
    pub refinements: usize,
}

impl PdeModels {
    /// The most solves that one run of any scenario takes once its steps have restarted, or `None` for a steady model.
    fn most_stages(&self, spec: &Spec, layout: &Layout) -> Option<usize> {
        let stepping = self.problem.stepping.as_ref()?;
        let mut most = 0;
        for scenario in &self.problem.scenarios {
            // Faults and warnings are reported when the models are built.
            let probes = scenario.probes(spec, layout, &self.mesh.mesh, Some(&stepping.steps)).unwrap_or_default();
            let steps = stepping.restarted(&scenario.drivers.changes(), &probes, &mut Notes::default());
            most = most.max(cost::stages(&steps));
        }
        Some(most)
    }
}

impl Available for PdeModels {
    fn mesh(&self) -> Option<&Mesh> {
        Some(&self.mesh.mesh)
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
        let stages = self.most_stages(spec, layout);
        Demand {
            bytes: cost::bytes(spec, layout, self.system, stages),
            for_inversion: Some(cost::bytes_of_models(spec, self.system, stages)),
            samples: self.problem.scenarios.len() * spec.sampling.first(),
            cure: "use fewer samples, candidates or threads, or a coarser mesh",
        }
    }

    fn build(self: Box<Self>, spec: &Spec, layout: &Layout, notes: &mut Notes) -> Result<Vec<Box<dyn Forward>>> {
        let RefinedMesh { mesh, origin } = self.mesh;
        let shared = Shared {
            spec,
            layout,
            fingerprinter: Fingerprinter::new(spec, layout, &mesh, &self.method),
            space: Arc::new(Space::new(mesh).with_method(self.method)),
            system: self.system,
            origin,
            stepping: self.problem.stepping.as_ref(),
        };
        let mut forwards: Vec<Box<dyn Forward>> = Vec::new();
        for scenario in &self.problem.scenarios {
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
    system: System,
    origin: Origin,
    stepping: Option<&'a Stepping>,
    fingerprinter: Fingerprinter,
}

impl Shared<'_> {
    fn build(&self, scenario: &PdeScenario, notes: &mut Notes) -> Result<Simulator> {
        let PdeScenario { source, drivers, equation, identity, .. } = scenario;
        let mesh = self.space.mesh();
        let stated_steps = self.stepping.map(|stepping| &stepping.steps);
        let probes = scenario.probes(self.spec, self.layout, mesh, stated_steps)?;
        let steps = self.stepping.map(|stepping| stepping.restarted(&drivers.changes(), &probes, notes));
        let velocity =
            equation.velocity().map(|velocity| velocity.on(mesh, &self.origin, source, notes)).transpose()?;
        let ground = Ground {
            space: &self.space,
            steps: steps.as_ref(),
            probes: &probes,
            readings: self.layout.reading_count(),
            velocity: velocity.as_deref(),
        };
        let Posed { mut solver, prior, prior_description } = scenario.pose(&ground, notes)?;
        if steps.as_ref() != stated_steps {
            solver.corrections.push(Correction::RestartedSteps);
        }
        let at_rest = vec![0.0; mesh.dimension()];
        let wind = velocity.as_deref().unwrap_or(&at_rest);
        let draws = Draws::new(self.spec, self.layout)?;
        let fingerprint = self.fingerprinter.of(identity, &probes, self.stepping, wind, &solver.corrections);
        let unknowns = scenario.unknowns();
        Ok(Simulator {
            space: Some(self.space.clone()),
            fingerprint: Some(draws.with_data(fingerprint)),
            draws,
            cost: self.cost(&solver),
            prior_description,
            model: solver.model,
            prior,
            velocity,
            in_time: solver.in_time,
            steady: solver.steady,
            needs_check: false,
            redraws: false,
            parameters: Parameters::beside_field(mesh.vertex_count(), &unknowns),
            unknowns,
            jacobians: KeptJacobians::new(0),
        })
    }

    fn cost(&self, solver: &Solver) -> Cost {
        let mut work = cost::work_of_sample(self.spec, self.layout, self.system);
        let steps = solver.in_time.as_ref().map_or(0, |model| cost::stages(model.steps()));
        if let Some(stepping) = self.stepping {
            work += cost::work_of_steps(self.spec, self.layout, self.system, steps, stepping.growth);
        }
        Cost { run_work: Some(cost::work_of_run(self.system, steps)), ..Cost::of(work) }
    }
}
