//! When each reading is taken.

use std::collections::HashSet;

use super::generated::check_count;
use super::reading::{Listing, Reading};
use crate::error::Result;
use crate::problem::Problem;

pub fn uses_times(problem: &Problem) -> bool {
    problem.is_transient() || problem.keys.noise.time_scale.is_some()
}

/// Makes one reading for each of the problem's `times` out of every reading of the state that has no time.
pub fn repeat(problem: &Problem, listing: &mut Listing) -> Result<()> {
    const KEY: &str = "sensors.times";
    let (Some(times), source) = (&problem.keys.sensors.times, &problem.source) else {
        return check_timed(problem, listing);
    };
    let distinct: HashSet<u64> = times.iter().map(|time| (time + 0.0).to_bits()).collect();
    let names_rows = !problem.has_simulator() && listing.readings.iter().any(|reading| reading.reading.is_some());
    source.forbid(&[
        (times.is_empty() || distinct.len() < times.len(), KEY, "must list one or more times, each once"),
        (
            listing.readings.iter().all(|reading| reading.time.is_some()),
            KEY,
            "the table has a time for every reading; remove one of the two",
        ),
        (
            names_rows || problem.keys.model.control.is_some(),
            KEY,
            "each reading is one row of the model's file; give it a `time` column",
        ),
        (
            problem.keys.mesh.is_some() && !uses_times(problem),
            KEY,
            "the model is steady; add `storage` and a [time], or a `time_scale` under [noise]",
        ),
    ])?;
    check_count(source, listing.readings.len().saturating_mul(times.len()))?;

    let repeated = |reading: Reading| match reading {
        Reading { time: None, is_field: false, .. } => {
            times.iter().map(|time| Reading { time: Some(time + 0.0), ..reading.clone() }).collect()
        }
        _ => vec![reading],
    };
    listing.readings = std::mem::take(&mut listing.readings).into_iter().flat_map(repeated).collect();
    // One name cannot stand for all of a sensor's rows.
    listing.is_self_named = true;
    Ok(())
}

fn check_timed(problem: &Problem, listing: &Listing) -> Result<()> {
    let untimed = listing.readings.iter().find(|reading| reading.time.is_none() && !reading.is_field);
    let is_needed =
        problem.is_transient() || uses_times(problem) && listing.readings.iter().all(|reading| reading.time.is_none());
    match untimed.filter(|_| is_needed) {
        Some(Reading { name, line, .. }) if listing.readings.iter().any(|reading| reading.time.is_some()) => {
            let mut faults = formats::Faults::new(listing.table.as_deref().unwrap_or("sensors".as_ref()));
            faults.add(*line, format!("`{name}` has no time; fill it in, or give `times` for such rows"));
            Ok(faults.finish()?)
        }
        Some(Reading { name, .. }) => Err(problem
            .source
            .fail("sensors", format!("`{name}` has no time; give `times`, or a `time` column in the table"))),
        None => Ok(()),
    }
}

pub fn add_measured(problem: &Problem, readings: &mut Vec<Reading>) {
    for &(like, time) in &problem.more_times {
        readings.push(Reading { time: Some(time), ..readings[like].clone() });
    }
}
