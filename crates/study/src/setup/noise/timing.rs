//! Which readings have noise in common.

use std::collections::HashMap;

use bayes::{Correlation, Interval, Timing};

use crate::setup::Candidates;
use crate::setup::readings::Reading;

/// What stands alike in the readings of one instrument: the sensor, the place, and whether it reads the field.
fn instrument(owner: usize, reading: &Reading) -> (usize, Vec<u64>, bool) {
    (owner, reading.position.iter().flatten().map(|x| (x + 0.0).to_bits()).collect(), reading.is_field)
}

/// Readings that would be wholly correlated go to different series: the first at a place and a time with the first at
/// others, and so on. Without a time scale, a record's times are series too.
pub fn timing(candidates: &Candidates, correlation: &Correlation, time_scale: Option<Interval>) -> Timing {
    let mut counts = HashMap::new();
    let mut numbers = HashMap::new();
    let mut series = Vec::new();
    for (&owner, reading) in candidates.owners.iter().zip(&candidates.readings) {
        let (instrument, time) = (instrument(owner, reading), reading.time.map(f64::to_bits));
        let repeats = *counts.entry((instrument.clone(), time)).and_modify(|count| *count += 1).or_insert(0);
        let own = matches!(correlation, Correlation::Full).then_some(instrument);
        let moment = if time_scale.is_some() { time.map(|_| 0) } else { time };
        let next = numbers.len();
        series.push(*numbers.entry((own, repeats, moment, reading.is_field)).or_insert(next));
    }
    let mut timing = Timing::default();
    if numbers.len() > 1 && !matches!(correlation, Correlation::Constant(_) | Correlation::Matrix(_)) {
        timing = timing.with_series(series);
    }
    let times = candidates.readings.iter().map(|reading| reading.time.unwrap_or(0.0)).collect();
    match time_scale {
        Some(scale) => timing.with_times(times, scale),
        None => timing,
    }
}
