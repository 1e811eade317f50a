//! A noise covariance from a file.

use std::path::Path;

use formats::{CovarianceBlock, Spread};

use crate::error::{Error, Result};
use crate::problem::Problem;
use crate::setup::files::covariance_blocks;
use crate::setup::notes::Notes;
use crate::setup::{Candidates, Names, memory};
use crate::text::counted;

/// Sets the standard deviations that the file gives. Gives the correlations too, if it has any.
pub fn from_file(
    problem: &Problem,
    path: &Path,
    candidates: &mut Candidates,
    notes: &mut Notes,
) -> Result<Option<Vec<f64>>> {
    let (labels, count) = (candidates.labels(), candidates.readings.len());
    let (mut matrix, mut found) = (None, 0);
    for block in covariance_blocks(&problem.source, path, &[])? {
        let places = places(&block, candidates, &labels);
        if let Some(&(at, _)) = places.iter().find(|&&(_, place)| block.std(place) == 0.0) {
            return Err(Error::in_file(&block.file, format!("gives `{}` no noise at all; give it some", labels[at])));
        }
        places.iter().for_each(|&(at, place)| candidates.readings[at].std = Some(block.std(place)));
        found += places.len();
        let Spread::Correlated(entries) = &block.spread else { continue };
        memory::check(32.0 * (count as f64).powi(2), &problem.source, "correlate the noise of fewer readings")?;
        let matrix = matrix
            .get_or_insert_with(|| (0..count * count).map(|at| f64::from(at % (count + 1) == 0)).collect::<Vec<_>>());
        for &(i, row) in &places {
            for &(j, column) in &places {
                matrix[i * count + j] = entries[row * block.count() + column] / (block.std(row) * block.std(column));
            }
        }
    }
    if found == 0 {
        return Err(Error::in_file(
            path,
            format!("names none of the readings, such as `{}`; name them, or give all {count} in order", labels[0]),
        ));
    }
    notes.assume(format!(
        "{} gives the noise of {found} of the {}",
        problem.source.as_given(path).display(),
        counted(count, "reading")
    ));
    Ok(matrix)
}

/// Each reading that the block has, and its place there: by its label or its row's name, or else in order.
fn places(block: &CovarianceBlock, candidates: &Candidates, labels: &[String]) -> Vec<(usize, usize)> {
    let names = block.names.clone().map(Names::new);
    let by_name = |at: usize| {
        let names = names.as_ref()?;
        Some((at, names.place(&labels[at]).or_else(|| names.place(candidates.readings[at].reading.as_ref()?))?))
    };
    let named: Vec<_> = (0..labels.len()).filter_map(by_name).collect();
    let goes_by_order =
        named.len() < labels.len() && block.count() == labels.len() && names.as_ref().is_none_or(Names::are_counted);
    if goes_by_order { (0..labels.len()).zip(0..).collect() } else { named }
}
