use crate::Criterion;

/// What can go wrong in building or evaluating a utility.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum Error {
    #[error(transparent)]
    Bayes(#[from] bayes::Error),
    #[error("{what} has {found} entries, but needs {expected}")]
    Length { what: &'static str, expected: usize, found: usize },
    #[error("{what} must be at least 1")]
    Zero { what: &'static str },
    #[error("{what} holds {value}; it must hold finite numbers")]
    NotFinite { what: &'static str, value: f64 },
    #[error("{what} must be symmetric and positive semi-definite, as J C Jᵀ is")]
    NotGram { what: &'static str },
    #[error("sensor {sensor} does not exist: there are {count}, numbered from 0")]
    UnknownSensor { sensor: usize, count: usize },
    #[error("sensor {sensor} is in the design twice")]
    RepeatedSensor { sensor: usize },
    #[error("sensor {sensor} has no reading; number the sensors from 0 without gaps")]
    SensorWithoutReading { sensor: usize },
    #[error("sample {sample} does not exist: there are {count}, numbered from 0")]
    UnknownSample { sample: usize, count: usize },
    #[error("sample {sample} differs from the first in its readings, its forecasts or its form")]
    UnlikeSamples { sample: usize },
    #[error("the criterion {criterion:?} needs {needs}")]
    Unsupported { criterion: Criterion, needs: &'static str },
    #[error("forecast {forecast} does not depend on any parameter, so no sensor can improve it; leave it out")]
    CertainForecast { forecast: usize },
    #[error("the noise covariance of this design is singular at this theta")]
    SingularNoise,
    #[error("the eigensolver did not converge")]
    Eigensolver,
    #[error("stopped on request")]
    Stopped,
}

/// Checks that the list called `what` has the expected number of entries.
pub(crate) fn check_length(what: &'static str, expected: usize, found: usize) -> Result<(), Error> {
    if expected == found { Ok(()) } else { Err(Error::Length { what, expected, found }) }
}

/// Checks that the count called `what` is at least 1.
pub(crate) fn check_count(what: &'static str, count: usize) -> Result<(), Error> {
    if count > 0 { Ok(()) } else { Err(Error::Zero { what }) }
}

/// Checks that the list called `what` holds no infinity and no NaN.
pub(crate) fn check_finite(what: &'static str, values: &[f64]) -> Result<(), Error> {
    match values.iter().find(|value| !value.is_finite()) {
        Some(&value) => Err(Error::NotFinite { what, value }),
        None => Ok(()),
    }
}

/// Checks that each of `readings` is one of the `count` that exist.
pub(crate) fn check_readings(readings: &[usize], count: usize) -> Result<(), Error> {
    match readings.iter().find(|&&reading| reading >= count) {
        Some(&reading) => Err(bayes::Error::Reading { reading, count }.into()),
        None => Ok(()),
    }
}
