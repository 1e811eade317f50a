use bayes::{GaussianPrior, Linearization, Prior};
use faer::Mat;

use crate::Error;
use crate::error::{check_count, check_finite, check_length, check_readings};
use crate::store::dot;
use crate::symmetric::{Symmetric, products};

/// Which of a model's readings a [`Sample`] covers, and which criteria it must serve.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Request {
    readings: Vec<usize>,
    forecasts: Vec<usize>,
    variance: bool,
}

impl Request {
    /// The sample's reading `r` is the model's reading `readings[r]`. This serves the information criteria.
    pub fn new(readings: impl IntoIterator<Item = usize>) -> Self {
        Self { readings: readings.into_iter().collect(), forecasts: Vec::new(), variance: false }
    }

    /// Also serves [`Criterion::Forecast`](crate::Criterion::Forecast), for these of the model's readings.
    pub fn with_forecasts(self, forecasts: impl IntoIterator<Item = usize>) -> Self {
        Self { forecasts: forecasts.into_iter().collect(), ..self }
    }

    /// Also serves [`Criterion::Variance`](crate::Criterion::Variance), at twice the memory.
    pub fn with_variance(self, variance: bool) -> Self {
        Self { variance, ..self }
    }
}

/// All that the criteria need of one linearisation. Matrices are square, and stored row by row.
#[derive(Debug, Clone, PartialEq)]
pub struct Sample {
    pub(crate) readings: usize,
    pub(crate) gram: Symmetric,
    pub(crate) variance: Option<(Symmetric, f64)>,
    pub(crate) forecasts: Vec<(Vec<f64>, f64)>,
    pub(crate) offset: f64,
}

impl Sample {
    /// From the Gram matrix `J C Jᵀ`, which is checked to be one.
    pub fn from_gram(readings: usize, gram: Vec<f64>) -> Result<Self, Error> {
        check_gram("a Gram matrix", readings, &gram)?;
        Ok(Self::new(readings, Symmetric::Dense(gram)))
    }

    /// From a linearised model: one adjoint solve and one prior solve for each reading.
    pub fn from_linearization(at: &dyn Linearization, prior: &dyn Prior, request: &Request) -> Result<Self, Error> {
        let (parameters, readings) = (prior.mean().len(), request.readings.len());
        check_count("the number of readings", readings)?;
        check_count("the number of parameters", parameters)?;
        let mut rows = bayes::jacobian_rows(at, parameters, &request.readings)?;
        let gram = prior.gram(&rows)?;
        check_finite("the Gram matrix", &gram)?;
        let mut sample = Self::new(readings, Symmetric::Dense(gram));
        for gradient in bayes::jacobian_rows(at, parameters, &request.forecasts)?.chunks_exact(parameters) {
            let mut image = gradient.to_vec();
            prior.apply_covariance(&mut image)?;
            sample = sample.with_forecast(products(&rows, &image, parameters), dot(gradient, &image))?;
        }
        if request.variance {
            prior.apply_covariance(&mut rows)?;
            let mut weighted = rows.clone();
            prior.apply_metric(&mut weighted)?;
            sample.variance = Some((Symmetric::Dense(products(&rows, &weighted, parameters)), prior.total_variance()?));
        }
        Ok(sample)
    }

    /// From a Jacobian, row by row. With thousands of readings and fewer parameters, its memory becomes that of the
    /// factor `J C^½`, and the Gram matrix is never formed.
    pub fn from_jacobian(mut jacobian: Vec<f64>, prior: &GaussianPrior, request: &Request) -> Result<Self, Error> {
        let (parameters, readings) = (prior.mean().len(), request.readings.len());
        check_count("the number of readings", readings)?;
        let count = jacobian.len() / parameters;
        check_length("the Jacobian", count * parameters, jacobian.len())?;
        check_finite("the Jacobian", &jacobian)?;
        check_readings(&request.readings, count)?;
        check_readings(&request.forecasts, count)?;
        let mut gradients = copy_rows(&jacobian, parameters, &request.forecasts);
        prior.apply_root_transpose(&mut gradients)?;
        keep_rows(&mut jacobian, parameters, &request.readings);
        let mut variance = None;
        if request.variance {
            let mut images = jacobian.clone();
            prior.apply_covariance(&mut images)?;
            variance = Some((Symmetric::from_factor(images, parameters), prior.total_variance()?));
        }
        prior.apply_root_transpose(&mut jacobian)?;
        check_finite("J C Jᵀ", &[dot(&jacobian, &jacobian), dot(&gradients, &gradients)])?;
        let forecasts = gradients
            .chunks_exact(parameters)
            .map(|root| (products(&jacobian, root, parameters), dot(root, root)))
            .collect();
        Ok(Self { readings, gram: Symmetric::from_factor(jacobian, parameters), variance, forecasts, offset: 0.0 })
    }

