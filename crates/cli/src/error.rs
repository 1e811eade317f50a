//! The two ways in which a command fails.

use std::fmt::Display;
use std::path::Path;

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Failure {
    /// The user can cure it by changing a file or an argument. One line for each cause.
    #[error("{0}")]
    Input(String),
    #[error("{0}")]
    Computation(String),
}

pub type Result<T, E = Failure> = std::result::Result<T, E>;

impl Failure {
    pub fn input(cause: impl Display) -> Self {
        Self::Input(cause.to_string())
    }

    pub fn in_file(path: &Path, cause: impl Display) -> Self {
        Self::Input(format!("{}: {cause}", path.display()))
    }

    pub fn computation(cause: impl Display) -> Self {
        Self::Computation(cause.to_string())
    }

    pub fn exit_status(&self) -> u8 {
        match self {
            Self::Input(_) => 2,
            Self::Computation(_) => 1,
        }
    }
}

// Input has been checked by the time that the libraries compute, so what they refuse then is a failed computation.

impl From<bayes::Error> for Failure {
    fn from(error: bayes::Error) -> Self {
        Self::computation(error)
    }
}

impl From<roed::Error> for Failure {
    fn from(error: roed::Error) -> Self {
        Self::computation(error)
    }
}

impl From<eig::Error> for Failure {
    fn from(error: eig::Error) -> Self {
        Self::computation(error)
    }
}
