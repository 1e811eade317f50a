//! A model of parameters in their own units, as a model of the Gaussian unknowns behind them.

use crate::error::vectors_in;
use crate::{Error, Linearization, Model, NamedPrior};

/// Lets a model that takes a [`NamedPrior`]'s values, and gives derivatives by those, be used with that prior.
///
/// ```
/// use bayes::{FnModel, InOwnUnits, Law, Model, NamedPrior, Prior};
///
/// let prior = NamedPrior::new([("rate", Law::log_normal(0.5, 0.3)?)])?;
/// let model = InOwnUnits::new(FnModel::new(1, 1, |rate| Ok(vec![(-2.0 * rate[0]).exp()])), &prior);
/// assert!((model.evaluate(prior.mean())?[0] - (-1.0_f64).exp()).abs() < 1e-12);
/// # Ok::<(), bayes::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct InOwnUnits<M> {
    model: M,
    prior: NamedPrior,
}

impl<M: Model> InOwnUnits<M> {
    /// `model` takes one number for each value of `prior`.
    pub fn new(model: M, prior: &NamedPrior) -> Self {
        Self { model, prior: prior.clone() }
    }
}

impl<M: Model> Model for InOwnUnits<M> {
    fn parameter_count(&self) -> usize {
        self.model.parameter_count()
    }

    fn reading_count(&self) -> usize {
        self.model.reading_count()
    }

    fn linearize(&self, m: &[f64]) -> Result<Box<dyn Linearization + '_>, Error> {
        Ok(Box::new(Chained { inner: self.model.linearize(&self.prior.values(m)?)?, slopes: self.prior.slopes(m)? }))
    }

    fn evaluate(&self, m: &[f64]) -> Result<Vec<f64>, Error> {
        self.model.evaluate(&self.prior.values(m)?)
    }

    fn is_linear(&self) -> bool {
        self.model.is_linear() && self.prior.is_gaussian()
    }
}

/// The inner Jacobian with each column times its slope.
struct Chained<'a> {
    inner: Box<dyn Linearization + 'a>,
    slopes: Vec<f64>,
}

impl Chained<'_> {
    fn scale(&self, block: &mut [f64]) -> Result<(), Error> {
        vectors_in(block, self.slopes.len())?;
        for (entry, slope) in block.iter_mut().zip(self.slopes.iter().cycle()) {
            *entry *= slope;
        }
        Ok(())
    }
}

impl Linearization for Chained<'_> {
    fn values(&self) -> &[f64] {
        self.inner.values()
    }

    fn apply(&self, directions: &[f64], out: &mut [f64]) -> Result<(), Error> {
        let mut scaled = directions.to_vec();
        self.scale(&mut scaled)?;
        self.inner.apply(&scaled, out)
    }

    fn apply_transpose(&self, weights: &[f64], out: &mut [f64]) -> Result<(), Error> {
        self.inner.apply_transpose(weights, out)?;
        self.scale(out)
    }

    fn add_rows(&self, readings: &[usize], rows: &mut [f64]) -> Result<bool, Error> {
        let has_rows = self.inner.add_rows(readings, rows)?;
        self.scale(rows)?;
        Ok(has_rows)
    }
}
