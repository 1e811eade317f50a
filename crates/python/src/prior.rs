//! The prior of a user's own model.

use std::fmt;
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::PyBytes;
use study::bayes::{self, FieldPlan, GaussianPrior, NamedPrior};

use crate::failure::refusal;
use crate::numbers::{from_bytes, to_bytes};

type Numbers<'py> = PyResult<Bound<'py, PyBytes>>;

/// The law of one named parameter. Each `label` is the key that a refusal names.
#[derive(Debug)]
#[pyclass(frozen)]
pub struct Law {
    law: bayes::Law,
    /// Of the mesh that covers a field.
    #[pyo3(get)]
    cells_per_length: Option<f64>,
}

#[pymethods]
impl Law {
    #[staticmethod]
    fn normal(label: &str, mean: &[u8], std: &[u8], is_log: bool) -> PyResult<Self> {
        let prior = GaussianPrior::from_std(from_bytes(mean), from_bytes(std));
        Ok(Self { law: law_of(prior.map_err(|error| refusal(label, error))?, is_log), cells_per_length: None })
    }

    #[staticmethod]
    fn uniform(label: &str, bounds: Vec<(f64, f64)>) -> PyResult<Self> {
        let law = bayes::Law::uniform_each(bounds).map_err(|error| refusal(label, error))?;
        Ok(Self { law, cells_per_length: None })
    }

    /// `points` has as many coordinates for each point as there are `lengths`.
    #[staticmethod]
    fn field(
        py: Python<'_>,
        label: &str,
        points: &[u8],
        lengths: Vec<f64>,
        mean: &[u8],
        std: &[u8],
        is_log: bool,
    ) -> PyResult<Self> {
        let coordinates = from_bytes(points);
        let points: Vec<&[f64]> = coordinates.chunks(lengths.len().max(1)).collect();
        let plan = FieldPlan::new(&points, &lengths).map_err(|error| refusal(label, error))?;
        if let Some(lack) = study::lacks_room_for(plan.memory()) {
            return Err(refusal(label, format!("{lack}; give fewer points, or a longer correlation length")));
        }
        let field = py.detach(|| plan.build(&from_bytes(mean), &from_bytes(std)));
        let field = field.map_err(|error| refusal(label, error))?;
        Ok(Self { law: law_of(field, is_log), cells_per_length: Some(plan.cells_per_length()) })
    }
}

fn law_of(prior: impl bayes::Prior + Send + 'static, is_log: bool) -> bayes::Law {
    if is_log { bayes::Law::log_gaussian(prior) } else { bayes::Law::gaussian(prior) }
}

/// The law of the Gaussian unknowns, and the way from those to the values that the model takes.
#[pyclass(frozen)]
pub struct Prior {
    pub unknowns: Arc<dyn bayes::Prior + Send>,
    /// Without it, the values are the unknowns.
    pub named: Option<NamedPrior>,
}

impl fmt::Debug for Prior {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Prior").field("named", &self.named).finish_non_exhaustive()
    }
}

#[pymethods]
impl Prior {
    /// `spread` has a standard deviation for each parameter, unless it is their covariance.
    #[staticmethod]
    fn gaussian(
        py: Python<'_>,
        mean: &[u8],
        spread: &[u8],
        is_covariance: bool,
        is_known: Vec<bool>,
    ) -> PyResult<Self> {
        let prior = py.detach(|| {
            if is_covariance {
                GaussianPrior::from_covariance(from_bytes(mean), &from_bytes(spread))
            } else {
                GaussianPrior::from_std(from_bytes(mean), from_bytes(spread))
            }
        });
        let prior = prior.and_then(|prior| prior.with_known(&is_known)).map_err(|error| refusal("prior", error))?;
        Ok(Self { unknowns: Arc::new(prior), named: None })
    }

    #[staticmethod]
    fn named(laws: Vec<(String, PyRef<'_, Law>)>) -> PyResult<Self> {
        let laws = laws.into_iter().map(|(name, law)| (name, law.law.clone()));
        let prior = NamedPrior::new(laws).map_err(|error| refusal("prior", error))?;
        Ok(Self { unknowns: Arc::new(prior.clone()), named: Some(prior) })
    }

    #[getter]
    fn is_gaussian(&self) -> bool {
        self.named.as_ref().is_none_or(NamedPrior::is_gaussian)
    }

    fn mean<'py>(&self, py: Python<'py>) -> Bound<'py, PyBytes> {
        to_bytes(py, self.unknowns.mean())
    }

    fn variances<'py>(&self, py: Python<'py>) -> Numbers<'py> {
        numbers(py, self.unknowns.variances())
    }

    fn draw<'py>(&self, py: Python<'py>, seed: u64, index: u64) -> Numbers<'py> {
        numbers(py, py.detach(|| self.unknowns.sample(&mut bayes::stream(seed, index))))
    }

    fn values<'py>(&self, py: Python<'py>, unknowns: &[u8]) -> Numbers<'py> {
        let unknowns = from_bytes(unknowns);
        match &self.named {
            Some(named) => numbers(py, named.values(&unknowns)),
            None => Ok(to_bytes(py, &unknowns)),
        }
    }

    /// Of each value, by its unknown.
    fn slopes<'py>(&self, py: Python<'py>, unknowns: &[u8]) -> Numbers<'py> {
        let unknowns = from_bytes(unknowns);
        match &self.named {
            Some(named) => numbers(py, named.slopes(&unknowns)),
            None => Ok(to_bytes(py, &vec![1.0; unknowns.len()])),
        }
    }

    /// The standard deviation of each value, from the means and standard deviations of the unknowns.
    fn spreads<'py>(&self, py: Python<'py>, means: &[u8], stds: &[u8]) -> Numbers<'py> {
        let stds = from_bytes(stds);
        match &self.named {
            Some(named) => numbers(py, named.spreads(&from_bytes(means), &stds)),
            None => Ok(to_bytes(py, &stds)),
        }
    }
}

fn numbers(py: Python<'_>, values: Result<Vec<f64>, bayes::Error>) -> Numbers<'_> {
    Ok(to_bytes(py, &values.map_err(|error| refusal("prior", error))?))
}
