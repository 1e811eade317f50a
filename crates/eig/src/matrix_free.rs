use std::fmt;

use bayes::{Linearization, Model, Noise, NoiseFactor, Prior};

use crate::criterion::fixed_map_term;
use crate::error::{check_count, check_length};
use crate::parallel::for_each_sample;
use crate::truth::check_prior_length;
use crate::{Criterion, EigenOptions, Eigenpairs, Error, Estimate, Point, Sensors, dominant_eigenpairs};

/// An information criterion from the dominant eigenvalues of each sample's Hessian (the paper's Algorithm 2).
///
/// It stores no Gram matrix and can truncate the rank, but each value takes four PDE solves for each probe and sample,
/// and a gradient one more for each eigenvalue. It keeps every sample's linearisation in memory.
pub struct MatrixFree<'a> {
    prior: &'a dyn Prior,
    noise: &'a dyn Noise,
    sensors: Sensors,
    linearizations: Vec<Box<dyn Linearization + 'a>>,
    criterion: Criterion,
    options: EigenOptions,
    offset: f64,
}

impl fmt::Debug for MatrixFree<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MatrixFree")
            .field("samples", &self.linearizations.len())
            .field("criterion", &self.criterion)
            .field("options", &self.options)
            .finish_non_exhaustive()
    }
}

/// One eigenvalue of one sample's Hessian, and its derivatives.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Sensitivity {
    /// `λ`.
    pub eigenvalue: f64,
    /// `∂λ/∂θ`, which exists where `λ` is simple.
    pub gradient: Vec<f64>,
}

impl<'a> MatrixFree<'a> {
    /// Linearises `model` at each of `points`. The readings of `noise` and `sensors` are the model's first.
    pub fn new(
        model: &'a dyn Model,
        prior: &'a dyn Prior,
        points: &[Point],
        noise: &'a dyn Noise,
        sensors: Sensors,
        criterion: Criterion,
        options: EigenOptions,
    ) -> Result<Self, Error> {
        check_count("the number of samples", points.len())?;
        check_prior_length(model, prior)?;
        check_length("the sensors' list of readings", noise.reading_count(), sensors.reading_count())?;
        let offset = match criterion {
            Criterion::FixedMap => points.iter().map(|point| point.offset).sum::<f64>() / points.len() as f64,
            Criterion::InformationGain => 0.0,
            _ => return Err(Error::Unsupported { criterion, needs: "Gram matrices" }),
        };
        let linearizations = for_each_sample(0..points.len(), |index| Ok(model.linearize(&points[index].parameter)?))?;
        Ok(Self { prior, noise, sensors, linearizations, criterion, options, offset })
    }

