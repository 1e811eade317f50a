//! A model from closures.

use std::fmt;
use std::sync::{Arc, OnceLock};

use crate::error::{check_length, vectors_in};
use crate::{Error, LinearModel, Linearization, Model};

type Function<'a> = Arc<dyn Fn(&[f64]) -> Result<Vec<f64>, Error> + Send + Sync + 'a>;
type Adjoint<'a> = Arc<dyn Fn(&[f64], &[f64]) -> Result<Vec<f64>, Error> + Send + Sync + 'a>;

/// A [`Model`] from closures, each of which handles one vector.
///
/// With neither a Jacobian nor an adjoint, derivatives are central differences: two runs for each parameter.
///
/// ```
/// use bayes::FnModel;
///
/// let times = [1.0, 2.0, 4.0];
/// let decay = FnModel::new(2, 3, |m| Ok(times.map(|t| m[0] * (-m[1] * t).exp()).to_vec()))
///     .with_jacobian(|m| Ok(times.map(|t| [(-m[1] * t).exp(), -t * m[0] * (-m[1] * t).exp()]).concat()));
/// assert!(bayes::check_derivatives(&decay, &[1.0, 0.5], &[0.3, 0.1])?.worst() < 1e-8);
/// # Ok::<(), bayes::Error>(())
/// ```
#[derive(Clone)]
pub struct FnModel<'a> {
    parameters: usize,
    readings: usize,
    forward: Function<'a>,
    jacobian: Option<Function<'a>>,
    adjoint: Option<Adjoint<'a>>,
    step: f64,
    is_linear: bool,
}

impl fmt::Debug for FnModel<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FnModel")
            .field("parameters", &self.parameters)
            .field("readings", &self.readings)
            .finish_non_exhaustive()
    }
}

impl<'a> FnModel<'a> {
    /// `forward` takes `parameters` numbers to `readings` numbers. It reports a failure by [`Error::unsolvable`] or
    /// [`Error::model`].
    pub fn new(
        parameters: usize,
        readings: usize,
        forward: impl Fn(&[f64]) -> Result<Vec<f64>, Error> + Send + Sync + 'a,
    ) -> Self {
        Self {
            parameters,
            readings,
            forward: Arc::new(forward),
            jacobian: None,
            adjoint: None,
            step: f64::EPSILON.cbrt(),
            is_linear: false,
        }
    }

    /// `jacobian` gives `J` at a point, row by row.
    pub fn with_jacobian(self, jacobian: impl Fn(&[f64]) -> Result<Vec<f64>, Error> + Send + Sync + 'a) -> Self {
        Self { jacobian: Some(Arc::new(jacobian)), ..self }
    }

    /// `adjoint` takes a point and weights `w` on the readings to `Jᵀ w`.
    pub fn with_adjoint(self, adjoint: impl Fn(&[f64], &[f64]) -> Result<Vec<f64>, Error> + Send + Sync + 'a) -> Self {
        Self { adjoint: Some(Arc::new(adjoint)), ..self }
    }

    /// Differences move a parameter `x` by `step · max(|x|, 1)`. Default 6e-6; raise it for a model with fewer digits than
    /// an `f64`, and lower it for parameters far below 1.
    pub fn with_step(self, step: f64) -> Self {
        Self { step, ..self }
    }

    /// Says whether the model [is linear](Model::is_linear). Default false.
    pub fn with_linear(self, is_linear: bool) -> Self {
        Self { is_linear, ..self }
    }

    fn dense_jacobian(&self, m: &[f64]) -> Result<LinearModel, Error> {
        let rows = match (&self.jacobian, &self.adjoint) {
            (Some(jacobian), _) => jacobian(m)?,
            (None, Some(adjoint)) => {
                let unit = |reading| (0..self.readings).map(|other| f64::from(other == reading)).collect::<Vec<_>>();
                (0..self.readings).map(|reading| adjoint(m, &unit(reading))).collect::<Result<Vec<_>, _>>()?.concat()
            }
            (None, None) => self.differences(m)?,
        };
        check_length("the Jacobian", self.readings * self.parameters, rows.len())?;
        LinearModel::new(self.parameters, rows)
    }

    fn differences(&self, m: &[f64]) -> Result<Vec<f64>, Error> {
        crate::error::check_positive("the step of the differences", self.step)?;
        let mut rows = vec![0.0; self.readings * self.parameters];
        let mut moved = m.to_vec();
        for (parameter, &x) in m.iter().enumerate() {
            let step = self.step * x.abs().max(1.0);
            moved[parameter] = x + step;
            let ahead = self.evaluate(&moved)?;
            moved[parameter] = x - step;
            let behind = self.evaluate(&moved)?;
            moved[parameter] = x;
            for reading in 0..self.readings {
                rows[reading * self.parameters + parameter] = (ahead[reading] - behind[reading]) / (2.0 * step);
            }
        }
        Ok(rows)
    }
}

impl Model for FnModel<'_> {
    fn parameter_count(&self) -> usize {
        self.parameters
    }

    fn reading_count(&self) -> usize {
        self.readings
    }

    fn is_linear(&self) -> bool {
        self.is_linear
    }

    fn linearize(&self, m: &[f64]) -> Result<Box<dyn Linearization + '_>, Error> {
        Ok(Box::new(AtPoint { model: self, point: m.to_vec(), values: self.evaluate(m)?, jacobian: OnceLock::new() }))
    }

    fn evaluate(&self, m: &[f64]) -> Result<Vec<f64>, Error> {
        check_length("the parameter", self.parameters, m.len())?;
        let values = (self.forward)(m)?;
        check_length("the model's output", self.readings, values.len())?;
        match values.iter().position(|value| !value.is_finite()) {
            Some(reading) => Err(Error::unsolvable(format_args!("reading {reading} is {}", values[reading]))),
            None => Ok(values),
        }
    }
}

struct AtPoint<'a> {
    model: &'a FnModel<'a>,
    point: Vec<f64>,
    values: Vec<f64>,
    /// A line search that rejects this point never needs it.
    jacobian: OnceLock<LinearModel>,
}

impl AtPoint<'_> {
    fn jacobian(&self) -> Result<&LinearModel, Error> {
        if let Some(jacobian) = self.jacobian.get() {
            return Ok(jacobian);
        }
        let jacobian = self.model.dense_jacobian(&self.point)?;
        Ok(self.jacobian.get_or_init(|| jacobian))
    }
}

impl Linearization for AtPoint<'_> {
    fn values(&self) -> &[f64] {
        &self.values
    }

    fn apply(&self, directions: &[f64], out: &mut [f64]) -> Result<(), Error> {
        self.jacobian()?.apply(directions, out)
    }

    fn apply_transpose(&self, weights: &[f64], out: &mut [f64]) -> Result<(), Error> {
        let FnModel { parameters, readings, adjoint, .. } = self.model;
        let Some(adjoint) = adjoint else {
            return self.jacobian()?.apply_transpose(weights, out);
        };
        check_length("the output", vectors_in(weights, *readings)? * parameters, out.len())?;
        for (index, weights) in weights.chunks_exact((*readings).max(1)).enumerate() {
            let gradient = adjoint(&self.point, weights)?;
            check_length("the adjoint's output", *parameters, gradient.len())?;
            out[index * parameters..][..*parameters].copy_from_slice(&gradient);
        }
        Ok(())
    }
}
