//! How a kind of model goes from its description to its sources of samples. Nothing costly is built before the memory
//! is known to suffice.

use super::forward::Forward;
use crate::error::Result;
use crate::layout::{Layout, Outputs};
use crate::notes::Notes;
use crate::plan::memory::Demand;
use crate::spec::Spec;

/// The typed description of every scenario's model and prior.
pub trait ModelSpec {
    /// Finds out which readings and forecasts the problem asks of the models.
    fn open(self: Box<Self>, spec: &Spec, notes: &mut Notes) -> Result<Opened>;
}

pub struct Opened {
    pub outputs: Outputs,
    pub builder: Box<dyn ModelBuilder>,
}

/// Models that have been matched to the problem, and are not yet built.
pub trait ModelBuilder {
    /// What the models and their first samples will take.
    fn memory(&self, spec: &Spec, layout: &Layout) -> Demand;

    /// Builds the source of each scenario's samples.
    fn build(self: Box<Self>, spec: &Spec, layout: &Layout, notes: &mut Notes) -> Result<Vec<Box<dyn Forward>>>;
}
