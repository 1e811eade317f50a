//! What a problem's data do to its list of readings.

use std::collections::HashSet;

use super::measured::{self, ExtraTime, Measured};
use super::table::{self, Row};
use crate::error::Result;
use crate::layout::candidates::Candidates;
use crate::layout::readings::{Listing, Reading};
use crate::notes::Notes;
use crate::spec::{DataSource, Spec};
use crate::text::counted;

/// Matches the data to the readings, and makes their sensors installed ones.
pub fn install(spec: &Spec, source: &DataSource, listing: &mut Listing, notes: &mut Notes) -> Result<Measured> {
    let listed = Candidates::new(spec, listing.clone())?;
    let measured = match source {
        DataSource::Pairs(pairs) => measured::from_pairs(&listed, pairs)?,
        DataSource::Table(path) => {
            let table = table::read(spec, &listed, path)?;
            if let Some(warning) = table.warning {
                notes.warn(warning);
            }
            add_times(listing, &unlisted_times(spec, &listed, &table.rows));
            measured::from_rows(&Candidates::new(spec, listing.clone())?, path, &table.rows)?
        }
    };

    let names: HashSet<String> = measured.keys().map(|&reading| listing.readings[reading].name.clone()).collect();
    let mut installed = 0;
    for reading in listing.readings.iter_mut().filter(|reading| names.contains(&reading.name)) {
        reading.is_installed = true;
        reading.is_excluded = false;
        installed += 1;
    }
    if installed > measured.len() {
        let unmeasured = counted(installed - measured.len(), "reading");
        notes.assume(format!(
            "the measured sensors count as installed, with the {unmeasured} of theirs that the data lack"
        ));
    }
    Ok(measured)
}

/// The readings to add for the rows at times that the problem does not list, where the model can give those.
pub fn unlisted_times(spec: &Spec, candidates: &Candidates, rows: &[Row]) -> Vec<ExtraTime> {
    // A covariance file has no entries for other times.
    let takes_any_time = spec.is_transient() && spec.noise.covariance.is_none();
    if takes_any_time { measured::unlisted_times(candidates, rows) } else { Vec::new() }
}

pub fn add_times(listing: &mut Listing, extra_times: &[ExtraTime]) {
    for extra in extra_times {
        listing.readings.push(Reading { time: Some(extra.time), ..listing.readings[extra.like].clone() });
    }
}
