//! Design after data: draws from the posterior, and what further readings would add there.

use bayes::{Data, Laplace, MapOptions, Model, NoiseFactor, Prior};

use crate::error::check_count;
use crate::parallel::for_each_sample;
use crate::truth::prior_draw;
use crate::{Error, Estimate, Point};

/// Computes draw `index` from the posterior given `data`, by randomised maximum likelihood: it is the best fit to the data
/// with a draw of their noise added, under a prior that is centred on a draw from `prior`.
///
/// That draw from the prior is the one that a [`Sampler`](crate::Sampler) with the same seed takes. The result is exact
/// for a linear model, and otherwise close wherever the posterior has one peak. The fit ends within a hundredth of a
/// standard deviation of the best one, or after `max_newton_steps`.
pub fn posterior_draw(
    model: &dyn Model,
    prior: &dyn Prior,
    data: &Data,
    max_newton_steps: usize,
    seed: u64,
    index: usize,
) -> Result<Point, Error> {
    let mut rng = bayes::stream(seed, index as u64);
    let centred = Recentred { mean: prior_draw(model, prior, &mut rng)?, prior };
    let mut values = bayes::standard_normals(&mut rng, data.values().len());
    data.noise().colour(&mut values)?;
    bayes::dense::add_scaled(&mut values, 1.0, data.values());
    let perturbed = Data::new(data.noise().clone(), values)?;

    // With no relative tolerance, only the absolute one is left. More digits would be wasted on a random draw.
    let options = MapOptions::default().with_tolerance(1.0).with_max_newton_steps(max_newton_steps);
    let fit = bayes::find_map(model, &centred, &perturbed, &options)?;
    Ok(Point {
        converged: fit.converged,
        newton_steps: fit.newton_steps,
        cg_steps: fit.cg_steps,
        ..Point::new(fit.point)
    })
}

/// A prior with another mean.
struct Recentred<'a> {
    prior: &'a dyn Prior,
    mean: Vec<f64>,
}

impl Prior for Recentred<'_> {
    fn mean(&self) -> &[f64] {
        &self.mean
    }

    fn apply_covariance(&self, block: &mut [f64]) -> Result<(), bayes::Error> {
        self.prior.apply_covariance(block)
    }

    fn gram(&self, block: &[f64]) -> Result<Vec<f64>, bayes::Error> {
        self.prior.gram(block)
    }

    fn sample(&self, rng: &mut dyn rand::Rng) -> Result<Vec<f64>, bayes::Error> {
        let mut draw = self.prior.sample(rng)?;
        bayes::dense::add_scaled(&mut draw, -1.0, self.prior.mean());
        bayes::dense::add_scaled(&mut draw, 1.0, &self.mean);
        Ok(draw)
    }
}

/// The linearised information that some readings add to those that have been measured.
///
/// [`check_linearization`](crate::check_linearization) can compare it with runs at draws from the posterior.
#[derive(Debug, Clone)]
pub struct AddedGain {
    /// For each point, the eigenvalues of the further readings beside the posterior there.
    spectra: Vec<Vec<f64>>,
}

impl AddedGain {
    /// Linearises the model at each of `points`. The `further` readings' noise counts as independent of the `measured` ones'.
    pub fn new(
        model: &dyn Model,
        prior: &dyn Prior,
        points: &[Point],
        measured: &NoiseFactor,
        further: &NoiseFactor,
    ) -> Result<Self, Error> {
        check_count("the number of samples", points.len())?;
        let spectra = for_each_sample(0..points.len(), |index| {
            let posterior = Laplace::new(model, prior, measured, &points[index].parameter)?;
            Ok(posterior.further_eigenvalues(model, further)?)
        })?;
        Ok(Self { spectra })
    }

    /// The mean gain in nats, if the further readings' noise has deviations that are `inflation` times as large.
    pub fn estimate(&self, inflation: f64) -> Estimate {
        let mut gains = Vec::with_capacity(self.spectra.len());
        for spectrum in &self.spectra {
            gains.push(spectrum.iter().map(|value| 0.5 * (value / inflation.powi(2)).ln_1p()).sum());
        }
        Estimate::of(&gains)
    }
}
