/// What can go wrong in setting up or solving an inverse problem.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum Error {
    #[error(transparent)]
    Fem(#[from] fem::Error),
    #[error("{what} has {found} entries, but needs {expected}")]
    Length { what: &'static str, expected: usize, found: usize },
    #[error("{what} is {value}; it must be {requirement}")]
    Value { what: &'static str, value: f64, requirement: &'static str },
    #[error("the range from {min} to {max} is reversed; swap its ends")]
    ReversedRange { min: f64, max: f64 },
    #[error("reading {reading} does not exist: there are {count}, numbered from 0")]
    Reading { reading: usize, count: usize },
    #[error("{what} must be a symmetric positive definite matrix")]
    NotPositiveDefinite { what: &'static str },
    #[error(
        "rho = {rho} makes the noise covariance of {readings} readings singular; keep rho above {least} and below 1"
    )]
    SingularCorrelation { rho: f64, readings: usize, least: f64 },
    #[error(
        "readings {first} and {second} are so close that a correlation length of {length} makes the noise covariance \
         singular; move one, shorten the length or use another correlation"
    )]
    CoincidentReadings { first: usize, second: usize, length: f64 },
    #[error("the model has no fixed value, so its solution is not unique; give a boundary a value")]
    NoFixedValue,
    #[error(
        "the part of the mesh around {point:?} is not connected to any fixed value; give one of its boundaries a value"
    )]
    FloatingPart { point: Vec<f64> },
    /// The model has no solution at this point, but may at others. A line search steps back from it.
    #[error("the model cannot be solved at this parameter: {reason}")]
    Unsolvable { reason: String },
    /// A failure of the user's own model that no other point would cure. `source()` gives it.
    #[error("{0}")]
    Model(#[source] Box<dyn std::error::Error + Send + Sync>),
    #[error(
        "the model's `apply_transpose` gives zeros for a vector in a block, but not for that vector alone; it must \
         handle every vector of its input"
    )]
    BlockIgnored,
    #[error(
        "the covariance of {readings} correlated readings does not fit in memory; use fewer readings, or independent noise"
    )]
    NoiseTooLarge { readings: usize },
    #[error("the time {time} is outside the run, which goes from 0 to {end}; move it, or change the end")]
    TimeOutside { time: f64, end: f64 },
    #[error("the schedule has the time {time} after {previous}; list its times in rising order")]
    ScheduleOrder { time: f64, previous: f64 },
    #[error("the end takes more than {limit} steps; lengthen them, or let them grow")]
    TooManySteps { limit: usize },
    #[error("two parameters are named `{name}`; rename one")]
    RepeatedName { name: String },
    #[error("a part of this prior has no square root; use its covariance instead")]
    NoRoot,
    #[error("{what} cannot be unknown: {reason}")]
    Scalar { what: String, reason: &'static str },
    #[error("the observation was made for other unknown scalars than the model has; make both from one forcing")]
    OtherScalars,
    #[error(
        "no point of the table lies by the part of `{boundary}` around {point:?}, which is not joined to the rest; add \
         a point there"
    )]
    BareStretch { boundary: String, point: Vec<f64> },
}

impl Error {
    /// The recoverable failure of a model at one point.
    pub fn unsolvable(reason: impl ToString) -> Self {
        Self::Unsolvable { reason: reason.to_string() }
    }

    /// A failed solve. One that overflowed is the point's fault, but one that was stopped, or did not converge, is not.
    pub(crate) fn of_solve(error: fem::Error) -> Self {
        match error {
            fem::Error::Interrupted | fem::Error::NotConverged { .. } => error.into(),
            other => Self::unsolvable(other),
        }
    }

    /// The fatal failure of a model, with its own error as the source.
    pub fn model(error: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        Self::Model(error.into())
    }
}

pub(crate) fn check_length(what: &'static str, expected: usize, found: usize) -> Result<(), Error> {
    if expected == found { Ok(()) } else { Err(Error::Length { what, expected, found }) }
}

/// How many vectors of `length` entries `block` holds.
pub(crate) fn vectors_in(block: &[f64], length: usize) -> Result<usize, Error> {
    let count = block.len().checked_div(length).unwrap_or(0);
    check_length("the block", count * length, block.len()).map(|()| count)
}

pub(crate) fn check_finite(what: &'static str, values: &[f64]) -> Result<(), Error> {
    match values.iter().find(|value| !value.is_finite()) {
        Some(&value) => Err(Error::Value { what, value, requirement: "a finite number" }),
        None => Ok(()),
    }
}

/// Refuses numbers that are not finite, or whose squares would not be.
pub(crate) fn check_moderate(what: &'static str, values: &[f64]) -> Result<(), Error> {
    match values.iter().find(|value| !(-1e100..=1e100).contains(*value)) {
        Some(&value) => Err(Error::Value { what, value, requirement: "a number within ±1e100" }),
        None => Ok(()),
    }
}

/// Also refuses magnitudes whose squares would leave the range of `f64`.
pub(crate) fn check_positive(what: &'static str, value: f64) -> Result<(), Error> {
    let requirement = match value {
        1e-100..=1e100 => return Ok(()),
        _ if value > 0.0 && value.is_finite() => "between 1e-100 and 1e100",
        _ => "a positive number",
    };
    Err(Error::Value { what, value, requirement })
}

pub(crate) fn check_not_negative(what: &'static str, value: f64) -> Result<(), Error> {
    if (0.0..=1e100).contains(&value) {
        Ok(())
    } else {
        Err(Error::Value { what, value, requirement: "zero or positive" })
    }
}

pub(crate) fn check_readings(readings: &[usize], count: usize) -> Result<(), Error> {
    match readings.iter().find(|&&reading| reading >= count) {
        Some(&reading) => Err(Error::Reading { reading, count }),
        None => Ok(()),
    }
}
