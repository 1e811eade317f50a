//! What a study's threads send to Python.

use std::sync::Mutex;
use std::sync::mpsc::{Sender, SyncSender, sync_channel};

use pyo3::prelude::*;
use pyo3::types::PyBytes;
use study::{Error, bayes};

use crate::answer::Answer;
use crate::draws::Draws;
use crate::numbers::{from_bytes, to_bytes};

type Reply = Result<Vec<f64>, bayes::Error>;

#[derive(Debug)]
pub enum Message {
    Call(Call),
    Progress(Progress),
    /// A sentence that the user should see at once.
    Notice(String),
    Done(Box<Result<Answer, Error>>),
}

/// A new stage, or else how much of the current one is done.
#[derive(Debug)]
#[pyclass(frozen, get_all)]
pub struct Progress {
    pub stage: Option<String>,
    pub share: Option<f64>,
}

/// One question, on which a thread of the study waits.
#[derive(Debug)]
#[pyclass(frozen)]
pub struct Call {
    /// `forward`, `jacobian` or `adjoint`.
    #[pyo3(get)]
    function: &'static str,
    #[pyo3(get)]
    scenario: usize,
    /// Whether the point was drawn from the scenario's prior.
    #[pyo3(get)]
    is_draw: bool,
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

/// How the model of one scenario reaches Python.
#[derive(Debug, Clone)]
pub struct Line {
    pub python: Sender<Message>,
    pub scenario: usize,
    pub draws: Draws,
}

impl Line {
    /// The first of the `arguments` is the point.
    pub fn ask(&self, function: &'static str, arguments: &[&[f64]]) -> Reply {
        let (asker, reply) = sync_channel(1);
        let call = Call {
            function,
            scenario: self.scenario,
            is_draw: self.draws.contains(arguments[0]),
            arguments: arguments.iter().map(|argument| argument.to_vec()).collect(),
            asker: Mutex::new(Some(asker)),
        };
        // If nobody listens the call is dropped, which ends the wait too.
        let _ = self.python.send(Message::Call(call));
        reply.recv().unwrap_or_else(|_| Err(bayes::Error::model("the model was stopped")))
    }
}
