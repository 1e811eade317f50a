//! Runs, as `eig` takes them.

use eig::Runs;

use crate::error::Result;

/// The table of `runs`, whose first outputs are this many `readings`.
pub fn table_of(runs: &[Vec<f64>], readings: usize) -> Result<Runs> {
    let outputs = runs.first().map_or(0, Vec::len);
    let by_output = (0..outputs).flat_map(|output| runs.iter().map(move |run| run[output]));
    Ok(Runs::new(runs.len(), readings, by_output.collect())?)
}
