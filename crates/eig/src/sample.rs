use std::fmt;
use std::sync::Arc;

use bayes::{Coordinates, GaussianPrior, Linearization, Prior};

use crate::block::{copy_rows, keep_rows};
use crate::error::{check_count, check_finite, check_length, check_readings};
use crate::forecast::Forecast;
use crate::gram_checks::{check_gram, was_single_precision};
use crate::root::Root;
use crate::store::dot;
use crate::symmetric::{Symmetric, inner_products};
use crate::{Error, Request};

/// Beyond this many readings, a model's sample has a root only if that is asked for.
const MOST_READINGS_WITH_A_ROOT: usize = 512;

/// All that the criteria need of one linearisation. Matrices are square, and stored row by row.
#[derive(Debug, Clone, PartialEq)]
pub struct Sample {
    /// The number of readings.
    pub(crate) readings: usize,
    /// The Gram matrix `J C Jᵀ`, which is the readings' covariance under the prior.
    pub(crate) gram: Symmetric,
    pub(crate) variance: Option<VarianceTerms>,
    pub(crate) forecasts: Vec<Forecast>,
    /// The MAP point's prior term `C_i`, in nats.
    pub(crate) offset: f64,
    /// The relative error of the matrices' entries.
    pub(crate) precision: f64,
    pub(crate) root: Option<Root>,
}

/// What the variance criterion needs of one sample, beside its Gram matrix.
#[derive(Clone, PartialEq)]
pub(crate) struct VarianceTerms {
    /// The matrix `H = J C M C Jᵀ`.
    pub matrix: Symmetric,
    /// The parameter's integrated variance under the prior, `tr(M C)`.
    pub prior_variance: f64,
}

// This is part of a public type's `Debug` output, which shows it as a pair and must stay stable.
impl fmt::Debug for VarianceTerms {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (&self.matrix, self.prior_variance).fmt(f)
    }
}

impl VarianceTerms {
    /// Forms `H` whole from the rows of `J`, under any prior.
    fn dense(mut rows: Vec<f64>, prior: &dyn Prior) -> Result<Self, Error> {
        prior.apply_covariance(&mut rows)?;
        let mut weighted = rows.clone();
        prior.apply_metric(&mut weighted)?;
        let matrix = Symmetric::Dense(inner_products(&rows, &weighted, prior.mean().len()));
        Ok(Self { matrix, prior_variance: prior.total_variance()? })
    }

    /// Takes `J C` as a factor of `H`, which it is under a prior whose `M` is the identity.
    fn factored(mut rows: Vec<f64>, prior: &GaussianPrior) -> Result<Self, Error> {
        prior.apply_covariance(&mut rows)?;
        let matrix = Symmetric::from_factor(Arc::new(rows), prior.mean().len());
        Ok(Self { matrix, prior_variance: prior.total_variance()? })
    }
}

impl Sample {
    /// Makes a sample from the Gram matrix `J C Jᵀ`, which is checked to be one. If its entries have plainly been through
    /// single precision, that becomes its [precision](Self::with_precision).
    pub fn from_gram(readings: usize, gram: Vec<f64>) -> Result<Self, Error> {
        check_gram("a Gram matrix", readings, &gram)?;
        let precision = if was_single_precision(&gram) { f64::from(f32::EPSILON) / 2.0 } else { f64::EPSILON };
        Ok(Self { precision, ..Self::new(readings, Symmetric::Dense(gram)) })
    }

    /// Makes a sample from a linearised model. It takes one adjoint solve and one prior solve for each reading.
    pub fn from_linearization(at: &dyn Linearization, prior: &dyn Prior, request: &Request) -> Result<Self, Error> {
        let parameters = prior.mean().len();
        let readings = request.readings.len();
        check_count("the number of readings", readings)?;
        check_count("the number of parameters", parameters)?;

        let rows = bayes::jacobian_rows(at, parameters, &request.readings)?;
        let gram = prior.gram(&rows)?;
        check_finite("the Gram matrix", &gram)?;
        let mut sample = Self::new(readings, Symmetric::Dense(gram));

        let gradients = bayes::jacobian_rows(at, parameters, &request.forecasts)?;
        for gradient in gradients.chunks_exact(parameters) {
            let mut image = gradient.to_vec();
            prior.apply_covariance(&mut image)?;
            sample = sample.with_forecast(inner_products(&rows, &image, parameters), dot(gradient, &image))?;
        }
        if request.roots.unwrap_or(readings <= MOST_READINGS_WITH_A_ROOT) {
            let coordinates = Coordinates::new([&rows[..], &gradients].concat(), prior, request.variance)?;
            sample.root = Some(Root::new(coordinates, readings, prior)?);
        }
        if request.variance {
            sample.variance = Some(VarianceTerms::dense(rows, prior)?);
        }
        Ok(sample)
    }

