use crate::error::{check_finite, check_length, vectors_in};
use crate::{Error, Linearization, Model, dense};

/// `F(m) = J m`, for a dense matrix `J`.
#[derive(Debug, Clone)]
pub struct LinearModel {
    parameters: usize,
    jacobian: Vec<f64>,
}

struct AtPoint<'a> {
    model: &'a LinearModel,
    values: Vec<f64>,
}

impl LinearModel {
    /// From `J` row by row, with `parameters` entries to a row.
    pub fn new(parameters: usize, jacobian: Vec<f64>) -> Result<Self, Error> {
        if vectors_in(&jacobian, parameters)? == 0 {
            return Err(Error::Length { what: "the Jacobian", expected: parameters.max(1), found: 0 });
        }
        check_finite("an entry of the Jacobian", &jacobian)?;
        Ok(Self { parameters, jacobian })
    }

    pub(crate) fn apply(&self, directions: &[f64], out: &mut [f64]) -> Result<(), Error> {
        checked_product(self.transpose().transpose(), directions, out)
    }

    pub(crate) fn apply_transpose(&self, weights: &[f64], out: &mut [f64]) -> Result<(), Error> {
        checked_product(self.transpose(), weights, out)
    }

    fn transpose(&self) -> faer::MatRef<'_, f64> {
        dense::columns(&self.jacobian, self.parameters)
    }
}

fn checked_product(matrix: faer::MatRef<'_, f64>, block: &[f64], out: &mut [f64]) -> Result<(), Error> {
    check_length("the output", vectors_in(block, matrix.ncols())? * matrix.nrows(), out.len())?;
    dense::multiply(matrix, block, out);
    Ok(())
}

impl Model for LinearModel {
    fn parameter_count(&self) -> usize {
        self.parameters
    }

    fn reading_count(&self) -> usize {
        self.jacobian.len() / self.parameters
    }

    fn is_linear(&self) -> bool {
        true
    }

    fn linearize(&self, m: &[f64]) -> Result<Box<dyn Linearization + '_>, Error> {
        check_length("the parameter", self.parameters, m.len())?;
        let mut values = vec![0.0; self.reading_count()];
        dense::multiply(self.transpose().transpose(), m, &mut values);
        Ok(Box::new(AtPoint { model: self, values }))
    }
}

impl Linearization for AtPoint<'_> {
    fn values(&self) -> &[f64] {
        &self.values
    }

    fn apply(&self, directions: &[f64], out: &mut [f64]) -> Result<(), Error> {
        self.model.apply(directions, out)
    }

    fn apply_transpose(&self, weights: &[f64], out: &mut [f64]) -> Result<(), Error> {
        self.model.apply_transpose(weights, out)
    }
}
