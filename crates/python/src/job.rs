//! A study at work on its own threads.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use study::{Error, Event, Observer, Options, Study};

use crate::answer::{Answer, Found};
use crate::failure::exception;
use crate::message::{Message, Progress};
use crate::numbers::from_bytes;
use crate::problem::Problem;

/// The attributes of `roed._job.Task`.
#[derive(FromPyObject)]
struct Task {
    /// `run`, `evaluate` or `invert`.
    command: String,
    /// Whether to stop once the input has been checked.
    is_rehearsal: bool,
    sensors: Vec<String>,
    data_file: Option<PathBuf>,
    /// One for each reading, NaN where it was not measured.
    data_values: Option<Vec<u8>>,
    prove: bool,
    time_limit: Duration,
    budget_curve: bool,
    true_gain: bool,
    fields: bool,
    cache: Option<PathBuf>,
    threads: usize,
}

impl Task {
    fn options<'a>(&self, observer: &'a dyn Observer) -> Options<'a> {
        let options =
            Options::default().with_observer(observer).with_fields(self.fields).with_true_gain(self.true_gain);
        let options =
            options.with_proof(self.prove).with_time_limit(self.time_limit).with_budget_curve(self.budget_curve);
        self.cache.iter().fold(options, Options::with_cache)
    }

    fn carry_out(&self, problem: study::Problem, observer: &dyn Observer) -> Result<Answer, Error> {
        // A study checks its input before it first asks whether to go on.
        let stop = AtomicBool::new(true);
        let study = Study::new(if self.command == "invert" { problem } else { self.with_data(problem)? })?;
        match self.find(&study, &self.options(if self.is_rehearsal { &stop } else { observer })) {
            Err(Error::Cancelled) if self.is_rehearsal => Ok(Answer::new(Found::Nothing, Vec::new())),
            answer => answer,
        }
    }

    /// Gives a design's problem the readings that have been measured, if there are any.
    fn with_data(&self, problem: study::Problem) -> Result<study::Problem, Error> {
        if let Some(file) = &self.data_file {
            Ok(problem.with_data_table(file))
        } else if self.data_values.is_some() {
            let data = self.named_data(&Study::new(problem.clone())?)?;
            Ok(problem.with_data(&data))
        } else {
            Ok(problem)
        }
    }

    fn find(&self, study: &Study, options: &Options<'_>) -> Result<Answer, Error> {
        let found = match (self.command.as_str(), &self.data_file) {
            ("run", _) => Found::Design(Box::new(study.run(options)?)),
            ("evaluate", _) => Found::Design(Box::new(study.evaluate(&self.sensors, options)?)),
            (_, Some(file)) => Found::Field(Box::new(study.invert_table(file, options)?)),
            (_, None) => Found::Field(Box::new(study.invert(&self.named_data(study)?, options)?)),
        };
        Ok(Answer::new(found, study.inputs().into_iter().chain(self.data_file.clone()).collect()))
    }

    fn named_data(&self, study: &Study) -> Result<Vec<(String, f64)>, Error> {
        let (names, values) = (study.readings(), from_bytes(self.data_values.as_deref().unwrap_or_default()));
        if names.len() != values.len() {
            let cause = format!(
                "has {} values for {} readings; give NaN for those not measured, or name them",
                values.len(),
                names.len()
            );
            return Err(study::formats::Error::in_file("data".as_ref(), cause).into());
        }
        Ok(names.into_iter().zip(values).filter(|(_, value)| !value.is_nan()).collect())
    }
}

struct Reporter {
    python: Sender<Message>,
    is_cancelled: Arc<AtomicBool>,
}

impl Observer for Reporter {
    fn hear(&self, event: Event) {
        if let Event::NotLinear { runs, .. } = event {
            let _ = self.python.send(Message::Notice(study::text::going_on_without_linearizing(runs)));
        }
        let (stage, share) = match event {
            Event::Stage(stage) => (Some(stage.to_string()), None),
            Event::Samples { done, total, .. } => (None, Some(done as f64 / total as f64)),
            Event::Proof { covered, designs, .. } => (None, Some(covered / designs)),
            _ => return,
        };
        let _ = self.python.send(Message::Progress(Progress { stage, share }));
    }

    fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Ordering::Relaxed)
    }
}

#[derive(Debug)]
#[pyclass(frozen)]
pub struct Job {
    messages: Mutex<Option<Receiver<Message>>>,
    is_cancelled: Arc<AtomicBool>,
}

#[pymethods]
impl Job {
    #[new]
    fn new(problem: &mut Problem, task: Task) -> PyResult<Self> {
        let (problem, python, messages) =
            problem.take().ok_or_else(|| PyRuntimeError::new_err("the problem has been used"))?;
        let reporter = Reporter { python, is_cancelled: Arc::default() };
        let is_cancelled = reporter.is_cancelled.clone();
        let pool = rayon::ThreadPoolBuilder::new().num_threads(task.threads).build();
        let pool = pool.map_err(|error| PyRuntimeError::new_err(error.to_string()))?;
        std::thread::Builder::new().spawn(move || {
            let answer = pool.install(|| task.carry_out(problem, &reporter));
            let _ = reporter.python.send(Message::Done(Box::new(answer)));
        })?;
        Ok(Self { messages: Mutex::new(Some(messages)), is_cancelled })
    }

    /// The next call, progress, notice or answer, or `None` after a wait of `seconds`. Other Python threads run meanwhile.
    fn next(&self, py: Python<'_>, seconds: f64) -> PyResult<Py<PyAny>> {
        let wait = || Some(self.messages.lock().ok()?.as_ref()?.recv_timeout(Duration::from_secs_f64(seconds)));
        match py.detach(wait) {
            Some(Ok(Message::Call(call))) => call.into_py_any(py),
            Some(Ok(Message::Progress(progress))) => progress.into_py_any(py),
            Some(Ok(Message::Notice(notice))) => notice.into_py_any(py),
            Some(Ok(Message::Done(answer))) => answer.map_err(exception)?.into_py_any(py),
            Some(Err(RecvTimeoutError::Timeout)) => Ok(py.None()),
            _ => Err(PyRuntimeError::new_err("the study ended without an answer; please report this as a bug")),
        }
    }

    /// Its threads end by themselves, at their next look at the flag or their next call.
    fn cancel(&self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
        self.messages.lock().ok().map(|mut messages| messages.take());
    }
}
