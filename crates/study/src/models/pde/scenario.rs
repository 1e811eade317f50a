//! One scenario of a built-in model, and how it is posed on a mesh and on steps in time.

use std::sync::Arc;

use bayes::{Forcing, JointPrior, Prior, TimeSteps};
use fem::{Mesh, Space};
use serde_json::Value;

use super::equation::{Correction, Equation, Setting, Solver};
use super::forcing::{Condition, Drivers};
use super::prior::FieldPrior;
use super::probes::{self, Probes};
use crate::error::Result;
use crate::layout::Layout;
use crate::models::parameters::Unknown;
use crate::notes::Notes;
use crate::problem::Source;
use crate::spec::Spec;
use crate::text::number;

pub struct PdeScenario {
    pub source: Source,
    pub drivers: Drivers,
    pub equation: Box<dyn Equation>,
    pub prior: FieldPrior,
    /// The description of the model and the prior that the cache's keys hash.
    pub identity: Value,
}

/// What a scenario is posed on.
pub struct Ground<'a> {
    pub space: &'a Arc<Space>,
    /// The steps in time, or `None` for a steady model.
    pub steps: Option<&'a TimeSteps>,
    pub probes: &'a Probes,
    /// How many of the probes are the candidates' readings.
    pub readings: usize,
    /// The equation's velocity, as one vector or as one for each vertex of the space.
    pub velocity: Option<&'a [f64]>,
}

/// A scenario's model and prior.
pub struct Posed {
    pub solver: Solver,
    /// The prior on the field, and then on each of the scenario's unknowns less its mean.
    pub prior: Arc<dyn Prior + Send>,
    pub prior_description: String,
}

impl PdeScenario {
    /// What the model reads: the candidates' readings, and then the forecasts.
    pub fn probes(&self, spec: &Spec, layout: &Layout, mesh: &Mesh, steps: Option<&TimeSteps>) -> Result<Probes> {
        let mut probes = probes::of_readings(spec, &layout.candidates, steps)?;
        probes.extend(probes::of_forecasts(mesh, &self.source, &layout.forecasts, steps)?);
        Ok(probes)
    }

    pub fn pose(&self, ground: &Ground<'_>, notes: &mut Notes) -> Result<Posed> {
        let Self { source, drivers, equation, .. } = self;
        let Ground { space, steps, probes, readings, velocity } = *ground;
        let mut forcing = drivers.forcing(space, source)?;
        if let Some(velocity) = velocity {
            forcing = forcing.carried_by(velocity).map_err(|error| source.fail("model", error))?;
        }
        probes::check_inflows(&forcing, source, probes, readings)?;
        let setting = Setting { source, drivers, forcing: &forcing, probes, steps };
        equation.check(&setting)?;
        drivers.warn_of_slips(space.mesh(), steps.map_or(0.0, |steps| steps.times()[steps.count()]), notes);

        let at_rest = vec![0.0; space.mesh().dimension()];
        let prior = self.prior.build(space, source, notes)?;
        let mut solver = equation.build(&setting, velocity.unwrap_or(&at_rest), &prior, notes)?;
        if self.wind_changes_samples(&forcing, probes, &solver) {
            solver.corrections.push(Correction::CarriedInflow);
        }
        let prior_description = format!("prior gamma {}, delta {}", number(prior.gamma()), number(prior.delta()));
        let deviations: Vec<f64> = self.unknowns().iter().map(|unknown| unknown.std).collect();
        let prior: Arc<dyn Prior + Send> = if deviations.is_empty() {
            Arc::new(prior)
        } else {
            let joint = JointPrior::new(prior, &vec![0.0; deviations.len()], &deviations);
            Arc::new(joint.map_err(|error| source.fail("model", error))?)
        };
        Ok(Posed { solver, prior, prior_description })
    }

    /// The numbers that are unknown beside the field, in the order in which they follow it in the parameter.
    pub fn unknowns(&self) -> Vec<Unknown> {
        let of_drivers = self.drivers.unknowns.iter().map(|(_, unknown)| unknown.clone());
        of_drivers.chain(self.equation.unknowns()).collect()
    }

    /// Whether what the wind carries through a forecast's boundary depends on the field. Through a fixed boundary it does
    /// only within the first step.
    fn wind_changes_samples(&self, forcing: &Forcing, probes: &Probes, solver: &Solver) -> bool {
        let first_end = solver.in_time.as_ref().map_or(0.0, |model| model.steps().times()[1]);
        probes.iter().any(|(probe, time)| {
            probes::boundaries(probe).iter().any(|name| {
                let is_fixed = matches!(self.drivers.boundaries.get(name), Some(Condition::Fixed { .. }));
                (!is_fixed || *time < first_end) && forcing.is_crossed(name).unwrap_or(false)
            })
        })
    }
}
