//! A bracket from a table of runs at draws from the prior. It needs no derivatives and finds every mode of a posterior, but
//! it cannot show a gain above the logarithm of the table's size.

use bayes::{Model, NoiseFactor, Prior};

use super::bracket::Bracket;
use super::draws::{Failures, Progress, for_each_draw};
use crate::error::check_length;
use crate::points::whitened;
use crate::table::{Experiments, Means, Table};
use crate::truth::Truth;
use crate::{Error, Estimate};

/// The runs use the streams from this one on, apart from those of every other use of the same seed.
const STREAMS: u64 = 1 << 43;

/// The number of simulated experiments, which leaves a standard error of about 0.01 nats.
const EXPERIMENTS: usize = 8192;

/// The observer may stop the work after this many experiments.
const EXPERIMENTS_BETWEEN_REPORTS: usize = 512;

/// Brackets the gain from the readings of `noise` with a table of `size` runs, less the few that cannot be solved.
pub(super) fn bracket(
    model: &dyn Model,
    prior: &dyn Prior,
    noise: &NoiseFactor,
    size: usize,
    seed: u64,
    progress: &mut Progress<'_>,
) -> Result<Bracket, Error> {
    check_length("the table of runs", size.max(2), size)?;
    if noise.readings().is_empty() {
        let nothing = Estimate { value: 0.0, standard_error: Some(0.0) };
        progress.advance(size)?;
        return Ok(Bracket { lower: nothing, upper: nothing });
    }
    let runs = for_each_draw(size, Failures::Forgiven, progress, |run| {
        let truth = Truth::draw(model, prior, seed, STREAMS + run as u64)?;
        Ok(noise.readings().iter().map(|&reading| truth.readings[reading]).collect())
    })?;
    let table = table_of(&runs, noise)?;

    let experiments = Experiments::new(noise, EXPERIMENTS, seed);
    let mut terms = Vec::with_capacity(EXPERIMENTS);
    for first in (0..EXPERIMENTS).step_by(EXPERIMENTS_BETWEEN_REPORTS) {
        terms.extend(experiments.some_terms(&table, first..first + EXPERIMENTS_BETWEEN_REPORTS));
        progress.advance(0)?;
    }
    let Means { lower, upper, .. } = Means::new(&terms, runs.len());
    Ok(Bracket { lower, upper })
}

/// Whitens runs that each hold the readings of `noise`.
fn table_of(runs: &[Vec<f64>], noise: &NoiseFactor) -> Result<Table, Error> {
    let rows: Vec<f64> = (0..noise.readings().len()).flat_map(|place| runs.iter().map(move |run| run[place])).collect();
    Table::new(&whitened(rows.chunks_exact(runs.len()), runs.len(), noise)?, runs.len(), 1.0)
}
