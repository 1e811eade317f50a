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
    /// The eigenvalue `λ`.
    pub eigenvalue: f64,
    /// The gradient `∂λ/∂θ`, which exists where `λ` is simple.
    pub gradient: Vec<f64>,
}

/// What one sample gives towards a value and its gradient.
struct SampleTerms {
    /// The sample's gain without its `C_i`, in nats.
    gain: f64,
    eigenvalues: Vec<f64>,
    /// The vector `a = Γ† J ψ` of each eigenvalue.
    multipliers: Vec<Vec<f64>>,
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
            Criterion::Variance | Criterion::Forecast => {
                return Err(Error::Unsupported { criterion, needs: "Gram matrices" });
            }
        };
        let linearizations = for_each_sample(0..points.len(), |index| Ok(model.linearize(&points[index].parameter)?))?;
        Ok(Self { prior, noise, sensors, linearizations, criterion, options, offset })
    }

    /// Returns the noise model.
    pub fn noise(&self) -> &'a dyn Noise {
        self.noise
    }

    /// Returns the candidate sensors.
    pub fn sensors(&self) -> &Sensors {
        &self.sensors
    }

    /// Tells whether the rank is limited, so that values are approximate.
    pub fn is_truncated(&self) -> bool {
        self.options.rank.is_some()
    }

    /// Returns the mean prior term `C_i` that every value includes, in nats.
    pub fn offset(&self) -> f64 {
        self.offset
    }

    /// Returns the criterion for `design` at `theta`, in nats.
    pub fn value(&self, design: &[usize], theta: &[f64]) -> Result<f64, Error> {
        Ok(self.estimate(design, theta)?.value)
    }

    /// Returns the value with its standard error, which leaves out the scatter of `C_i`.
    pub fn estimate(&self, design: &[usize], theta: &[f64]) -> Result<Estimate, Error> {
        let noise = self.noise_factor(design, theta)?;
        let gains = for_each_sample(0..self.linearizations.len(), |sample| self.sample_gain(sample, &noise))?;
        let gain = Estimate::of(&gains);
        Ok(Estimate { value: self.offset + gain.value, ..gain })
    }

    /// Returns the value, and writes its gradient in `theta` to `gradient`. Each sample is decomposed once for both.
    pub fn value_and_gradient(&self, design: &[usize], theta: &[f64], gradient: &mut [f64]) -> Result<f64, Error> {
        check_length("the gradient", theta.len(), gradient.len())?;
        let noise = self.noise_factor(design, theta)?;
        let samples = for_each_sample(0..self.linearizations.len(), |sample| self.sample_terms(sample, &noise))?;

        let share = 1.0 / samples.len() as f64;
        let mut weights = vec![0.0; noise.readings().len().pow(2)];
        for sample in &samples {
            for (multiplier, &eigenvalue) in sample.multipliers.iter().zip(&sample.eigenvalues) {
                subtract_outer_product(&mut weights, share * self.slope(eigenvalue), multiplier);
            }
        }
        gradient.fill(0.0);
        self.noise.contract(theta, noise.readings(), &weights, gradient);

        let gains: Vec<f64> = samples.iter().map(|sample| sample.gain).collect();
        Ok(self.offset + Estimate::of(&gains).value)
    }

    /// Returns the dominant eigenpairs of one sample's prior-preconditioned Gauss-Newton Hessian.
    pub fn eigenpairs(&self, sample: usize, design: &[usize], theta: &[f64]) -> Result<Eigenpairs, Error> {
        self.decompose(sample, &self.noise_factor(design, theta)?)
    }

    /// Returns the dominant eigenvalues of one sample with their gradients: `∂λ/∂θ = −aᵀ (∂Γ/∂θ) a`, where `a = Γ† J ψ`.
    pub fn sensitivities(&self, sample: usize, design: &[usize], theta: &[f64]) -> Result<Vec<Sensitivity>, Error> {
        let noise = self.noise_factor(design, theta)?;
        let pairs = self.decompose(sample, &noise)?;
        let multipliers = self.multipliers(sample, &noise, &pairs)?;
        let mut sensitivities = Vec::with_capacity(multipliers.len());
        for (multiplier, &eigenvalue) in multipliers.iter().zip(&pairs.values) {
            let mut weights = vec![0.0; noise.readings().len().pow(2)];
            subtract_outer_product(&mut weights, 1.0, multiplier);
            let mut gradient = vec![0.0; theta.len()];
            self.noise.contract(theta, noise.readings(), &weights, &mut gradient);
            sensitivities.push(Sensitivity { eigenvalue, gradient });
        }
        Ok(sensitivities)
    }

    fn noise_factor(&self, design: &[usize], theta: &[f64]) -> Result<NoiseFactor, Error> {
        let readings = self.sensors.readings(design)?;
        Ok(NoiseFactor::new(self.noise, theta, &readings)?)
    }

    fn decompose(&self, sample: usize, noise: &NoiseFactor) -> Result<Eigenpairs, Error> {
        let Some(linearization) = self.linearizations.get(sample) else {
            return Err(Error::UnknownSample { sample, count: self.linearizations.len() });
        };
        hessian_eigenpairs(&**linearization, self.prior, noise, &self.options, sample)
    }

    fn sample_gain(&self, sample: usize, noise: &NoiseFactor) -> Result<f64, Error> {
        let pairs = self.decompose(sample, noise)?;
        Ok(self.gain(&pairs.values))
    }

    fn sample_terms(&self, sample: usize, noise: &NoiseFactor) -> Result<SampleTerms, Error> {
        let pairs = self.decompose(sample, noise)?;
        let multipliers = self.multipliers(sample, noise, &pairs)?;
        Ok(SampleTerms { gain: self.gain(&pairs.values), eigenvalues: pairs.values, multipliers })
    }

    /// Returns the gain of a sample with these eigenvalues, in nats and without its `C_i`.
    fn gain(&self, eigenvalues: &[f64]) -> f64 {
        let term = if self.criterion == Criterion::FixedMap { fixed_map_term } else { f64::ln_1p };
        eigenvalues.iter().map(|&eigenvalue| term(eigenvalue)).sum::<f64>() / 2.0
    }

    /// Returns the derivative of the gain in one eigenvalue.
    fn slope(&self, eigenvalue: f64) -> f64 {
        let information = 0.5 / (1.0 + eigenvalue);
        if self.criterion == Criterion::FixedMap { information * eigenvalue / (1.0 + eigenvalue) } else { information }
    }

    /// Returns `a = Γ† J ψ` on the design's readings, for each eigenvector `ψ`. Each takes one incremental state solve.
    fn multipliers(&self, sample: usize, noise: &NoiseFactor, pairs: &Eigenpairs) -> Result<Vec<Vec<f64>>, Error> {
        let linearization = &self.linearizations[sample];
        let length = linearization.values().len();
        let mut block = vec![0.0; pairs.values.len() * length];
        linearization.apply(&pairs.vectors, &mut block)?;
        noise.apply_precision(&mut block, length)?;
        let mut multipliers = Vec::with_capacity(pairs.values.len());
        for on_all_readings in block.chunks_exact(length.max(1)) {
            multipliers.push(noise.readings().iter().map(|&reading| on_all_readings[reading]).collect());
        }
        Ok(multipliers)
    }
}

/// Subtracts `weight · vector vectorᵀ` from a square matrix.
fn subtract_outer_product(matrix: &mut [f64], weight: f64, vector: &[f64]) {
    let size = vector.len();
    for i in 0..size {
        for j in 0..size {
            matrix[i * size + j] -= weight * vector[i] * vector[j];
        }
    }
}

/// Finds the dominant eigenpairs of the Gauss-Newton Hessian at one linearisation. Each `sample` has its own probes.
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
