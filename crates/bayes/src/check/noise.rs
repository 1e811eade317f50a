use rand::RngExt;

use super::compare::{least_error, relative_error};
use crate::{Error, Noise, NoiseFactor, dense, standard_normals, stream};

/// Relative errors of a noise family. A correct one gives about 1e-7 or less; a wrong one gives far more.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct NoiseCheck {
    /// [`Noise::contract`] against central differences of the covariances, in the worst entry of `θ`.
    pub gradient: f64,
    /// The covariance matrix against its transpose.
    pub symmetry: f64,
    /// What [`Noise::parameters_of`] and [`Noise::is_independent`] say, against the covariances.
    pub shortcuts: f64,
}

impl NoiseCheck {
    /// The largest of the errors.
    pub fn worst(&self) -> f64 {
        self.gradient.max(self.symmetry).max(self.shortcuts)
    }
}

/// Checks `noise` on `readings`, a handful being enough, at a seeded random `θ` inside its bounds.
///
/// It fails if the covariance is not positive definite there.
pub fn check_noise(noise: &dyn Noise, readings: &[usize]) -> Result<NoiseCheck, Error> {
    let mut rng = stream(0, 0);
    let mut inside = |&(min, max): &(f64, f64)| min + (max - min) * rng.random_range(0.25..0.75);
    let theta: Vec<f64> = noise.bounds().iter().map(&mut inside).collect();
    NoiseFactor::new(noise, &theta, readings)?;
    let size = readings.len();
    let transposed =
        |matrix: &[f64]| (0..size * size).map(|at| matrix[at % size * size + at / size]).collect::<Vec<_>>();
    let mut weights = standard_normals(&mut rng, size * size);
    let mirror = transposed(&weights);
    dense::add_scaled(&mut weights, 1.0, &mirror);

    let covariance = matrix(noise, &theta, readings);
    let mut elsewhere: Vec<f64> = noise.bounds().iter().map(|bounds| bounds.1).collect();
    for parameter in noise.parameters_of(readings) {
        crate::error::check_length("theta", theta.len().max(parameter + 1), theta.len())?;
        elsewhere[parameter] = theta[parameter];
    }
    let mut claimed = matrix(noise, &elsewhere, readings);
    if noise.is_independent() {
        (0..size * size).filter(|at| at % (size + 1) != 0).for_each(|at| claimed[at] = 0.0);
    }
    Ok(NoiseCheck {
        gradient: gradient_error(noise, &theta, readings, &weights)?,
        symmetry: relative_error(&covariance, &transposed(&covariance)),
        shortcuts: relative_error(&claimed, &covariance),
    })
}

fn matrix(noise: &dyn Noise, theta: &[f64], readings: &[usize]) -> Vec<f64> {
    let mut matrix = vec![0.0; readings.len().pow(2)];
    for (row, &reading) in matrix.chunks_exact_mut(readings.len().max(1)).zip(readings) {
        noise.covariances(theta, reading, readings, row);
    }
    matrix
}

fn gradient_error(noise: &dyn Noise, theta: &[f64], readings: &[usize], weights: &[f64]) -> Result<f64, Error> {
    /// Differences cannot see a derivative much smaller than this share of the value.
    const RESOLUTION: f64 = 1e-3;
    let contracted = |theta: &[f64]| dense::dot(weights, &matrix(noise, theta, readings));
    let resolution = RESOLUTION * contracted(theta);
    let mut gradient = vec![0.0; theta.len()];
    noise.contract(theta, readings, weights, &mut gradient);
    let mut worst = 0.0_f64;
    for parameter in noise.parameters_of(readings) {
        let (min, max) = noise.bounds()[parameter];
        // The second entry has the derivative `resolution`, which puts a floor under the size that errors are judged by.
        let along = |step: &[f64]| {
            let mut moved = theta.to_vec();
            moved[parameter] += step[0] * (max - min);
            Ok(vec![contracted(&moved), resolution * step[0]])
        };
        worst = worst.max(least_error(&[0.0], &[1.0], &[gradient[parameter] * (max - min), resolution], along)?);
    }
    Ok(worst)
}
