//! Which readings have noise in common.

use std::collections::HashMap;

use bayes::{Correlation, Interval, Timing};

use crate::layout::candidates::Candidates;
use crate::layout::readings::{Quantity, Reading};

/// What the readings of one instrument have in common.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Instrument {
    sensor: usize,
    place: Vec<u64>,
    quantity: Quantity,
}

/// What the readings of one series have in common. The noise of different series is independent.
#[derive(PartialEq, Eq, Hash)]
struct Series {
    /// Set where only time correlates the noise.
    instrument: Option<Instrument>,
    /// How many earlier readings its instrument took at the same time.
    repeats: usize,
    /// The bits of its time or, where a time scale joins all times, 0.
    moment: Option<u64>,
    quantity: Quantity,
}

fn instrument(sensor: usize, reading: &Reading) -> Instrument {
    let place = reading.position.iter().flatten().map(|x| (x + 0.0).to_bits()).collect();
    Instrument { sensor, place, quantity: reading.quantity() }
}

pub fn timing(candidates: &Candidates, correlation: &Correlation, time_scale: Option<Interval>) -> Timing {
    let mut timing = Timing::default();
    if !matches!(correlation, Correlation::Constant(_) | Correlation::Matrix(_)) {
        let series = series(candidates, *correlation == Correlation::Full, time_scale.is_some());
        if series.iter().any(|&number| number > 0) {
            timing = timing.with_series(series);
        }
    }
    match time_scale {
        Some(scale) => {
            let times = candidates.readings.iter().map(|reading| reading.time.unwrap_or(0.0)).collect();
            timing.with_times(times, scale)
        }
        None => timing,
    }
}

/// The number of each reading's series. Readings that would be wholly correlated go to different ones: the first at a
/// place and a time with the first at others, and so on. Without a time scale, a record's times are series too.
fn series(candidates: &Candidates, is_by_instrument: bool, has_time_scale: bool) -> Vec<usize> {
    let mut counts = HashMap::new();
    let mut numbers = HashMap::new();
    let mut series = Vec::new();
    for (&owner, reading) in candidates.owners.iter().zip(&candidates.readings) {
        let instrument = instrument(owner, reading);
        let time = reading.time.map(f64::to_bits);
        let repeats = *counts.entry((instrument.clone(), time)).and_modify(|count| *count += 1).or_insert(0);
        let own = Series {
            instrument: if is_by_instrument { Some(instrument) } else { None },
            repeats,
            moment: if has_time_scale { time.map(|_| 0) } else { time },
            quantity: reading.quantity(),
        };
        let next = numbers.len();
        series.push(*numbers.entry(own).or_insert(next));
    }
    series
}
