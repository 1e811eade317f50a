//! A model whose every run is a question to Python, and its prior.

use std::sync::Mutex;
use std::sync::mpsc::{Sender, SyncSender, sync_channel};

use pyo3::prelude::*;
use pyo3::types::PyBytes;
use study::bayes::{self, FnModel, GaussianPrior, Prior as _};

use crate::failure::refusal;
use crate::job::Message;
use crate::numbers::{from_bytes, to_bytes};

type Reply = Result<Vec<f64>, bayes::Error>;

#[derive(Debug)]
#[pyclass(frozen)]
pub struct Prior(pub GaussianPrior);

#[pymethods]
impl Prior {
    /// `spread` has a standard deviation for each parameter, unless it is their covariance.
    #[new]
    fn new(py: Python<'_>, mean: &[u8], spread: &[u8], is_covariance: bool) -> PyResult<Self> {
        let (mean, spread) = (from_bytes(mean), from_bytes(spread));
        let prior = py.detach(|| {
            if is_covariance {
                GaussianPrior::from_covariance(mean, &spread)
            } else {
                GaussianPrior::from_std(mean, spread)
            }
        });
        prior.map(Self).map_err(|error| refusal("prior", error))
    }

    fn draw<'py>(&self, py: Python<'py>, seed: u64, index: u64) -> PyResult<Bound<'py, PyBytes>> {
        let draw = self.0.sample(&mut bayes::stream(seed, index)).map_err(|error| refusal("prior", error))?;
        Ok(to_bytes(py, &draw))
    }
}

/// One question, on which a thread of the study waits.
#[derive(Debug)]
#[pyclass(frozen)]
pub struct Call {
    /// `forward`, `jacobian` or `adjoint`.
    #[pyo3(get)]
    function: &'static str,
    arguments: Vec<Vec<f64>>,
    asker: Mutex<Option<SyncSender<Reply>>>,
}

impl Call {
    fn reply(&self, reply: Option<Reply>) {
        let asker = self.asker.lock().ok().and_then(|mut asker| asker.take());
        asker.zip(reply).map(|(asker, reply)| asker.send(reply));
    }
}

#[pymethods]
impl Call {
    fn arguments<'py>(&self, py: Python<'py>) -> Vec<Bound<'py, PyBytes>> {
        self.arguments.iter().map(|argument| to_bytes(py, argument)).collect()
    }

    fn answer(&self, values: &[u8]) {
        self.reply(Some(Ok(from_bytes(values))));
    }

    /// The model might succeed elsewhere.
    fn fail(&self, reason: &str) {
        self.reply(Some(Err(bayes::Error::unsolvable(reason))));
    }

    /// Ends the study, unless the call has had its reply.
    fn close(&self) {
        self.reply(None);
    }
}

fn ask(python: &Sender<Message>, function: &'static str, arguments: &[&[f64]]) -> Reply {
    let (asker, reply) = sync_channel(1);
    let arguments = arguments.iter().map(|argument| argument.to_vec()).collect();
    // If nobody listens the call is dropped, which ends the wait too.
    let _ = python.send(Message::Call(Call { function, arguments, asker: Mutex::new(Some(asker)) }));
    reply.recv().unwrap_or_else(|_| Err(bayes::Error::model("the model was stopped")))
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
