//! Steady advection and diffusion with a cubic reaction, whose log diffusivity is unknown.

use bayes::{AdvectionReaction, BiLaplacian, Prior};
use fem::Space;

use super::equation::{Equation, Setting, Solver};
use super::wind::Velocity;
use crate::error::Result;
use crate::models::simulator::Steady;
use crate::notes::Notes;

pub struct Reaction {
    pub velocity: Velocity,
    pub rate: f64,
}

impl Equation for Reaction {
    fn is_of_log_conductivity(&self) -> bool {
        true
    }

    fn velocity(&self) -> Option<&Velocity> {
        Some(&self.velocity)
    }

    fn check(&self, setting: &Setting<'_>) -> Result<()> {
        setting.check_anchored("")?;
        let reacts = setting.drivers.boundary_values().next().is_some_and(|value| self.rate * value != 0.0);
        setting.check_driven(reacts || setting.drivers.drive_a_flow(None))
    }

    fn build(&self, setting: &Setting<'_>, velocity: &[f64], prior: &BiLaplacian, notes: &mut Notes) -> Result<Solver> {
        let peclet = cell_peclet(setting.forcing.space(), velocity, prior.mean());
        if peclet > 1.0 {
            notes.warn(format!(
                "the cell Péclet number is {peclet:.1} at the prior mean, so the solution may oscillate; refine the mesh"
            ));
        }
        let model = AdvectionReaction::observed(setting.forcing, velocity, self.rate, setting.observation()?);
        Ok(Solver::steady(model.map_err(|error| setting.source.fail("model", error))?))
    }
}

impl Steady for AdvectionReaction {
    fn state(&self, parameter: &[f64]) -> Result<Vec<f64>, bayes::Error> {
        self.state(parameter)
    }
}

/// The largest Péclet number of any cell, where the log diffusivity is `field`.
fn cell_peclet(space: &Space, velocity: &[f64], field: &[f64]) -> f64 {
    let speed = velocity.iter().map(|component| component * component).sum::<f64>().sqrt();
    let mut largest: f64 = 0.0;
    for element in space.elements() {
        let size = element.volume().powf(1.0 / space.mesh().dimension() as f64);
        let diffusivity = field[element.vertices()[0]].exp();
        largest = largest.max(speed * size / (2.0 * diffusivity));
    }
    largest
}
