use std::sync::Arc;

use bayes::{Coordinates, GaussianPrior, Linearization, Prior};
use faer::Mat;

use crate::error::{check_count, check_finite, check_length, check_readings};
use crate::root::Root;
use crate::store::dot;
use crate::symmetric::{Symmetric, products};
use crate::{Error, Request};

/// Beyond this many readings, a model's sample has a root only if that is asked for.
const MOST_READINGS_WITH_A_ROOT: usize = 512;

/// All that the criteria need of one linearisation. Matrices are square, and stored row by row.
#[derive(Debug, Clone, PartialEq)]
pub struct Sample {
    pub(crate) readings: usize,
    pub(crate) gram: Symmetric,
    pub(crate) variance: Option<(Symmetric, f64)>,
    pub(crate) forecasts: Vec<(Vec<f64>, f64)>,
    pub(crate) offset: f64,
    pub(crate) precision: f64,
    pub(crate) root: Option<Root>,
}

impl Sample {
    /// From the Gram matrix `J C Jᵀ`, which is checked to be one. If its entries have plainly been through single
    /// precision, that becomes its [precision](Self::with_precision).
    pub fn from_gram(readings: usize, gram: Vec<f64>) -> Result<Self, Error> {
        check_gram("a Gram matrix", readings, &gram)?;
        let precision = if was_single(&gram) { f64::from(f32::EPSILON) / 2.0 } else { f64::EPSILON };
        Ok(Self { precision, ..Self::new(readings, Symmetric::Dense(gram)) })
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
        let gradients = bayes::jacobian_rows(at, parameters, &request.forecasts)?;
        for gradient in gradients.chunks_exact(parameters) {
            let mut image = gradient.to_vec();
            prior.apply_covariance(&mut image)?;
            sample = sample.with_forecast(products(&rows, &image, parameters), dot(gradient, &image))?;
        }
        if request.roots.unwrap_or(readings <= MOST_READINGS_WITH_A_ROOT) {
            let coordinates = Coordinates::new([&rows[..], &gradients].concat(), prior, request.variance)?;
            sample.root = Some(Root::new(coordinates, readings, prior)?);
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
            variance = Some((Symmetric::from_factor(Arc::new(images), parameters), prior.total_variance()?));
        }
        prior.apply_root_transpose(&mut jacobian)?;
        check_finite("J C Jᵀ", &[dot(&jacobian, &jacobian), dot(&gradients, &gradients)])?;
        let forecasts = gradients
            .chunks_exact(parameters)
            .map(|root| (products(&jacobian, root, parameters), dot(root, root)))
            .collect();
        let factor = Arc::new(jacobian);
        let root =
            request.roots.unwrap_or(true).then(|| Root::from_factor(&factor, gradients, prior, request.variance));
        Ok(Self {
            variance,
            forecasts,
            root: root.transpose()?,
            ..Self::new(readings, Symmetric::from_factor(factor, parameters))
        })
    }

    fn new(readings: usize, gram: Symmetric) -> Self {
        Self { readings, gram, variance: None, forecasts: Vec::new(), offset: 0.0, precision: f64::EPSILON, root: None }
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
        Ok(Self { root: None, ..self })
    }

    /// Adds a forecast with gradient `q`, by its covariances `J C q` with the readings and its variance `qᵀ C q`.
    pub fn with_forecast(mut self, covariances: Vec<f64>, prior_variance: f64) -> Result<Self, Error> {
        check_length("a forecast's covariances", self.readings, covariances.len())?;
        check_finite("a forecast's covariances", &covariances)?;
        check_finite("a forecast's variance", &[prior_variance])?;
        self.forecasts.push((covariances, prior_variance));
        Ok(Self { root: None, ..self })
    }

    /// Says that the matrices' entries are good to this relative error and no better, as when they were printed with
    /// few digits. Rounding errors and proofs allow for it.
    pub fn with_precision(self, precision: f64) -> Result<Self, Error> {
        check_finite("the precision", &[precision])?;
        Ok(Self { precision: self.precision.max(precision), ..self })
    }

    /// The square root as a list of numbers, for roed's own cache.
    #[doc(hidden)]
    pub fn encoded_root(&self) -> Option<Vec<f64>> {
        self.root.as_ref().map(Root::encode)
    }

    /// Restores the root, once all else has been.
    #[doc(hidden)]
    pub fn with_encoded_root(self, numbers: &[f64]) -> Self {
        Self { root: Root::decode(numbers, self.readings, self.forecasts.len()), ..self }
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

/// Whether every entry is an `f32`, and some use so much of its mantissa that they were not typed in as they are.
fn was_single(matrix: &[f64]) -> bool {
    const TYPED_BITS: u32 = 16;
    let is_long = |entry: &f64| entry.to_bits().trailing_zeros() < f64::MANTISSA_DIGITS - TYPED_BITS;
    matrix.iter().all(|&entry| f64::from(entry as f32) == entry) && matrix.iter().any(is_long)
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
