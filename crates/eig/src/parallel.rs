//! Work on many samples at once.

use std::ops::Range;

use rayon::prelude::*;

use crate::Error;

/// Runs `work` on each sample in parallel, and returns the results in order.
///
/// If several samples fail, the error is that of the lowest, so that it does not depend on the threads.
pub(crate) fn for_each_sample<T: Send>(
    samples: Range<usize>,
    work: impl Fn(usize) -> Result<T, Error> + Sync,
) -> Result<Vec<T>, Error> {
    let run = |sample| work(sample).map_err(|error| name_sample(sample, error));
    if samples.len() == 1 {
        return Ok(vec![run(samples.start)?]);
    }
    let results: Vec<Result<T, Error>> = samples.into_par_iter().with_max_len(1).map(run).collect();
    results.into_iter().collect()
}

/// Adds the sample's number to the reason of an `Unsolvable` error. Programs match on that variant, so none may wrap it.
pub(crate) fn name_sample(sample: usize, error: Error) -> Error {
    if let Error::Bayes(bayes::Error::Unsolvable { reason }) = error {
        return bayes::Error::unsolvable(format_args!("sample {sample}: {reason}")).into();
    }
    error
}
