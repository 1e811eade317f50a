//! Whether a model that its user calls linear is so.

use bayes::Noise;

use crate::error::Result;
use crate::models::Simulator;

/// The weights of two draws in a third point. They differ in sign and do not add up to 1, so that no symmetry hides a bend.
const WEIGHTS: [f64; 2] = [0.7, -0.6];

/// An output is linear if it departs from a plane by less than this share of its change, which leaves room for outputs
/// with few digits.
const TOLERANCE: f64 = 1e-3;

/// Runs the model at its mean, at two draws and at a mixture of those. Gives the first output that is not linear there.
pub fn first_bent_output(simulator: &Simulator) -> Result<Option<usize>, bayes::Error> {
    let mean = simulator.prior.mean();
    let first = simulator.draw(0)?;
    let second = simulator.draw(1)?;
    let at_mean = simulator.model.evaluate(mean)?;
    let at_first = simulator.model.evaluate(&first)?;
    let at_second = simulator.model.evaluate(&second)?;
    let at_mixture = simulator.model.evaluate(&mixture(mean, &first, &second))?;

    let expected = mixture(&at_mean, &at_first, &at_second);
    for output in 0..at_mean.len() {
        let change = (at_first[output] - at_mean[output]).hypot(at_second[output] - at_mean[output]);
        let rounding = 1e-12 * at_mean[output].abs();
        let allowed = TOLERANCE * change.max(noise_of(simulator, output)) + rounding;
        let is_linear = (at_mixture[output] - expected[output]).abs() <= allowed;
        if !is_linear {
            return Ok(Some(output));
        }
    }
    Ok(None)
}

fn mixture(centre: &[f64], first: &[f64], second: &[f64]) -> Vec<f64> {
    let ends = first.iter().zip(second);
    centre.iter().zip(ends).map(|(at, (a, b))| at + WEIGHTS[0] * (a - at) + WEIGHTS[1] * (b - at)).collect()
}

/// An output's standard deviation at mid-range noise, or 0 for a forecast.
fn noise_of(simulator: &Simulator, output: usize) -> f64 {
    let mut variance = [0.0];
    if output < simulator.reading_count() {
        let noise = &simulator.draws.noise;
        noise.covariances(&noise.mid_range(), output, &[output], &mut variance);
    }
    variance[0].sqrt()
}
