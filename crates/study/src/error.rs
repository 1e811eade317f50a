use std::fmt::Display;
use std::path::Path;

/// Why a study gave no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file or a key has to change. Each of its [faults](formats::Error::faults) says which, and how.
    #[error(transparent)]
    Input(#[from] formats::Error),
    /// A name in the design to evaluate is unknown, or is there twice.
    #[error("{0}")]
    Design(String),
    /// One sample could not be computed. `source()` leads to a model's own error.
    #[error("sample {index}: {source}")]
    #[non_exhaustive]
    Sample {
        /// The number of the sample, from 0.
        index: usize,
        /// Why it failed.
        source: eig::Error,
    },
    /// Some other computation failed, or a file could not be written.
    #[error("{0}")]
    Computation(#[source] Box<dyn std::error::Error + Send + Sync>),
    /// The observer cancelled the study.
    #[error("cancelled")]
    Cancelled,
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// Whether the user can cure it by changing what they gave.
    pub fn is_bad_input(&self) -> bool {
        matches!(self, Self::Input(_) | Self::Design(_))
    }

    pub(crate) fn in_file(path: &Path, cause: impl Display) -> Self {
        formats::Error::in_file(path, cause).into()
    }

    pub(crate) fn computation(cause: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        Self::Computation(cause.into())
    }
}

// Input has been checked by the time that the libraries compute, so what they refuse then is a failed computation.

impl From<bayes::Error> for Error {
    fn from(error: bayes::Error) -> Self {
        Self::computation(error)
    }
}

impl From<eig::Error> for Error {
    fn from(error: eig::Error) -> Self {
        Self::computation(error)
    }
}

impl From<roed::Error> for Error {
    fn from(error: roed::Error) -> Self {
        match error {
            roed::Error::Interrupted => Self::Cancelled,
            other => Self::computation(other),
        }
    }
}
