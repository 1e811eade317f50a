//! One criterion on an ensemble's roots, and the value of one design.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use bayes::Noise;
use bayes::dense::Update;

use super::Records;
use super::posterior::{Contribution, Posterior, Target};
use super::sensor_rows::SensorRows;
use super::whitening::Whitening;
use crate::{Error, Sensors};

/// The installed sensors stay absorbed for this many values of `θ`. A search under independent noise needs two.
const KEPT_STARTS: usize = 2;

/// Absorbing the installed sensors ahead of any design pays from this many rows on.
const FEWEST_INSTALLED_ROWS: usize = 32;

/// Evaluates one criterion from square roots. Its results are sums over samples, not yet scaled to a mean.
pub(crate) struct RootEvaluator<'a> {
    pub records: Arc<Records<'a>>,
    noise: &'a dyn Noise,
    sensors: Arc<Sensors>,
    pub(super) target: Target,
    /// The sensors that are absorbed ahead of any design, in rising order.
    installed: Vec<usize>,
    /// The starts at the last few values of `θ`, with the newest first.
    kept_starts: Mutex<VecDeque<KeptStarts>>,
}

/// Each sample's [`Start`] at one `θ`.
struct KeptStarts {
    theta: Vec<f64>,
    starts: Arc<[Start]>,
}

/// One sample with the installed sensors absorbed, from which any design that has them all can go on.
pub(super) struct Start {
    /// The update that takes a row to the new unknowns.
    pub update: Update,
    posterior: Posterior,
    /// Every sensor's rows in the new unknowns, once they have been asked for, or `None` if the noise is singular.
    pub sensor_rows: OnceLock<Option<SensorRows>>,
}

/// A design, divided into the sensors that are absorbed already and the others.
pub(super) struct SplitDesign {
    /// Each sample's start, or `None` if the design has to start from the prior.
    starts: Option<Arc<[Start]>>,
    /// The sensors that are still to absorb.
    pub others: Vec<usize>,
}

impl SplitDesign {
    pub fn start(&self, sample: usize) -> Option<&Start> {
        self.starts.as_ref().map(|starts| &starts[sample])
    }
}

/// One sample, conditioned on a design.
pub(super) struct Conditioned {
    pub posterior: Posterior,
    /// The update that takes a row to the posterior's unknowns, from those of the start if there was one.
    pub update: Update,
}

impl<'a> RootEvaluator<'a> {
    /// Makes an evaluator that expects most designs to hold the sensors `installed`, which must be in rising order.
    pub fn new(
        records: Arc<Records<'a>>,
        noise: &'a dyn Noise,
        sensors: Arc<Sensors>,
        target: Target,
        installed: &[usize],
    ) -> Self {
        let pays = noise.is_independent() && installed.len() * records.most_rows >= FEWEST_INSTALLED_ROWS;
        let installed = if pays { installed.to_vec() } else { Vec::new() };
        Self { records, noise, sensors, target, installed, kept_starts: Mutex::default() }
    }

    /// Returns each sample's contribution to the value of `design`.
    pub fn contributions(&self, design: &[usize], theta: &[f64]) -> Result<Vec<Contribution>, Error> {
        let split = self.split(design, theta)?;
        let others = self.whitening(theta).for_design(&split.others)?;
        let mut contributions = Vec::with_capacity(self.records.roots.len());
        for sample in 0..self.records.roots.len() {
            let conditioned = self.condition(sample, split.start(sample), others.rows(sample)?);
            contributions.push(self.target.contribution(&conditioned.posterior));
        }
        Ok(contributions)
    }

    pub(super) fn whitening<'b>(&'b self, theta: &'b [f64]) -> Whitening<'b> {
        Whitening { records: &self.records, noise: self.noise_of_rows(), sensors: &self.sensors, theta }
    }

    pub fn noise_of_rows(&self) -> &dyn Noise {
        self.records.noise_of_rows(self.noise)
    }

    /// Takes the installed sensors out of `design`, if it has them all.
    pub(super) fn split(&self, design: &[usize], theta: &[f64]) -> Result<SplitDesign, Error> {
        let others: Vec<usize> =
            design.iter().copied().filter(|sensor| self.installed.binary_search(sensor).is_err()).collect();
        let has_all_installed = others.len() + self.installed.len() == design.len();
        if self.installed.is_empty() || !has_all_installed {
            return Ok(SplitDesign { starts: None, others: design.to_vec() });
        }
        Ok(SplitDesign { starts: Some(self.starts_at(theta)?), others })
    }

    /// Returns each sample's start at `theta`, which is computed unless it was kept.
    fn starts_at(&self, theta: &[f64]) -> Result<Arc<[Start]>, Error> {
        // The lock is held throughout, so that other threads wait for the result and do not repeat it.
        let mut kept = self.kept_starts.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = kept.iter().find(|known| known.theta == theta) {
            return Ok(known.starts.clone());
        }
        let installed = self.whitening(theta).for_design(&self.installed)?;
        let mut starts = Vec::with_capacity(self.records.roots.len());
        for sample in 0..self.records.roots.len() {
            let Conditioned { posterior, update } = self.condition(sample, None, installed.rows(sample)?);
            starts.push(Start { update, posterior, sensor_rows: OnceLock::new() });
        }
        let starts: Arc<[Start]> = starts.into();
        kept.push_front(KeptStarts { theta: theta.to_vec(), starts: starts.clone() });
        kept.truncate(KEPT_STARTS);
        Ok(starts)
    }

    /// Conditions one sample on the whitened `rows`, going on from `start` or else from the prior.
    pub(super) fn condition(&self, sample: usize, start: Option<&Start>, mut rows: Vec<f64>) -> Conditioned {
        let mut posterior = match start {
            Some(start) => {
                start.update.apply(&mut rows);
                start.posterior.clone()
            }
            None => self.target.prior(&self.records.roots[sample]),
        };
        let update = posterior.absorb(rows);
        Conditioned { posterior, update }
    }
}
