//! Readings of a linear model with a Gaussian prior, whose information gain has a closed form.

use bayes::{Interval, NoiseFactor, NoiseFamily};
use eig::{Criterion, Ensemble, Estimate, GramUtility, Runs, Sample, Sensors};

use crate::Result;

/// Readings under standard normal noise, which share some independent directions in turn.
#[derive(Debug, Clone)]
pub struct GaussianReadings {
    /// The number of readings, which is a multiple of the number of directions.
    pub readings: usize,
    /// The standard deviation of each direction, in units of the noise.
    pub signals: Vec<f64>,
}

impl GaussianReadings {
    /// Makes `readings` readings of `directions` equal directions, which together give `gain` nats.
    pub fn with_gain(readings: usize, directions: usize, gain: f64) -> Self {
        Self { readings, signals: vec![(2.0 * gain / directions as f64).exp_m1().sqrt(); directions] }
    }

    /// The information gain under noise that is `inflation` times as large.
    pub fn gain(&self, inflation: f64) -> f64 {
        self.signals.iter().map(|signal| (signal / inflation).powi(2).ln_1p() / 2.0).sum()
    }

    /// That gain as an estimate with no standard error, as one linearisation gives it.
    pub fn estimate(&self, inflation: f64) -> std::result::Result<Estimate, eig::Error> {
        let signal = self.gain(inflation).exp_m1();
        let ensemble = Ensemble::new(vec![Sample::from_gram(1, vec![signal * (signal + 2.0)])?])?;
        let noise = NoiseFamily::uniform(1, Interval::known(1.0))?;
        GramUtility::new(&ensemble, &noise, Sensors::single(1), Criterion::InformationGain)?.estimate(&[0], &[])
    }

    /// The noise of every reading.
    pub fn noise(&self) -> Result<NoiseFamily> {
        Ok(NoiseFamily::uniform(self.readings, Interval::known(1.0))?)
    }

    /// The factor of that noise on all the readings.
    pub fn factor(&self) -> Result<NoiseFactor> {
        Ok(NoiseFactor::new(&self.noise()?, &[], &(0..self.readings).collect::<Vec<_>>())?)
    }

    /// Draws `count` runs, whose readings lie around 100.
    pub fn runs(&self, count: usize, seed: u64) -> Result<Runs> {
        let draws = bayes::standard_normals(&mut bayes::stream(seed, 0), self.signals.len() * count);
        let share = (self.signals.len() as f64 / self.readings as f64).sqrt();
        let mut rows = Vec::new();
        for (signal, draws) in self.signals.iter().zip(draws.chunks(count)).cycle().take(self.readings) {
            rows.extend(draws.iter().map(|draw| 100.0 + share * signal * draw));
        }
        Ok(Runs::new(count, self.readings, rows)?)
    }
}
