//! A model whose every run is a question to Python, and its prior.

use std::sync::mpsc::Sender;

use pyo3::prelude::*;
use pyo3::types::PyBytes;
use study::bayes::{self, FnModel, GaussianPrior, Prior as _};

use crate::failure::refusal;
use crate::message::{Message, ask};
use crate::numbers::{from_bytes, to_bytes};

#[derive(Debug)]
#[pyclass(frozen)]
pub struct Prior(pub GaussianPrior);

#[pymethods]
impl Prior {
    /// `spread` has a standard deviation for each parameter, unless it is their covariance.
    #[new]
    fn new(py: Python<'_>, mean: &[u8], spread: &[u8], is_covariance: bool, is_known: Vec<bool>) -> PyResult<Self> {
        let (mean, spread) = (from_bytes(mean), from_bytes(spread));
        let prior = py.detach(|| {
            if is_covariance {
                GaussianPrior::from_covariance(mean, &spread)
            } else {
                GaussianPrior::from_std(mean, spread)
            }
        });
        prior.and_then(|prior| prior.with_known(&is_known)).map(Self).map_err(|error| refusal("prior", error))
    }

    fn draw<'py>(&self, py: Python<'py>, seed: u64, index: u64) -> PyResult<Bound<'py, PyBytes>> {
        let draw = self.0.sample(&mut bayes::stream(seed, index)).map_err(|error| refusal("prior", error))?;
        Ok(to_bytes(py, &draw))
    }
}

/// `derivatives` names the functions that Python has besides `forward`.
pub fn model(python: &Sender<Message>, parameters: usize, outputs: usize, derivatives: &[String]) -> FnModel<'static> {
    let [forward, jacobian, adjoint] = [(); 3].map(|()| python.clone());
    let mut model = FnModel::new(parameters, outputs, move |m| ask(&forward, "forward", &[m]));
    if derivatives.iter().any(|name| name == "jacobian") {
        model = model.with_jacobian(move |m| ask(&jacobian, "jacobian", &[m]));
    }
    if derivatives.iter().any(|name| name == "adjoint") {
        model = model.with_adjoint(move |m, weights| ask(&adjoint, "adjoint", &[m, weights]));
    }
    model
}
