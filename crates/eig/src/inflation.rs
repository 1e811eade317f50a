//! How much larger the noise must be for a table of runs to resolve a gain.

use crate::Error;

/// Noise this many powers of √2 larger hides any readings whose squares are finite.
const MOST_STEPS: u32 = 1024;

/// Returns the least power of √2, from 1 up, that `is_enough`. Every higher power must be enough too.
pub(crate) fn least_inflation(mut is_enough: impl FnMut(f64) -> Result<bool, Error>) -> Result<f64, Error> {
    // The answer is from `low` to `high` steps. Precise readings need dozens, so the steps double and are then bisected.
    let mut low = 0;
    let mut high = 0;
    while high < MOST_STEPS && !is_enough(inflation_after(high))? {
        low = high + 1;
        high = (2 * high).max(1);
    }
    while low < high {
        let middle = (low + high) / 2;
        if is_enough(inflation_after(middle))? {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    Ok(inflation_after(high))
}

fn inflation_after(steps: u32) -> f64 {
    (f64::from(steps) / 2.0).exp2()
}
