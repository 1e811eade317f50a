//! A problem, put together step by step.

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, Sender, channel};

use pyo3::prelude::*;
use study::formats::Matrix;

use crate::failure::{exception, refusal};
use crate::message::Message;
use crate::model::{Abilities, case};
use crate::numbers::from_bytes;
use crate::prior::Prior;

#[derive(Debug)]
#[pyclass]
pub struct Problem {
    problem: study::Problem,
    /// The model's calls share one queue with the news of the job that takes it.
    sender: Option<Sender<Message>>,
    receiver: Mutex<Option<Receiver<Message>>>,
}

impl Problem {
    fn change(&mut self, change: impl FnOnce(study::Problem) -> study::Problem) {
        self.problem = change(std::mem::take(&mut self.problem));
    }

    /// `None` once a job has taken it.
    pub fn take(&mut self) -> Option<(study::Problem, Sender<Message>, Receiver<Message>)> {
        Some((std::mem::take(&mut self.problem), self.sender.take()?, self.receiver.get_mut().ok()?.take()?))
    }
}

#[pymethods]
impl Problem {
    #[new]
    fn new() -> Self {
        let (sender, receiver) = channel();
        Self { problem: study::Problem::default(), sender: Some(sender), receiver: Mutex::new(Some(receiver)) }
    }

    fn load(&mut self, path: PathBuf) -> PyResult<()> {
        self.problem = study::Problem::load(path).map_err(exception)?;
        Ok(())
    }

    /// Call it first: it starts the problem anew.
    fn set_model(&mut self, abilities: Abilities, prior: &Prior, scenarios: Vec<(String, PyRef<'_, Prior>)>) {
        let Some(python) = &self.sender else { return };
        let mut named = vec![prior.named.clone()];
        named.extend(scenarios.iter().map(|(_, prior)| prior.named.clone()));
        let (model, prior) = case(python, 0, prior, &abilities);
        let mut problem = study::Problem::new(model, prior);
        for (scenario, (name, prior)) in (1..).zip(scenarios) {
            let (model, prior) = case(python, scenario, &prior, &abilities);
            problem = problem.with_scenario(name, model, prior);
        }
        self.problem = problem.with_named_priors(named).with_derivative_check(abilities.is_checked).with_redraws(true);
    }

    fn set_keys(&mut self, json: &str) -> PyResult<()> {
        let keys: toml::Table = serde_json::from_str(json).map_err(|error| refusal("problem", error))?;
        self.problem = std::mem::take(&mut self.problem).with_keys(&keys.to_string()).map_err(exception)?;
        Ok(())
    }

    fn set_matrix(
        &mut self,
        label: &str,
        shape: [usize; 3],
        values: &[u8],
        names: [Option<Vec<String>>; 2],
    ) -> PyResult<()> {
        let matrix = Matrix::new(Path::new(label), shape, from_bytes(values), names).map_err(exception)?;
        self.change(|problem| problem.with_matrix(label, matrix));
        Ok(())
    }

    fn set_names(&mut self, names: Vec<String>) {
        self.change(|problem| problem.with_sensor_names(names));
    }

    fn set_budget(&mut self, budget: usize) {
        self.change(|problem| problem.with_budget(budget));
    }

    fn set_forecasts(&mut self, names: Vec<String>) {
        self.change(|problem| problem.with_only_forecasts(names));
    }

    fn set_std(&mut self, std: f64) {
        self.change(|problem| problem.with_default_noise_std(std));
    }

    fn set_seed(&mut self, seed: u64) {
        self.change(|problem| problem.with_seed(seed));
    }

    fn set_drop(&mut self, sensors: usize) {
        self.change(|problem| problem.with_drop(sensors));
    }

    fn set_target(&mut self, forecast: &str, std: f64) {
        self.change(|problem| problem.with_target(forecast, std));
    }

    fn set_parameter_names(&mut self, names: Vec<String>) {
        self.change(|problem| problem.with_parameter_names(names));
    }
}
