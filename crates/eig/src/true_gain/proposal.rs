//! A proposal for the posterior that follows the model's curvature, with a density that is known exactly.
//!
//! At a MAP point, the readings see a few *informed* directions of the prior and not the rest. A draw takes the rest from
//! the prior. That moves the readings at second order, often by far more than precise noise allows; so the informed part is
//! then drawn around the values that a few Gauss-Newton steps find for that rest. Any such rule gives a valid proposal,
//! as long as it depends on the rest alone.

use bayes::dense::{self, add_scaled, columns, dot, product};
use bayes::{Data, Model, Prior};
use rand::Rng;
use rand::seq::IndexedRandom;

use crate::Error;

/// A direction with a smaller eigenvalue is left to the prior.
const LEAST_INFORMED: f64 = 1e-3;

/// The proposal is a mixture. Each part has a share, and is as wide as if the readings were this many times as noisy: slopes
/// vary from draw to draw, and a posterior's tails can reach as far as the prior's.
const PARTS: [(f64, f64); 3] = [(0.6, 1.25), (0.2, 3.0), (0.2, f64::INFINITY)];

pub(super) struct Proposal<'a> {
    model: &'a dyn Model,
    prior: &'a dyn Prior,
    data: &'a Data,
    corrections: usize,
    directions: Vec<Direction>,
    /// Their amplitudes at the MAP point.
    start: Vec<f64>,
}

/// Under the prior its amplitude is standard normal, and independent of all else.
struct Direction {
    /// The whitened readings move by this much for each unit of amplitude, along `readings`.
    slope: f64,
    readings: Vec<f64>,
    /// The amplitude is this times the parameter's deviation from its mean.
    gauge: Vec<f64>,
    /// What a unit of it adds to the parameter.
    shape: Vec<f64>,
}

impl Direction {
    /// The mean and standard deviation of its amplitude in one part of the mixture.
    fn law(&self, centre: f64, widening: f64) -> (f64, f64) {
        (if widening.is_finite() { centre } else { 0.0 }, (1.0 + (self.slope / widening).powi(2)).sqrt().recip())
    }
}

/// `log Σ exp`.
pub(super) fn log_sum(logs: &[f64]) -> f64 {
    let largest = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    largest + logs.iter().map(|log| (log - largest).exp()).sum::<f64>().ln()
}

/// The part of a parameter that is not informed, and where the informed amplitudes are drawn around for it.
struct Rest {
    parameter: Vec<f64>,
    centres: Vec<f64>,
}

impl<'a> Proposal<'a> {
    pub fn new(
        model: &'a dyn Model,
        prior: &'a dyn Prior,
        data: &'a Data,
        map: &[f64],
        corrections: usize,
    ) -> Result<Self, Error> {
        let (parameters, count) = (map.len(), data.values().len());
        let mut rows = bayes::jacobian_rows(&*model.linearize(map)?, parameters, data.noise().readings())?;
        data.noise().whiten_rows(&mut rows, parameters)?;
        let (eigenvalues, vectors) = dense::eigen("the Gauss-Newton Hessian", columns(&prior.gram(&rows)?, count))?;
        let gauges = product(columns(&rows, parameters), vectors.as_ref());
        let least = LEAST_INFORMED.max(1e-10 * eigenvalues[count - 1]);
        let mut directions = Vec::new();
        for (index, eigenvalue) in eigenvalues.iter().enumerate().filter(|&(_, &eigenvalue)| eigenvalue > least) {
            let slope = eigenvalue.sqrt();
            let gauge: Vec<f64> = gauges.col_as_slice(index).iter().map(|entry| entry / slope).collect();
            let mut shape = gauge.clone();
            prior.apply_covariance(&mut shape)?;
            directions.push(Direction { slope, readings: vectors.col_as_slice(index).to_vec(), gauge, shape });
        }
        let mut proposal = Self { model, prior, data, corrections, directions, start: Vec::new() };
        proposal.start = proposal.amplitudes(map);
        Ok(proposal)
    }

