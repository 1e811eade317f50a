//! A model that can be run, with its prior.

use std::sync::Arc;

use bayes::{Model, Noise, NoiseFamily, Prior, TimeSteps, TransientFlow, Transport};
use serde_json::Value;

use crate::error::Result;
use crate::problem::{OwnModel, Problem};

/// Right derivatives come within about 1e-7, and differences of a noisy model within this.
const LARGEST_ERROR: f64 = 1e-3;

pub struct Simulator {
    /// Its readings are the candidates', then the forecasts.
    pub model: Arc<dyn Model + Send>,
    pub prior: Arc<dyn Prior + Send>,
    /// `None` for the user's own.
    pub built_in: Option<BuiltIn>,
}

pub struct BuiltIn {
    /// The keys from which the model and the prior were made, by which the cache knows them.
    pub keys: Value,
    pub gamma: f64,
    pub delta: f64,
    /// One vector, or one for each vertex.
    pub velocity: Option<Vec<f64>>,
    pub in_time: Option<InTime>,
}

/// The same model, where it takes steps.
pub enum InTime {
    Flow(Arc<TransientFlow>),
    Transport(Arc<Transport>),
}

impl InTime {
    pub fn model(&self) -> Arc<dyn Model + Send> {
        match self {
            Self::Flow(flow) => flow.clone(),
            Self::Transport(transport) => transport.clone(),
        }
    }

    pub fn steps(&self) -> &TimeSteps {
        match self {
            Self::Flow(flow) => flow.steps(),
            Self::Transport(transport) => transport.steps(),
        }
    }

    pub fn visit_states(&self, m: &[f64], visit: &mut dyn FnMut(f64, &[f64])) -> Result<(), bayes::Error> {
        match self {
            Self::Flow(flow) => flow.visit_states(m, visit),
            Self::Transport(transport) => transport.visit_states(m, visit),
        }
    }
}

impl Simulator {
    pub fn own(
        OwnModel { model, prior, .. }: OwnModel,
        problem: &Problem,
        readings: usize,
        forecasts: usize,
    ) -> Result<Self> {
        let (parameters, outputs) = (model.parameter_count(), model.reading_count());
        let means = prior.mean().len();
        let vertices = problem.space.as_ref().map_or(parameters, |space| space.unknowns());
        problem.source.forbid(&[
            (parameters == 0, "model", "has no parameters"),
            (means != parameters, "prior", &format!("has {means} parameters, but the model has {parameters}")),
            (vertices != parameters, "mesh", &format!("has {vertices} vertices, but the model has {parameters} parameters")),
            (
                outputs != readings + forecasts,
                "model",
                &format!("has {outputs} readings; give one for each of the candidates' {readings}, then {forecasts} forecasts"),
            ),
        ])?;
        Ok(Self { model, prior, built_in: None })
    }

    pub fn in_time(&self) -> Option<&InTime> {
        self.built_in.as_ref()?.in_time.as_ref()
    }

    /// A reading in small units counts for nothing in the plain check, and may still decide a design.
    fn weighted_error(&self, point: &[f64], direction: &[f64], noise: &NoiseFamily) -> Result<f64> {
        let (theta, mut slopes) = (noise.mid_range(), vec![0.0; self.model.reading_count()]);
        self.model.linearize(point)?.apply(direction, &mut slopes)?;
        let std = |reading: usize| {
            let mut variance = [0.0];
            noise.covariances(&theta, reading, &[reading], &mut variance);
            variance[0].sqrt()
        };
        let size = |values: &dyn Fn(usize) -> f64| {
            (0..noise.reading_count()).fold(0.0, |size: f64, at| size.hypot(values(at) / std(at)))
        };
        let moved = |step: f64| {
            self.model.evaluate(&point.iter().zip(direction).map(|(x, along)| x + step * along).collect::<Vec<_>>())
        };
        let mut least = f64::MAX;
        for step in [1e-4, 1e-6, 1e-2] {
            let (ahead, behind) = (moved(step)?, moved(-step)?);
            // An error far below the noise changes nothing, however faint the signal.
            least = least.min(
                size(&|at| (ahead[at] - behind[at]) / (2.0 * step) - slopes[at]) / size(&|at| slopes[at]).max(1e-3),
            );
            if least <= LARGEST_ERROR {
                break;
            }
        }
        Ok(least)
    }

    /// Refuses a user's model or prior that contradicts itself, since every value would be wrong without a sign.
    pub fn verify(&self, problem: &Problem, noise: &NoiseFamily) -> Result<()> {
        if problem.own.as_ref().is_none_or(|own| !own.is_checked) {
            return Ok(());
        }
        let prior = bayes::check_prior(&*self.prior)?;
        let mean = self.prior.mean();
        let [first, second] = [0, 1].map(|stream| self.prior.sample(&mut bayes::stream(problem.seed(), stream)));
        let direction: Vec<f64> = first?.iter().zip(mean).map(|(draw, mean)| draw - mean).collect();
        // At the mean itself, which is often zero, wrong terms may vanish.
        let point: Vec<f64> = second?.iter().zip(mean).map(|(draw, mean)| mean + 0.3 * (draw - mean)).collect();
        let model = bayes::check_derivatives(&*self.model, &point, &direction)?;
        let errors = [
            (prior.gram, "prior", "`gram` and `apply_covariance` differ"),
            (prior.blocks, "prior", "a block of vectors and the same vectors alone give results that differ"),
            (model.jacobian, "model", "its Jacobian and differences of its values differ"),
            (
                self.weighted_error(&point, &direction, noise)?,
                "model",
                "in units of the noise, its Jacobian and differences of its values differ",
            ),
            (model.transpose, "model", "`apply_transpose` and the transpose of `apply` differ"),
            (model.hessian.unwrap_or(0.0), "model", "its Hessian and differences of its gradient differ"),
            (model.blocks, "model", "a block of vectors and the same vectors alone give results that differ"),
        ];
        match errors.into_iter().find(|(error, ..)| *error > LARGEST_ERROR) {
            Some((error, key, cause)) => {
                Err(problem.source.fail(key, format!("{cause} by a relative {error:.1e}; correct them")))
            }
            None => Ok(()),
        }
    }
}
