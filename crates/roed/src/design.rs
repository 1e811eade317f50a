//! Designs as plain lists of sensors.

use std::collections::HashSet;

use crate::Error;

/// A copy of `design` with `sensor` at its end.
pub(crate) fn with_sensor(design: &[usize], sensor: usize) -> Vec<usize> {
    [design, &[sensor]].concat()
}

/// A copy of `design` that lacks `sensor`.
pub(crate) fn without_sensor(design: &[usize], sensor: usize) -> Vec<usize> {
    design.iter().copied().filter(|&other| other != sensor).collect()
}

/// The first sensor of `longer` that `design` lacks.
pub(crate) fn joining_sensor(design: &[usize], longer: &[usize]) -> Option<usize> {
    let present: HashSet<usize> = design.iter().copied().collect();
    longer.iter().copied().find(|sensor| !present.contains(sensor))
}

/// The sensors in rising order. It is an error if one is listed twice, or is not among the `count` candidates.
pub(crate) fn sorted_sensors(sensors: &[usize], count: usize) -> Result<Vec<usize>, Error> {
    let mut sorted = sensors.to_vec();
    sorted.sort_unstable();
    if let Some(&sensor) = sorted.last()
        && sensor >= count
    {
        return Err(Error::UnknownSensor { sensor, count });
    }
    match sorted.windows(2).find(|pair| pair[0] == pair[1]) {
        Some(pair) => Err(Error::RepeatedSensor { sensor: pair[0] }),
        None => Ok(sorted),
    }
}

/// A sensor that could join a design, and the score that the design would then have.
pub(crate) struct Addition {
    pub sensor: usize,
    pub score: f64,
}

impl Addition {
    /// Pairs each sensor of `pool` with the score at the same place in `scores`.
    pub fn list(pool: Vec<usize>, scores: Vec<f64>) -> Vec<Self> {
        pool.into_iter().zip(scores).map(|(sensor, score)| Self { sensor, score }).collect()
    }

    /// Sorts `additions` from the highest score down. Ties keep their order.
    pub fn sort_best_first(additions: &mut [Self]) {
        additions.sort_by(|a, b| b.score.total_cmp(&a.score));
    }
}