    /// Makes a sample from a Jacobian, given row by row. With thousands of readings and fewer parameters, the Jacobian's
    /// memory becomes that of the factor `J C^½`, and the Gram matrix is never formed.
    pub fn from_jacobian(mut jacobian: Vec<f64>, prior: &GaussianPrior, request: &Request) -> Result<Self, Error> {
        let parameters = prior.mean().len();
        check_jacobian(&jacobian, parameters, request)?;

        let mut forecast_factor = copy_rows(&jacobian, parameters, &request.forecasts);
        prior.apply_root_transpose(&mut forecast_factor)?;
        keep_rows(&mut jacobian, parameters, &request.readings);
        let variance = if request.variance { Some(VarianceTerms::factored(jacobian.clone(), prior)?) } else { None };
        prior.apply_root_transpose(&mut jacobian)?;
        let factor = Arc::new(jacobian);
        check_finite("J C Jᵀ", &[dot(&factor, &factor), dot(&forecast_factor, &forecast_factor)])?;

        let forecasts = forecast_factor
            .chunks_exact(parameters)
            .map(|row| Forecast {
                covariances: inner_products(&factor, row, parameters),
                prior_variance: dot(row, row),
            })
            .collect();
        let root = if request.roots.unwrap_or(true) {
            Some(Root::from_factor(&factor, forecast_factor, prior, request.variance)?)
        } else {
            None
        };
        let gram = Symmetric::from_factor(factor, parameters);
        Ok(Self { variance, forecasts, root, ..Self::new(request.readings.len(), gram) })
    }

    fn new(readings: usize, gram: Symmetric) -> Self {
        Self { readings, gram, variance: None, forecasts: Vec::new(), offset: 0.0, precision: f64::EPSILON, root: None }
    }

    /// Adds `J C M C Jᵀ` and the prior's `tr(M C)`, for the variance criterion.
    pub fn with_variance(self, matrix: Vec<f64>, prior_variance: f64) -> Result<Self, Error> {
        check_gram("the variance matrix", self.readings, &matrix)?;
        if !(prior_variance > 0.0 && prior_variance.is_finite()) {
            return Err(bayes::Error::Value {
                what: "the prior's variance",
                value: prior_variance,
                requirement: "a positive number",
            }
            .into());
        }
        let variance = VarianceTerms { matrix: Symmetric::Dense(matrix), prior_variance };
        Ok(Self { variance: Some(variance), root: None, ..self })
    }

    /// Adds a forecast with gradient `q`, by its covariances `J C q` with the readings and its variance `qᵀ C q`.
    pub fn with_forecast(mut self, covariances: Vec<f64>, prior_variance: f64) -> Result<Self, Error> {
        check_length("a forecast's covariances", self.readings, covariances.len())?;
        check_finite("a forecast's covariances", &covariances)?;
        check_finite("a forecast's variance", &[prior_variance])?;
        self.forecasts.push(Forecast { covariances, prior_variance });
        Ok(Self { root: None, ..self })
    }

    /// Says that the matrices' entries are good to this relative error and no better, as when they were printed with
    /// few digits. Rounding errors and proofs allow for it.
    pub fn with_precision(mut self, precision: f64) -> Result<Self, Error> {
        check_finite("the precision", &[precision])?;
        if let Some(root) = &mut self.root {
            root.gram_error = root.gram_error.max(precision);
        }
        Ok(Self { precision: self.precision.max(precision), ..self })
    }

    /// Returns the square root as a list of numbers, for roed's own cache.
    #[doc(hidden)]
    pub fn encoded_root(&self) -> Option<Vec<f64>> {
        self.root.as_ref().map(Root::encode)
    }

    /// Restores the root from [`encoded_root`](Self::encoded_root). Call it last: adding a variance or a forecast drops
    /// the root.
    #[doc(hidden)]
    pub fn with_encoded_root(self, numbers: &[f64]) -> Self {
        Self { root: Root::decode(numbers, self.readings, self.forecasts.len()), ..self }
    }

    /// Sets `C_i`, the MAP point's prior term, which the fixed-MAP criterion adds.
    pub fn with_offset(self, offset: f64) -> Result<Self, Error> {
        check_finite("the offset", &[offset])?;
        Ok(Self { offset, ..self })
    }

    /// Returns the number of readings.
    pub fn reading_count(&self) -> usize {
        self.readings
    }

    /// Returns the Gram matrix, unless only its factor is held.
    pub fn gram(&self) -> Option<&[f64]> {
        self.gram.dense()
    }

    /// Returns `J C M C Jᵀ` and `tr(M C)`, as [`with_variance`](Self::with_variance) takes them, if the sample holds
    /// that matrix whole.
    pub fn variance(&self) -> Option<(&[f64], f64)> {
        let variance = self.variance.as_ref()?;
        Some((variance.matrix.dense()?, variance.prior_variance))
    }

    /// Returns each forecast's covariances and prior variance, as [`with_forecast`](Self::with_forecast) takes them.
    pub fn forecasts(&self) -> impl ExactSizeIterator<Item = (&[f64], f64)> {
        self.forecasts.iter().map(|forecast| (&forecast.covariances[..], forecast.prior_variance))
    }

    /// Returns the MAP point's prior term `C_i` in nats, or 0 if none was set.
    pub fn offset(&self) -> f64 {
        self.offset
    }
}

/// Checks that `jacobian` consists of whole rows of finite numbers, among them all that `request` names.
fn check_jacobian(jacobian: &[f64], parameters: usize, request: &Request) -> Result<(), Error> {
    check_count("the number of readings", request.readings.len())?;
    let rows = jacobian.len() / parameters;
    check_length("the Jacobian", rows * parameters, jacobian.len())?;
    check_finite("the Jacobian", jacobian)?;
    check_readings(&request.readings, rows)?;
    check_readings(&request.forecasts, rows)
}
