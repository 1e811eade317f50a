//! A noise covariance from a file.

use std::path::Path;

use formats::{CovarianceBlock, Spread};

use crate::error::{Error, Result};
use crate::layout::candidates::Candidates;
use crate::names::Names;
use crate::notes::Notes;
use crate::plan::memory;
use crate::problem::Source;
use crate::text::counted;

/// What a covariance file says of the candidates' readings.
pub struct StatedNoise {
    /// Each reading that the file has, with its standard deviation.
    pub deviations: Vec<(usize, f64)>,
    /// The correlation of every two readings, unless the file has none.
    pub correlations: Option<Vec<f64>>,
}

/// A reading that a block of the file has.
#[derive(Clone, Copy)]
struct Match {
    reading: usize,
    /// Its place in the block.
    place: usize,
}

pub fn read(source: &Source, path: &Path, candidates: &Candidates, notes: &mut Notes) -> Result<StatedNoise> {
    let labels = candidates.labels();
    let count = labels.len();
    let mut deviations = Vec::new();
    let mut correlations = None;
    for block in source.covariance(path, &[])? {
        let matches = matches(&block, candidates, &labels);
        for &Match { reading, place } in &matches {
            if block.std(place) == 0.0 {
                let cause = format!("gives `{}` no noise at all; give it some", labels[reading]);
                return Err(Error::in_file(&block.file, cause));
            }
            deviations.push((reading, block.std(place)));
        }
        let Spread::Correlated(entries) = &block.spread else { continue };
        memory::check(32.0 * (count as f64).powi(2), source, "correlate the noise of fewer readings")?;
        let matrix = correlations.get_or_insert_with(|| identity(count));
        for row in &matches {
            for column in &matches {
                let covariance = entries[row.place * block.count() + column.place];
                let deviations = block.std(row.place) * block.std(column.place);
                matrix[row.reading * count + column.reading] = covariance / deviations;
            }
        }
    }
    if deviations.is_empty() {
        let example = &labels[0];
        let cause = format!("names none of the readings, such as `{example}`; name them, or give all {count} in order");
        return Err(Error::in_file(path, cause));
    }
    let file = source.as_given(path);
    let found = deviations.len();
    notes.assume(format!("{} gives the noise of {found} of the {}", file.display(), counted(count, "reading")));
    Ok(StatedNoise { deviations, correlations })
}

fn identity(size: usize) -> Vec<f64> {
    (0..size * size).map(|at| f64::from(at % (size + 1) == 0)).collect()
}

/// The readings that a block has: by their labels or their rows' names, or else in order.
fn matches(block: &CovarianceBlock, candidates: &Candidates, labels: &[String]) -> Vec<Match> {
    let names = block.names.clone().map(Names::new);
    let mut named = Vec::new();
    if let Some(names) = &names {
        for (reading, label) in labels.iter().enumerate() {
            let row_name = candidates.readings[reading].reading.as_ref();
            let place = names.place(label).or_else(|| names.place(row_name?));
            named.extend(place.map(|place| Match { reading, place }));
        }
    }
    let has_no_real_names = names.as_ref().is_none_or(Names::are_counted);
    if named.len() < labels.len() && block.count() == labels.len() && has_no_real_names {
        return (0..labels.len()).map(|reading| Match { reading, place: reading }).collect();
    }
    named
}
