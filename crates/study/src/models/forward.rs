//! The one trait behind which every source of samples stands.

use std::path::PathBuf;

use eig::Runs;

use super::parameters::{JacobianVisitor, Parameters};
use super::simulator::Simulator;
use crate::error::Result;
use crate::needs::Offers;
use crate::plan::work::Cost;
use crate::samples::{Order, Receiver, Workers};

/// One scenario's model and prior, as a source of samples.
pub trait Forward: Send + Sync {
    fn offers(&self) -> Offers;

    /// How many samples there are, or `None` if there is no end to them.
    fn sample_count(&self) -> Option<usize>;

    /// What one more sample costs.
    fn cost(&self) -> Cost;

    /// Hands each sample of `order` to `receive`, in order, on every member of the team.
    fn samples(&self, workers: Workers<'_>, order: &Order<'_>, receive: Receiver<'_>) -> Result<()>;

    /// Tries the model out cheaply, and gives a line on it.
    fn try_out(&self) -> Result<String>;

    /// Refuses a model that contradicts itself.
    fn verify(&self) -> Result<()> {
        Ok(())
    }

    /// The readings and the forecasts at the prior mean, or their means over a table of runs. A Jacobian tells neither.
    fn typical_outputs(&self) -> Result<Option<Vec<f64>>> {
        Ok(None)
    }

    /// The model itself, if it can be run.
    fn simulator(&self) -> Option<&Simulator> {
        None
    }

    /// The runs, if the model is known only by a table of those.
    fn runs(&self) -> Option<&ScreenedRuns> {
        None
    }

    /// The parameters whose errors a result lists, if it can list any.
    fn parameters(&self) -> Option<&Parameters> {
        None
    }

    /// Visits up to `most` of the first samples' Jacobians, with the rows of these `readings` and then of each forecast. Only
    /// a source with [`parameters`](Self::parameters) has any.
    fn visit_jacobians(
        &self,
        _workers: Workers<'_>,
        _readings: &[usize],
        _most: usize,
        _visit: JacobianVisitor<'_>,
    ) -> Result<()> {
        Ok(())
    }

    /// How a problem file would name this model, if it comes from files that a control file can stand for.
    fn exported(&self) -> Option<Exported> {
        None
    }
}

/// The runs of an ensemble, without those that failed.
pub struct ScreenedRuns {
    pub runs: Runs,
    pub failed: usize,
}

pub enum Exported {
    Jacobian {
        path: PathBuf,
        /// Each parameter's name and standard deviation, or `None` if the prior is correlated.
        deviations: Option<Vec<(String, f64)>>,
    },
    Runs {
        path: PathBuf,
    },
}
