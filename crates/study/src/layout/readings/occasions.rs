//! When each reading is taken.

use formats::Faults;

use super::generated::check_count;
use super::reading::{Listing, Reading};
use crate::error::Result;
use crate::notes::Notes;
use crate::spec::Spec;

/// Makes one reading for each of the problem's `times` out of every reading of the state that has no time.
pub fn repeat(spec: &Spec, listing: &mut Listing) -> Result<()> {
    const KEY: &str = "sensors.times";
    let Some(times) = &spec.sensors.times else { return check_timed(spec, listing) };
    let are_all_timed = listing.readings.iter().all(|reading| reading.time.is_some());
    let names_rows = !spec.offers.can_run() && listing.readings.iter().any(|reading| reading.reading.is_some());
    spec.source.forbid(&[
        (are_all_timed, KEY, "the table has a time for every reading; remove one of the two"),
        (
            names_rows || spec.control.is_some(),
            KEY,
            "each reading is one row of the model's file; give it a `time` column",
        ),
    ])?;
    check_count(&spec.source, listing.readings.len().saturating_mul(times.len()))?;

    for reading in std::mem::take(&mut listing.readings) {
        if lacks_time(&reading) {
            listing.readings.extend(times.iter().map(|time| Reading { time: Some(time + 0.0), ..reading.clone() }));
        } else {
            listing.readings.push(reading);
        }
    }
    // One name cannot stand for all of a sensor's rows.
    listing.is_self_named = true;
    Ok(())
}

/// Does without the times, where the problem can and one of them could not be read.
pub fn forget_times(readings: &mut [Reading], cause: &str, notes: &mut Notes) {
    for reading in readings {
        reading.time = None;
    }
    notes.warn(format!("the `time` column is not used, so the noise pairs the sensors' readings by order: {cause}"));
}

fn lacks_time(reading: &Reading) -> bool {
    reading.time.is_none() && !reading.is_field
}

fn check_timed(spec: &Spec, listing: &Listing) -> Result<()> {
    let untimed = listing.readings.iter().find(|reading| lacks_time(reading));
    let Some(Reading { name, line, .. }) = untimed else { return Ok(()) };
    let are_some_timed = listing.readings.iter().any(|reading| reading.time.is_some());
    if are_some_timed && spec.is_transient() {
        let mut faults = Faults::new(listing.table.as_deref().unwrap_or("sensors".as_ref()));
        faults.add(*line, format!("`{name}` has no time; fill it in, or give `times` for such rows"));
        faults.finish()?;
    }
    if !are_some_timed && spec.needs_times() {
        let cause = format!("`{name}` has no time; give `times`, or a `time` column in the table");
        return Err(spec.source.fail("sensors", cause));
    }
    Ok(())
}
