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

/// A direction whose eigenvalue is smaller than this is left to the prior.
const LEAST_INFORMED: f64 = 1e-3;

/// The proposal is a mixture of three widths, since slopes vary from draw to draw, and a posterior's tails can reach as far
/// as the prior's.
const MIXTURE: [Component; 3] = [
    Component { share: 0.6, widening: 1.25 },
    Component { share: 0.2, widening: 3.0 },
    Component { share: 0.2, widening: f64::INFINITY },
];

/// One Gaussian of the mixture.
#[derive(Clone, Copy)]
struct Component {
    /// The probability that a draw comes from this component.
    share: f64,
    /// The component is as wide as if the readings were this many times as noisy. Infinity makes it the prior.
    widening: f64,
}

impl Component {
    /// Returns the mean of an amplitude whose fitted value is `centre`.
    fn mean(self, centre: f64) -> f64 {
        if self.widening.is_finite() { centre } else { 0.0 }
    }

    /// Returns the standard deviation of the amplitude of `direction`.
    fn std(self, direction: &Direction) -> f64 {
        (1.0 + (direction.slope / self.widening).powi(2)).sqrt().recip()
    }
}

/// An informed direction. Under the prior its amplitude is standard normal, and independent of all else.
struct Direction {
    /// The whitened readings move by this much for each unit of amplitude.
    slope: f64,
    /// The unit vector along which the whitened readings move.
    readings: Vec<f64>,
    /// The amplitude is the inner product of this with the parameter's deviation from its mean.
    gauge: Vec<f64>,
    /// Each unit of amplitude adds this to the parameter.
    shape: Vec<f64>,
}

/// The part of a parameter that is not informed.
struct Rest {
    /// The parameter with every informed amplitude at zero.
    parameter: Vec<f64>,
    /// The informed amplitudes that fit this rest to the data. Draws are made around them.
    centres: Vec<f64>,
}

/// The importance-sampling proposal for one set of data.
pub(super) struct Proposal<'a> {
    model: &'a dyn Model,
    prior: &'a dyn Prior,
    data: &'a Data,
    /// The number of Gauss-Newton steps that fit each draw to the data.
    corrections: usize,
    directions: Vec<Direction>,
    /// The directions' amplitudes at the MAP point, from which each fit starts.
    map_amplitudes: Vec<f64>,
}

impl<'a> Proposal<'a> {
    /// Makes the proposal around the MAP point `map` of `data`.
    pub fn new(
        model: &'a dyn Model,
        prior: &'a dyn Prior,
        data: &'a Data,
        map: &[f64],
        corrections: usize,
    ) -> Result<Self, Error> {
        let directions = informed_directions(model, prior, data, map)?;
        let map_amplitudes = amplitudes_of(map, prior, &directions);
        Ok(Self { model, prior, data, corrections, directions, map_amplitudes })
    }

    /// Returns the log importance weight of a given parameter.
    pub fn log_weight_of(&self, parameter: &[f64]) -> Result<f64, Error> {
        let rest = self.rest_of(parameter)?;
        self.log_weight(&rest, &amplitudes_of(parameter, self.prior, &self.directions))
    }

    /// Draws a parameter from the proposal, and returns its log importance weight.
    pub fn draw_log_weight(&self, rng: &mut dyn Rng) -> Result<f64, Error> {
        let rest = self.rest_of(&self.prior.sample(rng)?)?;
        let mut amplitudes = bayes::standard_normals(rng, self.directions.len());
        let component = *MIXTURE.choose_weighted(rng, |component| component.share).expect("the shares are positive");
        for (i, direction) in self.directions.iter().enumerate() {
            amplitudes[i] = component.mean(rest.centres[i]) + component.std(direction) * amplitudes[i];
        }
        self.log_weight(&rest, &amplitudes)
    }

    /// Returns `parameter` moved along each informed direction by `sign` times its entry in `amplitudes`.
    fn moved(&self, parameter: &[f64], sign: f64, amplitudes: &[f64]) -> Vec<f64> {
        let mut moved = parameter.to_vec();
        for (direction, amplitude) in self.directions.iter().zip(amplitudes) {
            add_scaled(&mut moved, sign * amplitude, &direction.shape);
        }
        moved
    }

    /// Returns the data less the readings at `parameter`, whitened. It is `None` where the model has no solution, and so
    /// the data have no likelihood.
    fn residual(&self, parameter: &[f64]) -> Result<Option<Vec<f64>>, Error> {
        let predicted = match self.model.evaluate(parameter) {
            Ok(predicted) => predicted,
            Err(bayes::Error::Unsolvable { .. }) => return Ok(None),
            Err(error) => return Err(error.into()),
        };
        let noise = self.data.noise();
        let observed = noise.readings().iter().zip(self.data.values());
        let mut residual: Vec<f64> = observed.map(|(&reading, value)| value - predicted[reading]).collect();
        noise.whiten(&mut residual)?;
        if dot(&residual, &residual).is_finite() { Ok(Some(residual)) } else { Ok(None) }
    }

