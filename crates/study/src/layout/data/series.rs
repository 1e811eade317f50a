//! The readings that a row of measured values may mean, in the order of their times.

use std::collections::HashMap;

use super::table::SAME_TIME;
use crate::layout::candidates::Candidates;
use crate::layout::readings::Reading;

/// What a row says of its reading, apart from the time.
#[derive(PartialEq, Eq, Hash)]
pub struct Key<'a> {
    pub sensor: usize,
    pub is_field: bool,
    /// `None` stands for all.
    pub reading: Option<&'a str>,
}

#[derive(Default)]
pub struct Series {
    pub readings: Vec<usize>,
    /// One for each reading. It is infinite where that has none.
    times: Vec<f64>,
    pub has_several_places: bool,
}

pub fn by_key(candidates: &Candidates) -> HashMap<Key<'_>, Series> {
    let readings = &candidates.readings;
    let mut order: Vec<usize> = (0..readings.len()).collect();
    order.sort_by(|&a, &b| time_of(&readings[a]).total_cmp(&time_of(&readings[b])));
    let mut all: HashMap<Key, Series> = HashMap::new();
    for index in order {
        let own = &readings[index];
        for reading in [None].into_iter().chain(own.reading.as_deref().map(Some)) {
            let key = Key { sensor: candidates.owners[index], is_field: own.is_field, reading };
            let series = all.entry(key).or_default();
            series.readings.push(index);
            series.times.push(time_of(own));
            series.has_several_places |= own.position != readings[series.readings[0]].position;
        }
    }
    all
}

fn time_of(reading: &Reading) -> f64 {
    reading.time.unwrap_or(f64::INFINITY)
}

impl Series {
    pub fn at(&self, time: f64) -> &[usize] {
        let slack = SAME_TIME * time.abs();
        let first = self.times.partition_point(|&own| time - own > slack);
        let end = self.times.partition_point(|&own| own - time <= slack);
        &self.readings[first..end]
    }

    /// Of two that are equally near, the one that is listed first.
    pub fn nearest(&self, time: f64) -> usize {
        let later = self.times.partition_point(|&own| own < time).min(self.times.len() - 1);
        let earlier_time = self.times[later.saturating_sub(1)];
        let earlier = self.times.partition_point(|&own| own < earlier_time);
        let rank = |place: usize| ((self.times[place] - time).abs(), self.readings[place]);
        self.readings[if rank(earlier) <= rank(later) { earlier } else { later }]
    }
}
