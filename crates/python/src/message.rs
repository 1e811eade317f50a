//! What a study's threads send to Python.

use std::sync::Mutex;
use std::sync::mpsc::{Sender, SyncSender, sync_channel};

use pyo3::prelude::*;
use pyo3::types::PyBytes;
use study::{Error, bayes};

use crate::answer::Answer;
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

pub fn ask(python: &Sender<Message>, function: &'static str, arguments: &[&[f64]]) -> Reply {
    let (asker, reply) = sync_channel(1);
    let arguments = arguments.iter().map(|argument| argument.to_vec()).collect();
    // If nobody listens the call is dropped, which ends the wait too.
    let _ = python.send(Message::Call(Call { function, arguments, asker: Mutex::new(Some(asker)) }));
    reply.recv().unwrap_or_else(|_| Err(bayes::Error::model("the model was stopped")))
}
