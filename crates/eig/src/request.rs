/// Which of a model's readings a [`Sample`](crate::Sample) covers, and which criteria it must serve.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Request {
    pub(crate) readings: Vec<usize>,
    pub(crate) forecasts: Vec<usize>,
    pub(crate) variance: bool,
    pub(crate) roots: Option<bool>,
}

impl Request {
    /// Requests a sample whose reading `r` is the model's reading `readings[r]`. It serves the information criteria.
    pub fn new(readings: impl IntoIterator<Item = usize>) -> Self {
        Self { readings: readings.into_iter().collect(), forecasts: Vec::new(), variance: false, roots: None }
    }

    /// Makes the sample serve [`Criterion::Forecast`](crate::Criterion::Forecast) too. The forecasts are these of the
    /// model's readings.
    pub fn with_forecasts(self, forecasts: impl IntoIterator<Item = usize>) -> Self {
        Self { forecasts: forecasts.into_iter().collect(), ..self }
    }

    /// Sets whether the sample serves [`Criterion::Variance`](crate::Criterion::Variance) too, at twice the memory.
    pub fn with_variance(self, variance: bool) -> Self {
        Self { variance, ..self }
    }

    /// Sets whether a sample also keeps a square root of its Gram matrix. With one, values keep their digits down to noise
    /// of 1e-8 of the signal. Without, they lose them from about 1e-4, and say so in their rounding error.
    ///
    /// A root takes up to three times the memory. By default a Jacobian has one, and a model has one up to 512 readings.
    pub fn with_roots(self, roots: bool) -> Self {
        Self { roots: Some(roots), ..self }
    }
}
