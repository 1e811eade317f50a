//! The check of a user's model and prior. If they contradict themselves, every value is wrong without a sign.

use bayes::Noise;

use super::simulator::Simulator;
use crate::error::Result;

/// Right derivatives come within about 1e-7, and differences of a noisy model within this.
const LARGEST_ERROR: f64 = 1e-3;

pub fn check(simulator: &Simulator) -> Result<()> {
    const BLOCKS: &str = "a block of vectors and the same vectors alone give results that differ";
    let prior = bayes::check_prior(&*simulator.prior)?;
    let mean = simulator.prior.mean();
    let direction: Vec<f64> = simulator.draw(0)?.iter().zip(mean).map(|(draw, mean)| draw - mean).collect();
    // At the mean itself, which is often zero, wrong terms may vanish.
    let point: Vec<f64> = simulator.draw(1)?.iter().zip(mean).map(|(draw, mean)| mean + 0.3 * (draw - mean)).collect();
    let model = bayes::check_derivatives(&*simulator.model, &point, &direction)?;
    let weighted = weighted_error(simulator, &point, &direction)?;
    let errors = [
        (prior.gram, "prior", "`gram` and `apply_covariance` differ"),
        (prior.blocks, "prior", BLOCKS),
        (model.jacobian, "model", "its Jacobian and differences of its values differ"),
        (weighted, "model", "in units of the noise, its Jacobian and differences of its values differ"),
        (model.transpose, "model", "`apply_transpose` and the transpose of `apply` differ"),
        (model.hessian.unwrap_or(0.0), "model", "its Hessian and differences of its gradient differ"),
        (model.blocks, "model", BLOCKS),
    ];
    for (error, key, cause) in errors {
        if error > LARGEST_ERROR {
            return Err(simulator.draws.source.fail(key, format!("{cause} by a relative {error:.1e}; correct them")));
        }
    }
    Ok(())
}

/// The Jacobian's error in units of the noise. A reading in small units counts for nothing in the plain check, and may
/// still decide a design.
fn weighted_error(simulator: &Simulator, point: &[f64], direction: &[f64]) -> Result<f64> {
    let model = &simulator.model;
    let deviations = deviations(&*simulator.draws.noise);
    let mut slopes = vec![0.0; model.reading_count()];
    model.linearize(point)?.apply(direction, &mut slopes)?;
    // An error far below the noise changes nothing, however faint the signal.
    let scale = weighted_norm(slopes.iter().copied(), &deviations).max(1e-3);
    let mut least = f64::MAX;
    for step in [1e-4, 1e-6, 1e-2] {
        let ahead = model.evaluate(&moved(point, direction, step))?;
        let behind = model.evaluate(&moved(point, direction, -step))?;
        let errors = (0..deviations.len()).map(|at| (ahead[at] - behind[at]) / (2.0 * step) - slopes[at]);
        least = least.min(weighted_norm(errors, &deviations) / scale);
        if least <= LARGEST_ERROR {
            break;
        }
    }
    Ok(least)
}

/// Each reading's standard deviation at mid-range noise.
fn deviations(noise: &dyn Noise) -> Vec<f64> {
    let theta = noise.mid_range();
    let mut deviations = Vec::new();
    for reading in 0..noise.reading_count() {
        let mut variance = [0.0];
        noise.covariances(&theta, reading, &[reading], &mut variance);
        deviations.push(variance[0].sqrt());
    }
    deviations
}

fn weighted_norm(values: impl Iterator<Item = f64>, deviations: &[f64]) -> f64 {
    values.zip(deviations).fold(0.0, |norm, (value, std)| norm.hypot(value / std))
}

fn moved(point: &[f64], direction: &[f64], step: f64) -> Vec<f64> {
    point.iter().zip(direction).map(|(x, along)| x + step * along).collect()
}
