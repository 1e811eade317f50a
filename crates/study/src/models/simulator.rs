//! A model that can be run, with its prior.

use std::sync::Arc;

use bayes::{MapOptions, Model, NoiseFamily, Prior, TimeSteps};
use blake3::Hash;
use eig::Point;
use fem::Space;
use serde_json::json;

use super::parameters::{KeptJacobians, Parameters, Unknown};
use super::posterior::{Fitter, Posterior};
use crate::choices::Linearize;
use crate::error::{Error, Result};
use crate::layout::Layout;
use crate::options::Options;
use crate::plan::work::Cost;
use crate::problem::Source;
use crate::samples::cache;
use crate::spec::{MAX_SAMPLES, Spec};

const MOST_REDRAWS: usize = 20;

pub struct Simulator {
    /// The model gives the candidates' readings, and then the forecasts.
    pub model: Arc<dyn Model + Send>,
    pub prior: Arc<dyn Prior + Send>,
    /// The space on which the parameter is a field, if it is one.
    pub space: Option<Arc<Space>>,
    pub draws: Draws,
    /// A hash of all that a point of linearisation depends on but its index. Only with one are samples cached.
    pub fingerprint: Option<Hash>,
    pub cost: Cost,
    /// A few words on the prior.
    pub prior_description: String,
    /// The velocity, as one vector or as one for each vertex.
    pub velocity: Option<Vec<f64>>,
    pub in_time: Option<Arc<dyn InTime>>,
    pub steady: Option<Arc<dyn Steady>>,
    /// The numbers that follow a built-in model's field in its parameter.
    pub unknowns: Vec<Unknown>,
    /// Whether the derivatives must be checked before a study relies on them.
    pub needs_check: bool,
    /// Whether a draw at which the model is unsolvable gives way to another.
    pub redraws: bool,
    /// The parameters whose errors a result lists. A field on a mesh gets a map instead.
    pub parameters: Option<Parameters>,
    pub jacobians: KeptJacobians,
}

/// What the problem says about the points at which any model is linearised.
pub struct Draws {
    pub source: Source,
    pub seed: u64,
    pub linearize: Linearize,
    pub map_options: MapOptions,
    /// The noise on the candidates' readings.
    pub noise: Arc<NoiseFamily>,
    /// What the measured readings say, if there are any.
    pub posterior: Option<Posterior>,
    /// Whether the points follow that posterior. Those of a linear model need not.
    follow_data: bool,
}

/// A model that takes steps in time.
pub trait InTime: Send + Sync {
    fn steps(&self) -> &TimeSteps;

    /// Calls `visit` with the time and the state at the start and after each step.
    fn visit_states(&self, parameter: &[f64], visit: &mut dyn FnMut(f64, &[f64])) -> Result<(), bayes::Error>;
}

/// A built-in model that takes no steps.
pub trait Steady: Send + Sync {
    /// The state at each vertex.
    fn state(&self, parameter: &[f64]) -> Result<Vec<f64>, bayes::Error>;
}

impl Draws {
    pub fn new(spec: &Spec, layout: &Layout) -> Result<Self> {
        let sampling = &spec.sampling;
        let has_data = !layout.measured.is_empty();
        Ok(Self {
            source: spec.source.clone(),
            seed: spec.seed,
            linearize: sampling.linearize,
            map_options: sampling.map_options.clone(),
            noise: layout.uncertainty.noise().clone(),
            posterior: if has_data { Some(Posterior::new(layout.data(&layout.measured)?)) } else { None },
            follow_data: !spec.offers.is_linear,
        })
    }

    /// The posterior, if the points of linearisation follow it.
    pub fn followed_posterior(&self) -> Option<&Posterior> {
        self.posterior.as_ref().filter(|_| self.follow_data)
    }

    /// A model's `fingerprint`, with the data that its points follow.
    pub fn with_data(&self, fingerprint: Hash) -> Hash {
        let Some(Posterior { data, .. }) = self.followed_posterior() else { return fingerprint };
        cache::key(json!({
            "model": fingerprint.to_string(),
            "readings": data.noise().readings(),
            "values": data.values(),
            "noise": self.noise.fingerprint(),
            "fit": [json!(self.map_options.tolerance), json!(self.map_options.max_newton_steps)],
        }))
    }
}

impl Simulator {
    /// The relative error that an iterative solver leaves in the samples, if one computes them.
    pub fn tolerance(&self) -> Option<f64> {
        self.space.as_ref()?.method().tolerance()
    }
    /// The number of the candidates' readings, which are the model's first outputs.
    pub fn reading_count(&self) -> usize {
        bayes::Noise::reading_count(&*self.draws.noise)
    }

    pub fn fitter(&self) -> Fitter<'_> {
        Fitter { model: &*self.model, prior: &*self.prior, settings: &self.draws.map_options }
    }

    /// The draw that has this number: from the prior or, where the points follow data, from the posterior.
    pub fn drawn_point(&self, index: usize) -> Result<Point, bayes::Error> {
        let Some(posterior) = self.draws.followed_posterior() else {
            return Ok(Point::new(self.prior.sample(&mut bayes::stream(self.draws.seed, index as u64))?));
        };
        posterior.draw(self.fitter(), self.draws.seed, index).map_err(|error| match error {
            eig::Error::Bayes(cause) => cause,
            other => bayes::Error::model(other),
        })
    }

    pub fn draw(&self, index: usize) -> Result<Vec<f64>, bayes::Error> {
        Ok(self.drawn_point(index)?.parameter)
    }

    /// The likeliest parameter: the prior mean or, given data, their MAP point.
    pub fn centre(&self, options: &Options<'_>) -> Result<&[f64]> {
        match &self.draws.posterior {
            Some(posterior) => Ok(&posterior.mode(self.fitter(), options)?.point),
            None => Ok(self.prior.mean()),
        }
    }

    /// The model's outputs at the draw that has this number. A run that gives no finite numbers counts as unsolvable.
    pub fn run(&self, index: usize) -> Result<Vec<f64>, bayes::Error> {
        let outputs = self.model.evaluate(&self.draw(index)?)?;
        if outputs.len() != self.model.reading_count() {
            let expected = self.model.reading_count();
            return Err(bayes::Error::model(format!("it gave {} readings, and not {expected}", outputs.len())));
        }
        if !outputs.iter().all(|output| output.is_finite()) {
            return Err(bayes::Error::unsolvable("it gave NaN or infinity"));
        }
        Ok(outputs)
    }

    /// Calls `attempt` with the number of a sample's draw. Where the problem allows it, a draw that is unsolvable gives way
    /// to one that no other sample can have.
    pub fn with_redraws<T>(&self, index: usize, attempt: impl Fn(usize) -> Result<T>) -> Result<T> {
        let redraws = if self.redraws { MOST_REDRAWS } else { 0 };
        let mut result = attempt(index);
        for number in 1..=redraws {
            if !is_unsolvable(&result) {
                break;
            }
            result = attempt(index + 2 * number * MAX_SAMPLES);
        }
        result
    }
}

fn is_unsolvable<T>(result: &Result<T>) -> bool {
    matches!(result, Err(Error::Sample { source: eig::Error::Bayes(bayes::Error::Unsolvable { .. }), .. }))
}
