//! What the measured readings say of one scenario's parameter.

use std::collections::BTreeMap;
use std::sync::{Mutex, OnceLock, PoisonError};

use bayes::{Data, Linearization, MapOptions, MapPoint, MapStop, Model, Prior};
use eig::Point;

use crate::error::Result;
use crate::needs::FIRST_SAMPLES;
use crate::options::Options;

/// One inversion can afford more digits than an ensemble of them.
const LOOSEST_TOLERANCE: f64 = 1e-8;

pub struct Posterior {
    pub data: Data,
    mode: OnceLock<MapPoint>,
    /// The first draws, which the checks and the map need again.
    draws: Mutex<BTreeMap<usize, Point>>,
}

/// A model with its prior, and how closely they are fitted to data.
#[derive(Clone, Copy)]
pub struct Fitter<'a> {
    pub model: &'a dyn Model,
    pub prior: &'a dyn Prior,
    pub settings: &'a MapOptions,
}

impl Posterior {
    pub fn new(data: Data) -> Self {
        Self { data, mode: OnceLock::new(), draws: Mutex::default() }
    }

    pub fn mode(&self, fitter: Fitter<'_>, options: &Options<'_>) -> Result<&MapPoint> {
        if let Some(mode) = self.mode.get() {
            return Ok(mode);
        }
        let mode = fitter.map_point(&self.data, options)?;
        Ok(self.mode.get_or_init(|| mode))
    }

    pub fn draw(&self, fitter: Fitter<'_>, seed: u64, index: usize) -> Result<Point, eig::Error> {
        let kept = || self.draws.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(point) = kept().get(&index) {
            return Ok(point.clone());
        }
        let Fitter { model, prior, settings } = fitter;
        let point = eig::posterior_draw(model, prior, &self.data, settings.max_newton_steps, seed, index)?;
        if index < FIRST_SAMPLES {
            kept().insert(index, point.clone());
        }
        Ok(point)
    }
}

impl Fitter<'_> {
    pub fn map_point(self, data: &Data, options: &Options<'_>) -> Result<MapPoint> {
        let mut settings = self.settings.clone();
        settings.tolerance = settings.tolerance.min(LOOSEST_TOLERANCE);
        let map = bayes::find_map(&Cancellable { model: self.model, options }, self.prior, data, &settings);
        options.stop_if_cancelled()?;
        Ok(map?)
    }
}

/// The warnings that a fit to `data` earns.
pub fn cautions(map: &MapPoint, data: &Data, has_gauges: bool) -> Vec<String> {
    let mut cautions = Vec::new();
    if !map.converged {
        let cure = match map.stop {
            MapStop::StepLimit => "raise `max_newton_steps` under [utility]",
            _ => "check the data and their units",
        };
        cautions.push(format!("the MAP point did not converge; {cure}"));
    }
    if !map.is_plausible(data) {
        let signs = if has_gauges { ", and that a gaining river's flow is negative" } else { "" };
        let cure = format!("check their units and the boundary values{signs}");
        cautions.push(format!("the data are far from what the prior and the noise allow; {cure}"));
    }
    cautions
}

/// A model that fails once the observer cancels, which ends a MAP solve.
struct Cancellable<'a> {
    model: &'a dyn Model,
    options: &'a Options<'a>,
}

impl Model for Cancellable<'_> {
    fn parameter_count(&self) -> usize {
        self.model.parameter_count()
    }

    fn reading_count(&self) -> usize {
        self.model.reading_count()
    }

    fn linearize(&self, m: &[f64]) -> Result<Box<dyn Linearization + '_>, bayes::Error> {
        self.options.stop_if_cancelled().map_err(bayes::Error::model)?;
        self.model.linearize(m)
    }
}
