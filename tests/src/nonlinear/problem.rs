//! What the nonlinear problems have in common.

use std::f64::consts::TAU;

use bayes::{FnModel, GaussianPrior, Interval, Model, NoiseFactor, NoiseFamily, Prior};
use eig::{Runs, Sensors};

use crate::Result;

/// A choice of sensors for a nonlinear model, under known and independent noise.
#[derive(Debug)]
pub struct Problem {
    /// The problem's name.
    pub name: &'static str,
    /// The model, whose readings come sensor by sensor.
    pub model: FnModel<'static>,
    /// The prior, whose parameters are independent.
    pub prior: GaussianPrior,
    /// The name of each candidate sensor.
    pub names: Vec<String>,
    /// The number of readings of each sensor.
    pub readings_per_sensor: usize,
    /// The standard deviation of every reading's noise.
    pub noise_std: f64,
    /// The number of sensors to choose.
    pub budget: usize,
    /// The best design that is known.
    pub best: KnownDesign,
    /// A design that was chosen by the linearised gain.
    pub linearized: KnownDesign,
}

/// A design whose true gain is known.
#[derive(Debug, Clone)]
pub struct KnownDesign {
    /// The sensors, in rising order.
    pub design: Vec<usize>,
    /// The true information gain, in nats.
    pub gain: f64,
}

impl KnownDesign {
    /// Looks up the sensors that `chosen` lists, with spaces between them, among the candidates' `names`.
    pub(super) fn new(names: &[String], chosen: &str, gain: f64) -> Result<Self> {
        let mut design = Vec::new();
        for sensor in chosen.split_whitespace() {
            design.push(names.iter().position(|name| name == sensor).ok_or(format!("no sensor is called {sensor}"))?);
        }
        design.sort_unstable();
        Ok(Self { design, gain })
    }
}

impl Problem {
    /// Which readings belong to which sensor.
    pub fn sensors(&self) -> Result<Sensors> {
        let owners: Vec<usize> = (0..self.model.reading_count()).map(|at| at / self.readings_per_sensor).collect();
        Ok(Sensors::from_owners(&owners)?)
    }

    /// The noise of all the readings. Its `θ` is empty.
    pub fn noise(&self) -> Result<NoiseFamily> {
        Ok(NoiseFamily::uniform(self.model.reading_count(), Interval::known(self.noise_std))?)
    }

    /// The noise of the readings of `design`.
    pub fn noise_of(&self, design: &[usize]) -> Result<NoiseFactor> {
        Ok(NoiseFactor::new(&self.noise()?, &[], &self.sensors()?.readings(design)?)?)
    }

    /// Runs the model at `count` draws from the prior. Run `i` draws from stream `i` of `seed`.
    pub fn runs(&self, count: usize, seed: u64) -> Result<Runs> {
        Ok(Runs::new(count, self.model.reading_count(), self.rows_of_runs(count, seed)?)?)
    }

    /// The same [`runs`](Self::runs) as plain numbers, with one row for each reading.
    pub fn rows_of_runs(&self, count: usize, seed: u64) -> Result<Vec<f64>> {
        let readings = self.model.reading_count();
        let mut rows = vec![0.0; readings * count];
        for run in 0..count {
            let draw = self.prior.sample(&mut bayes::stream(seed, run as u64))?;
            for (reading, value) in self.model.evaluate(&draw)?.into_iter().enumerate() {
                rows[reading * count + run] = value;
            }
        }
        Ok(rows)
    }
}

/// The standard normal distribution function, which makes a normal parameter uniform on 0 to 1.
pub(super) fn uniform_from_normal(x: f64) -> f64 {
    // Beyond this the function is 0 or 1 to rounding.
    let x = x.clamp(-8.0, 8.0);
    // Φ(x) = ½ + φ(x) (x + x³/3 + x⁵/(3·5) + …)
    let mut term = x;
    let mut sum = 0.0_f64;
    let mut odd = 1.0;
    while term.abs() > f64::EPSILON * sum.abs() {
        sum += term;
        odd += 2.0;
        term *= x * x / odd;
    }
    0.5 + sum * (-x * x / 2.0).exp() / TAU.sqrt()
}
