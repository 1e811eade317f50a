//! Transport in time, whose initial state is unknown.

use bayes::{BiLaplacian, Scheme, TimeSteps};

use super::equation::{Correction, Equation, Setting, Solver};
use super::stepping::{warn_of_early_inflow, warn_of_first_steps};
use super::wind::Velocity;
use crate::error::Result;
use crate::models::simulator::InTime;
use crate::notes::Notes;
use crate::text::number;

const OPEN_INFLOW: &str = "the wind enters through a boundary that has no `value`, so it brings in the concentration at \
                           that boundary; if what comes in is clean, give the boundary `{ value = 0.0 }`";

pub struct Transport {
    pub velocity: Option<Velocity>,
    pub diffusivity: f64,
    pub decay: f64,
}

impl Equation for Transport {
    fn is_of_log_conductivity(&self) -> bool {
        false
    }

    fn velocity(&self) -> Option<&Velocity> {
        self.velocity.as_ref()
    }

    fn check(&self, _: &Setting<'_>) -> Result<()> {
        Ok(())
    }

    fn build(&self, setting: &Setting<'_>, velocity: &[f64], prior: &BiLaplacian, notes: &mut Notes) -> Result<Solver> {
        let steps = setting.steps.expect("transport is refused without steps");
        let culprit = if self.diffusivity < 0.0 {
            "model.diffusivity"
        } else if self.decay < 0.0 {
            "model.decay"
        } else {
            "model"
        };
        let model =
            bayes::Transport::new(setting.forcing, velocity, self.diffusivity, self.decay, steps, setting.probes);
        let model = model.map_err(|error| setting.source.fail(culprit, error))?;

        warn_of_first_steps(model.steps(), &setting.drivers.changes(), setting.probes, notes);
        if setting.drivers.boundary_values().next().is_some() {
            warn_of_early_inflow(model.steps(), setting.probes, notes);
        }
        if steps.scheme() == Scheme::Euler {
            self.warn_of_smearing(setting, model.steps(), velocity, prior, notes);
        }
        let mut corrections = Vec::new();
        if model.has_open_inflow() {
            notes.assume(OPEN_INFLOW);
            corrections.push(Correction::OpenInflow);
        }
        Ok(Solver::transient(model, corrections))
    }
}

impl Transport {
    /// Backward Euler adds a diffusivity of `v² Δt/2` along the wind. That earns a warning if it outweighs the stated one,
    /// and also flattens the prior's field by the last time that is read.
    fn warn_of_smearing(
        &self,
        setting: &Setting<'_>,
        steps: &TimeSteps,
        velocity: &[f64],
        prior: &BiLaplacian,
        notes: &mut Notes,
    ) {
        let last = setting.probes.iter().map(|&(_, time)| time).fold(0.0, f64::max);
        let taken = steps.times().windows(2).take_while(|ends| ends[0] < last);
        let mean_step = taken.map(|ends| (ends[1] - ends[0]) * (ends[1].min(last) - ends[0]) / last).sum::<f64>();
        let vectors = velocity.len() / setting.forcing.space().mesh().dimension();
        let squared_speed = velocity.iter().map(|component| component * component).sum::<f64>() / vectors as f64;
        let added = squared_speed * mean_step / 2.0;
        // A diffusivity `κ` smooths the field over `√(2κt)`, and the field varies over `√(γ/δ)`.
        let flattens = 2.0 * added * last > 0.1 * prior.gamma() / prior.delta();
        if added > self.diffusivity && flattens {
            notes.warn(format!(
                "the backward Euler steps add a numerical diffusivity of about {}, which outweighs `diffusivity`; \
                 under [time], set `scheme = \"second-order\"`, or take shorter steps",
                number(added)
            ));
        }
    }
}

impl InTime for bayes::Transport {
    fn steps(&self) -> &TimeSteps {
        self.steps()
    }

    fn visit_states(&self, parameter: &[f64], visit: &mut dyn FnMut(f64, &[f64])) -> Result<(), bayes::Error> {
        self.visit_states(parameter, visit)
    }
}
