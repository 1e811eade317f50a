//! The crate's error, and the checks of input that several modules share.

use crate::{Constraint, UtilityError};

/// What can go wrong in stating or solving a design problem.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum Error {
    /// A utility could not be evaluated. `source()` gives the utility's own error.
    #[error("{0}")]
    Utility(#[source] UtilityError),
    #[error("the utility or its gradient is not finite for the design {design:?}")]
    NotFinite { design: Vec<usize> },
    #[error("{what} has {found} entries, but needs {expected}")]
    Length { what: &'static str, expected: usize, found: usize },
    #[error("{what} is {value}; it must be {requirement}")]
    Value { what: &'static str, value: f64, requirement: &'static str },
    #[error("{what} runs from {min} to {max}; it must be finite and not reversed")]
    Range { what: &'static str, min: f64, max: f64 },
    #[error("sensor {sensor} does not exist: there are {count}, numbered from 0")]
    UnknownSensor { sensor: usize, count: usize },
    #[error("sensor {sensor} is listed twice, or is both installed and excluded")]
    RepeatedSensor { sensor: usize },
    #[error(
        "the budget of {budget} is above the {available} candidates that are neither installed nor excluded; lower it"
    )]
    BudgetTooLarge { budget: usize, available: usize },
    #[error(
        "the {budget} cheapest candidates cost {cheapest}, above the limit of {limit}; lower the budget or raise the limit"
    )]
    TooCostly { budget: usize, cheapest: f64, limit: f64 },
    #[error("no {budget} candidates are at least {distance} from each other and from the installed sensors{}; lower the budget or the distance", if *.within_cost { " and within the cost limit" } else { "" })]
    TooCrowded { budget: usize, distance: f64, within_cost: bool },
    #[error(
        "a long search found no {budget} candidates at least {distance} apart, though some may exist; lower the budget or the distance"
    )]
    NoDesignFound { budget: usize, distance: f64 },
    #[error("the design breaks the constraint on {constraint}")]
    Infeasible { constraint: Constraint },
    #[error(
        "the policy-gradient search cannot honour a constraint on {constraint}; use the exchange or the greedy search"
    )]
    Unsupported { constraint: Constraint },
    #[error("the best design of scenario {case} gains nothing, so there is no efficiency relative to it")]
    NothingToGain { case: usize },
    #[error("the team could not exchange its results: {0}")]
    Team(#[source] Box<dyn std::error::Error + Send + Sync>),
    #[error("stopped on request")]
    Interrupted,
    #[error(transparent)]
    Policy(#[from] cbern::Error),
}

/// Fails unless the list that `what` names has the expected length.
pub(crate) fn check_length(what: &'static str, expected: usize, found: usize) -> Result<(), Error> {
    if expected == found { Ok(()) } else { Err(Error::Length { what, expected, found }) }
}

/// Fails unless the number that `what` names is finite and at least 0.
pub(crate) fn check_not_negative(what: &'static str, value: f64) -> Result<(), Error> {
    if (0.0..f64::INFINITY).contains(&value) {
        Ok(())
    } else {
        Err(Error::Value { what, value, requirement: "zero or a positive number" })
    }
}