    fn new(readings: usize, gram: Symmetric) -> Self {
        Self { readings, gram, variance: None, forecasts: Vec::new(), offset: 0.0 }
    }

    /// Adds `J C M C Jᵀ` and the prior's `tr(M C)`, for the variance criterion.
    pub fn with_variance(mut self, matrix: Vec<f64>, prior_variance: f64) -> Result<Self, Error> {
        check_gram("the variance matrix", self.readings, &matrix)?;
        if !(prior_variance > 0.0 && prior_variance.is_finite()) {
            return Err(bayes::Error::Value {
                what: "the prior's variance",
                value: prior_variance,
                requirement: "a positive number",
            }
            .into());
        }
        self.variance = Some((Symmetric::Dense(matrix), prior_variance));
        Ok(self)
    }

    /// Adds a forecast with gradient `q`, by its covariances `J C q` with the readings and its variance `qᵀ C q`.
    pub fn with_forecast(mut self, covariances: Vec<f64>, prior_variance: f64) -> Result<Self, Error> {
        check_length("a forecast's covariances", self.readings, covariances.len())?;
        check_finite("a forecast's covariances", &covariances)?;
        check_finite("a forecast's variance", &[prior_variance])?;
        self.forecasts.push((covariances, prior_variance));
        Ok(self)
    }

    /// Sets `C_i`, the MAP point's prior term, which the fixed-MAP criterion adds.
    pub fn with_offset(self, offset: f64) -> Result<Self, Error> {
        check_finite("the offset", &[offset])?;
        Ok(Self { offset, ..self })
    }

    /// The number of readings.
    pub fn reading_count(&self) -> usize {
        self.readings
    }

    /// The Gram matrix, unless only its factor is held.
    pub fn gram(&self) -> Option<&[f64]> {
        self.gram.dense()
    }

    /// What [`with_variance`](Self::with_variance) takes, if it is held as a matrix.
    pub fn variance(&self) -> Option<(&[f64], f64)> {
        self.variance.as_ref().and_then(|(matrix, prior)| Some((matrix.dense()?, *prior)))
    }

    /// What [`with_forecast`](Self::with_forecast) takes, for each forecast.
    pub fn forecasts(&self) -> impl ExactSizeIterator<Item = (&[f64], f64)> {
        self.forecasts.iter().map(|(covariances, prior)| (&covariances[..], *prior))
    }

    /// `C_i`, or 0.
    pub fn offset(&self) -> f64 {
        self.offset
    }
}

fn copy_rows(matrix: &[f64], length: usize, rows: &[usize]) -> Vec<f64> {
    let mut copy = Vec::with_capacity(rows.len() * length);
    rows.iter().for_each(|&row| copy.extend_from_slice(&matrix[row * length..][..length]));
    copy
}

/// In place when the rows rise, as they usually do.
fn keep_rows(matrix: &mut Vec<f64>, length: usize, rows: &[usize]) {
    if !rows.is_sorted_by(|a, b| a < b) {
        *matrix = copy_rows(matrix, length, rows);
        return;
    }
    for (to, &from) in rows.iter().enumerate().filter(|&(to, &from)| to != from) {
        matrix.copy_within(from * length..(from + 1) * length, to * length);
    }
    matrix.truncate(rows.len() * length);
    matrix.shrink_to_fit();
}

/// Allows what a round trip through single precision does.
fn check_gram(what: &'static str, size: usize, matrix: &[f64]) -> Result<(), Error> {
    check_count("the number of readings", size)?;
    check_length(what, size.saturating_mul(size), matrix.len())?;
    check_finite(what, matrix)?;
    let largest = matrix.iter().fold(0.0_f64, |largest, entry| largest.max(entry.abs()));
    // A reading that nothing informs has rounding errors for its entries, which must not be judged as correlations.
    let scales: Vec<f64> =
        matrix.iter().step_by(size + 1).map(|&diagonal| diagonal.max(1e-20 * largest).max(1e-300).sqrt()).collect();
    let correlation = |i: usize, j: usize| matrix[i * size + j] / (scales[i] * scales[j]);
    let symmetric = (0..size).all(|i| (0..i).all(|j| (correlation(i, j) - correlation(j, i)).abs() <= 1e-5));
    let shifted =
        Mat::from_fn(size, size, |i, j| correlation(i, j) + if i == j { 1e-5 * (size as f64).sqrt() } else { 0.0 });
    if symmetric && bayes::dense::cholesky(what, shifted).is_ok() { Ok(()) } else { Err(Error::NotGram { what }) }
}