    /// The noise.
    pub fn noise(&self) -> &'a dyn Noise {
        self.noise
    }

    /// The candidate sensors.
    pub fn sensors(&self) -> &Sensors {
        &self.sensors
    }

    /// Whether the rank is limited, so that values are approximate.
    pub fn is_truncated(&self) -> bool {
        self.options.rank.is_some()
    }

    /// The mean `C_i` that every value includes.
    pub fn offset(&self) -> f64 {
        self.offset
    }

    /// The criterion for `design` at `theta`.
    pub fn value(&self, design: &[usize], theta: &[f64]) -> Result<f64, Error> {
        Ok(self.estimate(design, theta)?.value)
    }

    /// The value with its standard error, which leaves out the scatter of `C_i`.
    pub fn estimate(&self, design: &[usize], theta: &[f64]) -> Result<Estimate, Error> {
        let noise = self.noise_factor(design, theta)?;
        let values =
            for_each_sample(0..self.linearizations.len(), |sample| Ok(self.gain(&self.decompose(sample, &noise)?)))?;
        Ok(Estimate { value: self.offset + Estimate::of(&values).value, ..Estimate::of(&values) })
    }

    /// The value and its gradient in `theta`, from one decomposition for each sample.
    pub fn value_and_gradient(&self, design: &[usize], theta: &[f64], gradient: &mut [f64]) -> Result<f64, Error> {
        check_length("the gradient", theta.len(), gradient.len())?;
        let noise = self.noise_factor(design, theta)?;
        let share = 1.0 / self.linearizations.len() as f64;
        let samples = for_each_sample(0..self.linearizations.len(), |sample| {
            let pairs = self.decompose(sample, &noise)?;
            Ok((self.gain(&pairs), self.multipliers(sample, &noise, &pairs)?, pairs.values))
        })?;
        let terms = samples.iter().flat_map(|(_, multipliers, eigenvalues)| multipliers.iter().zip(eigenvalues));
        gradient.fill(0.0);
        self.contract(
            &noise,
            theta,
            terms.map(|(multiplier, &eigenvalue)| (multiplier, share * self.slope(eigenvalue))),
            gradient,
        );
        Ok(self.offset + Estimate::of(&samples.iter().map(|sample| sample.0).collect::<Vec<_>>()).value)
    }

    /// The dominant eigenpairs of one sample's prior-preconditioned Gauss-Newton Hessian.
    pub fn eigenpairs(&self, sample: usize, design: &[usize], theta: &[f64]) -> Result<Eigenpairs, Error> {
        self.decompose(sample, &self.noise_factor(design, theta)?)
    }

    /// The dominant eigenvalues of one sample with their gradients: `∂λ/∂θ = −aᵀ (∂Γ/∂θ) a`, where `a = Γ† J ψ`.
    pub fn sensitivities(&self, sample: usize, design: &[usize], theta: &[f64]) -> Result<Vec<Sensitivity>, Error> {
        let noise = self.noise_factor(design, theta)?;
        let pairs = self.decompose(sample, &noise)?;
        let sensitivity = |(multiplier, &eigenvalue)| {
            let mut gradient = vec![0.0; theta.len()];
            self.contract(&noise, theta, [(multiplier, 1.0)].into_iter(), &mut gradient);
            Sensitivity { eigenvalue, gradient }
        };
        Ok(self.multipliers(sample, &noise, &pairs)?.iter().zip(&pairs.values).map(sensitivity).collect())
    }

    fn noise_factor(&self, design: &[usize], theta: &[f64]) -> Result<NoiseFactor, Error> {
        Ok(NoiseFactor::new(self.noise, theta, &self.sensors.readings(design)?)?)
    }

    fn decompose(&self, sample: usize, noise: &NoiseFactor) -> Result<Eigenpairs, Error> {
        let at =
            self.linearizations.get(sample).ok_or(Error::UnknownSample { sample, count: self.linearizations.len() })?;
        hessian_eigenpairs(&**at, self.prior, noise, &self.options, sample)
    }

    fn gain(&self, pairs: &Eigenpairs) -> f64 {
        let term = if self.criterion == Criterion::FixedMap { fixed_map_term } else { f64::ln_1p };
        pairs.values.iter().map(|&eigenvalue| term(eigenvalue)).sum::<f64>() / 2.0
    }

    /// The derivative of the gain in one eigenvalue.
    fn slope(&self, eigenvalue: f64) -> f64 {
        let information = 0.5 / (1.0 + eigenvalue);
        if self.criterion == Criterion::FixedMap { information * eigenvalue / (1.0 + eigenvalue) } else { information }
    }

    /// `a = Γ† J ψ` on the design's readings, for each eigenvector: one incremental state solve each.
    fn multipliers(&self, sample: usize, noise: &NoiseFactor, pairs: &Eigenpairs) -> Result<Vec<Vec<f64>>, Error> {
        let at = &self.linearizations[sample];
        let length = at.values().len();
        let mut block = vec![0.0; pairs.values.len() * length];
        at.apply(&pairs.vectors, &mut block)?;
        noise.apply_precision(&mut block, length)?;
        Ok(block
            .chunks_exact(length.max(1))
            .map(|all| noise.readings().iter().map(|&reading| all[reading]).collect())
            .collect())
    }

    /// Adds `−Σ weight · aᵀ (∂Γ/∂θ) a`.
    fn contract<'b>(
        &self,
        noise: &NoiseFactor,
        theta: &[f64],
        terms: impl Iterator<Item = (&'b Vec<f64>, f64)>,
        gradient: &mut [f64],
    ) {
        let size = noise.readings().len();
        let mut weights = vec![0.0; size * size];
        for (multiplier, weight) in terms {
            weights
                .iter_mut()
                .enumerate()
                .for_each(|(at, sum)| *sum -= weight * multiplier[at / size] * multiplier[at % size]);
        }
        self.noise.contract(theta, noise.readings(), &weights, gradient);
    }
}

pub(crate) fn hessian_eigenpairs(
    at: &dyn Linearization,
    prior: &dyn Prior,
    noise: &NoiseFactor,
    options: &EigenOptions,
    sample: usize,
) -> Result<Eigenpairs, Error> {
    let hessian = |block: &[f64], out: &mut [f64]| noise.apply_gauss_newton(at, prior.mean().len(), block, out);
    dominant_eigenpairs(hessian, prior, noise.readings().len(), options, sample as u64)
}