    /// Takes the informed part out of `parameter`, and fits a new one to the data.
    fn rest_of(&self, parameter: &[f64]) -> Result<Rest, Error> {
        let amplitudes = amplitudes_of(parameter, self.prior, &self.directions);
        let uninformed = self.moved(parameter, -1.0, &amplitudes);
        let centres = self.fit_amplitudes(&uninformed)?;
        Ok(Rest { parameter: uninformed, centres })
    }

    /// Fits the informed amplitudes of `uninformed` to the data, by Gauss-Newton steps with the MAP point's slopes.
    fn fit_amplitudes(&self, uninformed: &[f64]) -> Result<Vec<f64>, Error> {
        let mut amplitudes = self.map_amplitudes.clone();
        let mut best_amplitudes = amplitudes.clone();
        let mut best_objective = f64::INFINITY;
        for _ in 0..self.corrections {
            let Some(residual) = self.residual(&self.moved(uninformed, 1.0, &amplitudes))? else {
                break;
            };
            let objective = dot(&residual, &residual) + dot(&amplitudes, &amplitudes);
            if objective > best_objective {
                // The last step overshot.
                for (amplitude, best) in amplitudes.iter_mut().zip(&best_amplitudes) {
                    *amplitude = (*amplitude + best) / 2.0;
                }
                continue;
            }
            best_objective = objective;
            best_amplitudes.clone_from(&amplitudes);
            for (Direction { slope, readings, .. }, amplitude) in self.directions.iter().zip(&mut amplitudes) {
                *amplitude = slope * (dot(readings, &residual) + slope * *amplitude) / (1.0 + slope * slope);
            }
        }
        Ok(amplitudes)
    }

    /// Returns `log(likelihood × prior / proposal)` for `rest` with these amplitudes, without the likelihood's constant.
    fn log_weight(&self, rest: &Rest, amplitudes: &[f64]) -> Result<f64, Error> {
        let Some(residual) = self.residual(&self.moved(&rest.parameter, 1.0, amplitudes))? else {
            return Ok(f64::NEG_INFINITY);
        };
        let log_posterior = -(dot(&residual, &residual) + dot(amplitudes, amplitudes)) / 2.0;
        let log_densities = MIXTURE.map(|component| self.log_density(component, rest, amplitudes));
        Ok(log_posterior - log_sum_exp(&log_densities))
    }

    /// Returns the logarithm of one component's share times its density at `amplitudes`, without the powers of `2π`.
    fn log_density(&self, component: Component, rest: &Rest, amplitudes: &[f64]) -> f64 {
        let mut exponent = 0.0;
        for (i, direction) in self.directions.iter().enumerate() {
            let std = component.std(direction);
            let deviation = amplitudes[i] - component.mean(rest.centres[i]);
            exponent += std.ln() + (deviation / std).powi(2) / 2.0;
        }
        component.share.ln() - exponent
    }
}

/// Finds the directions that the readings of `data` inform, from the linearisation at `map`.
fn informed_directions(
    model: &dyn Model,
    prior: &dyn Prior,
    data: &Data,
    map: &[f64],
) -> Result<Vec<Direction>, Error> {
    let parameters = map.len();
    let readings = data.values().len();
    let mut rows = bayes::jacobian_rows(&*model.linearize(map)?, parameters, data.noise().readings())?;
    data.noise().whiten_rows(&mut rows, parameters)?;
    let (eigenvalues, vectors) = dense::eigen("the Gauss-Newton Hessian", columns(&prior.gram(&rows)?, readings))?;
    let gauges = product(columns(&rows, parameters), vectors.as_ref());

    let least = LEAST_INFORMED.max(1e-10 * eigenvalues[readings - 1]);
    let mut directions = Vec::new();
    for (index, &eigenvalue) in eigenvalues.iter().enumerate() {
        if eigenvalue > least {
            let slope = eigenvalue.sqrt();
            let gauge: Vec<f64> = gauges.col_as_slice(index).iter().map(|entry| entry / slope).collect();
            let mut shape = gauge.clone();
            prior.apply_covariance(&mut shape)?;
            directions.push(Direction { slope, readings: vectors.col_as_slice(index).to_vec(), gauge, shape });
        }
    }
    Ok(directions)
}

/// Returns the amplitude of each of `directions` in `parameter`.
fn amplitudes_of(parameter: &[f64], prior: &dyn Prior, directions: &[Direction]) -> Vec<f64> {
    let deviation: Vec<f64> = parameter.iter().zip(prior.mean()).map(|(entry, mean)| entry - mean).collect();
    directions.iter().map(|direction| dot(&direction.gauge, &deviation)).collect()
}

/// Returns the logarithm of the sum of some numbers, given their logarithms.
pub(super) fn log_sum_exp(logs: &[f64]) -> f64 {
    let largest = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    largest + logs.iter().map(|log| (log - largest).exp()).sum::<f64>().ln()
}
