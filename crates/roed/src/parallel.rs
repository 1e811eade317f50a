//! What keeps results independent of the number of threads.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use crate::Error;

/// A use of randomness. Each has its own range of a seed's ChaCha streams, apart from those of an ensemble's samples.
#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    WorstCaseStart = 1,
    ExchangeStart,
    Policy,
    RandomDesign,
    Corner,
}

/// The random numbers for item `index` of one purpose, whichever thread draws them.
pub(crate) fn stream(seed: u64, purpose: Purpose, index: usize) -> ChaCha8Rng {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    rng.set_stream(((purpose as u64) << 48) + index as u64);
    rng
}

/// Does `work` on every item in parallel. Returns all the results in order, or the error of the earliest item that failed.
pub(crate) fn map_in_parallel<T: Sync, U: Send>(
    items: &[T],
    work: impl Fn(&T) -> Result<U, Error> + Sync + Send,
) -> Result<Vec<U>, Error> {
    // Collected straight into a `Result`, the error would be that of whichever thread failed first.
    let results: Vec<Result<U, Error>> = items.par_iter().with_max_len(1).map(work).collect();
    results.into_iter().collect()
}
