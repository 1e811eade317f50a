//! A model that can be run, with its prior.

use std::sync::Arc;

use bayes::{MapOptions, Model, NoiseFamily, Prior, TimeSteps};
use blake3::Hash;
use fem::Space;

use crate::choices::Linearize;
use crate::error::{Error, Result};
use crate::layout::Layout;
use crate::plan::work::Cost;
use crate::problem::Source;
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
    /// Whether the derivatives must be checked before a study relies on them.
    pub needs_check: bool,
    /// Whether a draw at which the model is unsolvable gives way to another.
    pub redraws: bool,
}

/// What the problem says about the points at which any model is linearised.
pub struct Draws {
    pub source: Source,
    pub seed: u64,
    pub linearize: Linearize,
    pub map_options: MapOptions,
    /// The noise on the candidates' readings.
    pub noise: Arc<NoiseFamily>,
}

/// A model that takes steps in time.
pub trait InTime: Send + Sync {
    fn steps(&self) -> &TimeSteps;

    /// Calls `visit` with the time and the state at the start and after each step.
    fn visit_states(&self, parameter: &[f64], visit: &mut dyn FnMut(f64, &[f64])) -> Result<(), bayes::Error>;
}

impl Draws {
    pub fn new(spec: &Spec, layout: &Layout) -> Self {
        let sampling = &spec.sampling;
        Self {
            source: spec.source.clone(),
            seed: spec.seed,
            linearize: sampling.linearize,
            map_options: sampling.map_options.clone(),
            noise: layout.uncertainty.noise().clone(),
        }
    }
}

impl Simulator {
    /// The number of the candidates' readings, which are the model's first outputs.
    pub fn reading_count(&self) -> usize {
        bayes::Noise::reading_count(&*self.draws.noise)
    }

    /// The draw from the prior that has this number.
    pub fn draw(&self, index: usize) -> Result<Vec<f64>, bayes::Error> {
        self.prior.sample(&mut bayes::stream(self.draws.seed, index as u64))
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
