//! Records whose noise decays in time, as groups of rows with independent noise.

use bayes::dense::add_scaled;
use bayes::{Combination, Decoupled, Noise};

use super::Root;
use crate::Sensors;
use crate::noise::noise_variance;

/// A [`Decoupled`] noise in which no series runs through two sensors.
pub(crate) struct Series {
    pub noise: Decoupled,
    /// Each sensor's groups.
    groups: Vec<Vec<usize>>,
    /// For each group, a bound on the sum of its combinations' prior variances, without cancellation.
    signals: Vec<f64>,
}

impl Series {
    /// `signals` holds each reading's largest prior variance.
    pub fn new(noise: &dyn Noise, sensors: &Sensors, signals: &[f64]) -> Option<Self> {
        let noise = noise.decoupled()?;
        let mut owners = vec![0; sensors.reading_count()];
        for sensor in 0..sensors.count() {
            sensors.of(sensor).iter().for_each(|&reading| owners[reading] = sensor);
        }
        let mut groups = vec![Vec::new(); sensors.count()];
        let mut group_signals = Vec::new();
        for group in 0..noise.reading_count() {
            let combinations = noise.combinations(group);
            let owner = owners[combinations[0].readings[0]];
            if combinations.iter().flat_map(|combination| combination.readings).any(|reading| owners[reading] != owner)
            {
                return None;
            }
            groups[owner].push(group);
            group_signals.push(combinations.iter().map(|combination| greatest_variance(combination, signals)).sum());
        }
        Some(Self { noise, groups, signals: group_signals })
    }

    pub fn groups_of(&self, sensor: usize) -> &[usize] {
        &self.groups[sensor]
    }

    /// Returns the rows of a group's combinations in one sample, whitened for this noise `variance`.
    pub(super) fn rows(&self, group: usize, root: &Root, variance: f64) -> Vec<f64> {
        let combinations = self.noise.combinations(group);
        let mut rows = vec![0.0; combinations.len() * root.width];
        for (row, combination) in rows.chunks_exact_mut(root.width).zip(combinations) {
            for (reading, weight) in combination.readings.into_iter().zip(combination.weights) {
                add_scaled(row, weight / variance.sqrt(), root.row(reading));
            }
        }
        rows
    }

    /// Returns what a sensor adds to the amplification of rounding at `theta`.
    pub fn amplification(&self, sensor: usize, theta: &[f64]) -> f64 {
        let mut amplification = 0.0;
        for &group in self.groups_of(sensor) {
            let variance = noise_variance(&self.noise, theta, group);
            amplification += self.noise.combinations(group).len() as f64 + self.signals[group] / variance;
        }
        amplification
    }

    /// Returns each group's variance at one `θ` that is bad for most designs. It bounds every design's worst case.
    pub fn adverse_variances(&self) -> Vec<f64> {
        let theta = self.noise.adverse_guess();
        (0..self.signals.len()).map(|group| noise_variance(&self.noise, &theta, group)).collect()
    }
}

fn greatest_variance(combination: &Combination, signals: &[f64]) -> f64 {
    let terms = combination.readings.iter().zip(combination.weights);
    terms.map(|(&reading, weight)| weight.abs() * signals[reading].sqrt()).sum::<f64>().powi(2)
}
