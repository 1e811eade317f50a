//! What a job found, kept whole for its report.

use std::path::PathBuf;

use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use report::{Folder, Summary};
use study::{Inversion, Outcome};

use crate::failure::{exception, refusal};
use crate::numbers::to_bytes;

#[derive(Debug)]
pub enum Found {
    Nothing,
    Design(Box<Outcome>),
    Field(Box<Inversion>),
}

#[derive(Debug)]
#[pyclass]
pub struct Answer {
    found: Found,
    /// Saving must not replace them.
    inputs: Vec<PathBuf>,
}

type Site = (String, Option<Vec<f64>>, Option<f64>);

impl Answer {
    pub fn new(found: Found, inputs: Vec<PathBuf>) -> Self {
        // The working folder may change before the answer is saved.
        Self { found, inputs: inputs.iter().filter_map(|input| input.canonicalize().ok()).collect() }
    }
}

#[pymethods]
impl Answer {
    fn json(&self) -> String {
        match &self.found {
            Found::Nothing => "{}".into(),
            Found::Design(outcome) => report::json(outcome),
            Found::Field(inversion) => report::json(inversion),
        }
    }

    fn summary(&self) -> String {
        match &self.found {
            Found::Nothing => String::new(),
            Found::Design(outcome) => Summary::of(outcome).to_string(),
            Found::Field(inversion) => Summary::of_inversion(inversion).to_string(),
        }
    }

    fn html(&self, py: Python<'_>) -> String {
        if let Found::Design(outcome) = &self.found { py.detach(|| report::html(outcome)) } else { String::new() }
    }

    /// Each candidate's name, place and cost.
    fn sites(&self) -> Vec<Site> {
        let Found::Design(outcome) = &self.found else { return Vec::new() };
        outcome.sites.iter().map(|site| (site.name.clone(), site.position.clone(), site.cost)).collect()
    }

    /// An inversion's MAP point, and its standard deviations before and after.
    fn fields<'py>(&self, py: Python<'py>) -> Vec<Bound<'py, PyBytes>> {
        let Found::Field(inversion) = &self.found else { return Vec::new() };
        let fields = inversion
            .fields
            .iter()
            .flat_map(|fields| fields.map.iter().chain([&fields.prior_std, &fields.posterior_std]));
        fields.map(|values| to_bytes(py, values)).collect()
    }

    /// Replaces the words that Python knows better.
    fn reword(&mut self, problem: &str, warnings: Vec<String>, assumptions: Vec<String>) -> PyResult<()> {
        let problem = serde_json::from_str(problem).map_err(|error| refusal("problem", error))?;
        match &mut self.found {
            Found::Nothing => {}
            Found::Design(outcome) => {
                (outcome.problem, outcome.warnings, outcome.assumptions) = (problem, warnings, assumptions)
            }
            Found::Field(inversion) => (inversion.problem, inversion.warnings) = (problem, warnings),
        }
        Ok(())
    }

    /// Says that the design was chosen without linearising because of this `finding`.
    fn follow_failed_check(&mut self, finding: &str) {
        if let Found::Design(outcome) = &mut self.found {
            outcome.linearization.held = Some(false);
            outcome.linearization.statement = format!("{finding} {}", outcome.linearization.statement);
        }
    }

    /// Gives the warnings as saved.
    fn save(&self, py: Python<'_>, folder: PathBuf) -> PyResult<Vec<String>> {
        let folder = Folder::prepare(folder, &self.inputs).map_err(exception)?;
        let saved = py.detach(|| match &self.found {
            Found::Nothing => Ok(Vec::new()),
            Found::Design(outcome) => folder.save(outcome).map(|saved| saved.warnings),
            Found::Field(inversion) => folder.save_inversion(inversion).map(|saved| saved.warnings),
        });
        saved.map_err(|error| PyOSError::new_err(error.to_string()))
    }
}
