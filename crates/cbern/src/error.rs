/// Why a law could not be built, or an outcome could not be judged.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum Error {
    #[error("probability {index} is {value}; it must be a number from 0 to 1")]
    Probability { index: usize, value: f64 },
    #[error("the range of sizes {min}..={max} is empty; put the smaller size first")]
    EmptySizes { min: usize, max: usize },
    #[error("the size must be at least {min}, but only {possible} probabilities are above 0; allow a smaller size")]
    TooFewPossible { min: usize, possible: usize },
    #[error("the size must be at most {max}, but {certain} probabilities are exactly 1; allow a larger size")]
    TooManyCertain { max: usize, certain: usize },
    #[error("the law needs a table of {cells} cells, above the limit of {limit}; use fewer entries or a smaller size")]
    TableTooLarge { cells: u64, limit: usize },
    #[error("{uncertain} probabilities lie strictly between 0 and 1, above the limit of {limit}; use fewer")]
    TooManyEntries { uncertain: usize, limit: usize },
    #[error("the outcome has {found} entries, but needs {expected}, one for each probability")]
    Length { expected: usize, found: usize },
    #[error("the outcome has probability 0, so it has no score; pass one that the law can produce")]
    ImpossibleOutcome,
}

pub(crate) fn check_probabilities(probabilities: &[f64]) -> Result<(), Error> {
    match probabilities.iter().position(|p| !(0.0..=1.0).contains(p)) {
        Some(index) => Err(Error::Probability { index, value: probabilities[index] }),
        None => Ok(()),
    }
}
