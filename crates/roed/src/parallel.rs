//! What keeps results independent of the number of threads.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use crate::Error;

/// Each use of randomness has its own range of a seed's ChaCha streams, apart from those of an ensemble's samples.
#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    WorstCaseStart = 1,
    ExchangeStart,
    Policy,
    RandomDesign,
}

pub(crate) fn stream(seed: u64, purpose: Purpose, index: usize) -> ChaCha8Rng {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    rng.set_stream(((purpose as u64) << 48) + index as u64);
    rng
}

/// Maps in parallel, and gives all the results or the first error, whichever thread met one first.
pub(crate) fn map_in_parallel<T: Sync, U: Send>(
    items: &[T],
    work: impl Fn(&T) -> Result<U, Error> + Sync + Send,
) -> Result<Vec<U>, Error> {
    items.par_iter().with_max_len(1).map(work).collect::<Vec<_>>().into_iter().collect()
}
