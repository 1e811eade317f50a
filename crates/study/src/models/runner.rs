//! A simulator's runs at draws from the prior, with no derivatives.

use std::ops::Range;

use eig::Point;
use serde_json::json;

use super::simulator::Simulator;
use crate::error::{Error, Result};
use crate::observer::Stage;
use crate::samples::cache::{self, Entry, Format};
use crate::samples::{Cache, Tally, Workers, spread};

/// The outputs of the runs that have these `indices`, computed through the cache on all threads and members.
pub fn runs(
    simulator: &Simulator,
    workers: Workers<'_>,
    indices: Range<usize>,
    tally: &mut Tally,
) -> Result<Vec<Vec<f64>>> {
    let cache = workers.cache;
    let mut runs = Vec::new();
    workers.begin(Stage::Running);
    spread(
        workers,
        indices,
        simulator.model.reading_count(),
        |index| stored_run(simulator, cache, index),
        |index, outputs, origin| {
            tally.add(index, &Point::new(Vec::new()), origin);
            runs.push(outputs.to_vec());
            Ok(())
        },
    )?;
    Ok(runs)
}

fn stored_run(simulator: &Simulator, cache: &Cache, index: usize) -> Result<Entry> {
    let key = simulator.fingerprint.map(|fingerprint| cache::key(json!(["run", fingerprint.to_string(), index])));
    cache.get_or_compute(key, Format::Plain, || {
        simulator.with_redraws(index, |draw| {
            simulator.run(draw).map_err(|error| Error::Sample { index, source: error.into() })
        })
    })
}
