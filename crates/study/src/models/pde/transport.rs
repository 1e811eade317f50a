//! Transport in time, whose initial state is unknown.

use bayes::{BiLaplacian, TimeSteps};

use super::equation::{Equation, Setting, Solver};
use super::wind::Velocity;
use crate::error::Result;
use crate::models::simulator::InTime;
use crate::notes::Notes;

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

    fn build(&self, setting: &Setting<'_>, velocity: &[f64], _: &BiLaplacian, _: &mut Notes) -> Result<Solver> {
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
        Ok(Solver::transient(model.map_err(|error| setting.source.fail(culprit, error))?))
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
