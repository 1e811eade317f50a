//! A study's errors as exceptions.

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use study::Error;
use study::formats::Fault;

pyo3::create_exception!(
    _native,
    Refusal,
    PyValueError,
    "Bad input. Its argument lists a file, a line, a key and a cause for each fault."
);

type Parts = (Option<String>, Option<usize>, Option<String>, String);

fn parts(Fault { file, line, key, cause, .. }: &Fault) -> Parts {
    (file.as_ref().map(|file| file.display().to_string()), *line, key.clone(), cause.clone())
}

pub fn refusal(key: &str, cause: impl ToString) -> PyErr {
    let fault: Parts = (None, None, Some(key.into()), cause.to_string());
    Refusal::new_err((vec![fault],))
}

pub fn exception(error: impl Into<Error>) -> PyErr {
    match error.into() {
        Error::Input(faults) => Refusal::new_err((faults.faults().iter().map(parts).collect::<Vec<_>>(),)),
        Error::Design(cause) => refusal("sensors", cause),
        other => PyRuntimeError::new_err(other.to_string()),
    }
}