    fn amplitudes(&self, parameter: &[f64]) -> Vec<f64> {
        let deviation: Vec<f64> = parameter.iter().zip(self.prior.mean()).map(|(entry, mean)| entry - mean).collect();
        self.directions.iter().map(|direction| dot(&direction.gauge, &deviation)).collect()
    }

    fn moved(&self, parameter: &[f64], sign: f64, amplitudes: &[f64]) -> Vec<f64> {
        let mut moved = parameter.to_vec();
        self.directions
            .iter()
            .zip(amplitudes)
            .for_each(|(direction, amplitude)| add_scaled(&mut moved, sign * amplitude, &direction.shape));
        moved
    }

    /// The whitened data less the readings. `None` where the model has no solution, and so the data no likelihood.
    fn residual(&self, parameter: &[f64]) -> Result<Option<Vec<f64>>, Error> {
        let predicted = match self.model.evaluate(parameter) {
            Err(bayes::Error::Unsolvable { .. }) => return Ok(None),
            predicted => predicted?,
        };
        let noise = self.data.noise();
        let mut residual: Vec<f64> = noise
            .readings()
            .iter()
            .zip(self.data.values())
            .map(|(&reading, value)| value - predicted[reading])
            .collect();
        noise.whiten(&mut residual)?;
        Ok(Some(residual).filter(|residual| dot(residual, residual).is_finite()))
    }

    fn rest_of(&self, parameter: &[f64]) -> Result<Rest, Error> {
        let mut rest =
            Rest { parameter: self.moved(parameter, -1.0, &self.amplitudes(parameter)), centres: self.start.clone() };
        let mut best = (f64::INFINITY, rest.centres.clone());
        for _ in 0..self.corrections {
            let Some(residual) = self.residual(&self.moved(&rest.parameter, 1.0, &rest.centres))? else { break };
            let objective = dot(&residual, &residual) + dot(&rest.centres, &rest.centres);
            if objective > best.0 {
                // The last step overshot.
                rest.centres.iter_mut().zip(&best.1).for_each(|(centre, before)| *centre = (*centre + before) / 2.0);
                continue;
            }
            best = (objective, rest.centres.clone());
            for (Direction { slope, readings, .. }, centre) in self.directions.iter().zip(&mut rest.centres) {
                *centre = slope * (dot(readings, &residual) + slope * *centre) / (1.0 + slope * slope);
            }
        }
        Ok(rest)
    }

    /// `log` of the likelihood, without its constant, times the prior over the proposal.
    fn weigh(&self, rest: &Rest, amplitudes: &[f64]) -> Result<f64, Error> {
        let Some(residual) = self.residual(&self.moved(&rest.parameter, 1.0, amplitudes))? else {
            return Ok(f64::NEG_INFINITY);
        };
        let log_density = |(share, widening): (f64, f64)| {
            let term = |((direction, &centre), amplitude): ((&Direction, &f64), &f64)| {
                let (mean, spread) = direction.law(centre, widening);
                spread.ln() + ((amplitude - mean) / spread).powi(2) / 2.0
            };
            share.ln() - self.directions.iter().zip(&rest.centres).zip(amplitudes).map(term).sum::<f64>()
        };
        Ok(-(dot(&residual, &residual) + dot(amplitudes, amplitudes)) / 2.0 - log_sum(&PARTS.map(log_density)))
    }

    /// The log weight of a given parameter.
    pub fn log_weight_of(&self, parameter: &[f64]) -> Result<f64, Error> {
        self.weigh(&self.rest_of(parameter)?, &self.amplitudes(parameter))
    }

    /// The log weight of a new draw.
    pub fn draw_log_weight(&self, rng: &mut dyn Rng) -> Result<f64, Error> {
        let rest = self.rest_of(&self.prior.sample(rng)?)?;
        let mut amplitudes = bayes::standard_normals(rng, self.directions.len());
        let (_, widening) = *PARTS.choose_weighted(rng, |part| part.0).expect("the shares are positive");
        for ((amplitude, direction), &centre) in amplitudes.iter_mut().zip(&self.directions).zip(&rest.centres) {
            let (mean, spread) = direction.law(centre, widening);
            *amplitude = mean + spread * *amplitude;
        }
        self.weigh(&rest, &amplitudes)
    }
}
