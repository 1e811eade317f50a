//! A simulator as a source of samples.

use super::derivatives;
use super::forward::Forward;
use super::linearizer::Linearizer;
use super::parameters::{JacobianVisitor, Parameters};
use super::simulator::Simulator;
use crate::error::{Error, Result};
use crate::needs::Offers;
use crate::plan::work::Cost;
use crate::samples::{Order, Receiver, Workers};
use crate::text::number;

/// The errors of the unknowns beside a field are means over this many samples.
const MOST_ANEW: usize = 8;

impl Forward for Simulator {
    fn offers(&self) -> Offers {
        Offers::of_simulator(self.model.is_linear())
    }

    fn sample_count(&self) -> Option<usize> {
        None
    }

    fn cost(&self) -> Cost {
        self.cost
    }

    fn samples(&self, workers: Workers<'_>, order: &Order<'_>, receive: Receiver<'_>) -> Result<()> {
        Linearizer::new(self, workers.cache)?.samples(workers, order, receive)
    }

    fn try_out(&self) -> Result<String> {
        self.verify()?;
        let values = self.typical_outputs()?.unwrap_or_default();
        let readings = &values[..self.reading_count()];
        let low = number(readings.iter().copied().fold(readings[0], f64::min));
        let high = number(readings.iter().copied().fold(readings[0], f64::max));
        let steps = self.in_time.as_ref().map_or(String::new(), |model| format!("{} steps; ", model.steps().count()));
        Ok(format!("{steps}{}; at its mean, readings from {low} to {high}", self.prior_description))
    }

    fn verify(&self) -> Result<()> {
        if self.needs_check { derivatives::check(self) } else { Ok(()) }
    }

    fn typical_outputs(&self) -> Result<Option<Vec<f64>>> {
        let outputs = self.model.evaluate(self.prior.mean());
        outputs.map(Some).map_err(|error| Error::computation(format!("at the prior mean, {error}")))
    }

    fn simulator(&self) -> Option<&Simulator> {
        Some(self)
    }

    fn parameters(&self) -> Option<&Parameters> {
        self.parameters.as_ref()
    }

    fn visit_jacobians(
        &self,
        workers: Workers<'_>,
        readings: &[usize],
        most: usize,
        visit: JacobianVisitor<'_>,
    ) -> Result<()> {
        let outputs: Vec<usize> =
            readings.iter().copied().chain(self.reading_count()..self.model.reading_count()).collect();
        let linearizer = Linearizer::new(self, workers.cache)?;
        // A built-in model is linearised again, and the user's own only where nothing was kept.
        let at_hand = if self.unknowns.is_empty() { self.jacobians.count.max(1) } else { MOST_ANEW };
        for index in 0..most.min(at_hand) {
            workers.options.stop_if_cancelled()?;
            visit(linearizer.jacobian(index, &outputs)?, &*self.prior)?;
        }
        Ok(())
    }
}
