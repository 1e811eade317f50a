//! Work on many samples at once.

use std::ops::Range;

use rayon::prelude::*;

use crate::Error;

/// Every sample's result in order, or the error of the first that failed, whichever thread met one first.
pub(crate) fn for_each_sample<T: Send>(
    samples: Range<usize>,
    work: impl Fn(usize) -> Result<T, Error> + Sync,
) -> Result<Vec<T>, Error> {
    if samples.len() == 1 {
        return Ok(vec![work(samples.start).map_err(|error| named(samples.start, error))?]);
    }
    let results =
        samples.into_par_iter().with_max_len(1).map(|sample| work(sample).map_err(|error| named(sample, error)));
    results.collect::<Vec<_>>().into_iter().collect()
}

/// Programs match on `Unsolvable`, so the sample goes into its reason, and not into a variant around it.
fn named(sample: usize, error: Error) -> Error {
    match error {
        Error::Bayes(bayes::Error::Unsolvable { reason }) => {
            bayes::Error::unsolvable(format_args!("sample {sample}: {reason}")).into()
        }
        other => other,
    }
}
