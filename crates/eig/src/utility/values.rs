//! One design's value, by the cheapest way that is accurate enough.

use bayes::NoiseFactor;
use bayes::dense::dot;

use super::evaluator::Evaluator;
use super::measured::{Accuracy, Measured};
use super::rounding::{self, RootRounding};
use super::route::MANY_READINGS;
use crate::Error;
use crate::error::check_finite;
use crate::gram::Amplification;
use crate::noise::noise_variance;
use crate::root::{Contribution, RootEvaluator, Target};

/// Below this many nats, a bordered factorisation's rounding of about 1e-15 would cost an information more than five digits.
const WEAK_SIGNAL: f64 = 1e-5;

impl Evaluator<'_> {
    /// Returns the value of `design`. It takes the faster route first, and the other too if that falls short of `accuracy`.
    pub fn measure(&self, design: &[usize], theta: &[f64], accuracy: Accuracy) -> Result<Measured, Error> {
        let readings = self.check(design, theta)?;
        let mut best = Measured::UNKNOWN;
        if let Some(roots) = self.faster_roots(design.len(), readings) {
            best = self.by_roots(roots, design, theta)?;
            let grams_may_do_better = best.gain < WEAK_SIGNAL && readings <= MANY_READINGS;
            if !accuracy.is_met_by(&best) && grams_may_do_better {
                best = best.or_better(self.by_grams(design, readings, theta, accuracy)?);
            }
        } else {
            best = best.or_better(self.by_grams(design, readings, theta, accuracy)?);
            if !accuracy.is_met_by(&best)
                && let Some(roots) = self.precise_roots()
            {
                best = best.or_better(self.by_roots(roots, design, theta)?);
            }
        }
        check_finite("the utility", &[best.gain])?;
        Ok(best)
    }

    /// Tells whether `measured` is an information too small for a bordered factorisation to give its digits.
    pub fn is_weak_information(&self, measured: &Measured) -> bool {
        !self.is_variance_share() && measured.gain < WEAK_SIGNAL
    }

    /// Returns the value by a bordered factorisation of the Gram matrices, unless that fails or is too weak.
    fn by_grams(
        &self,
        design: &[usize],
        readings: usize,
        theta: &[f64],
        accuracy: Accuracy,
    ) -> Result<Measured, Error> {
        let bordered = self.terms().extend(design, &[], theta, Amplification::Bounded, &mut []);
        let disturbance = rounding::disturbance(self.ensemble.precision, readings, bordered.amplification);
        let measured = self.value_of_gram_sum(bordered.base, disturbance);
        if !measured.gain.is_finite() || self.is_weak_information(&measured) {
            return self.by_whitened_grams(design, readings, theta, disturbance);
        }
        if accuracy.is_met_by(&measured) {
            return Ok(measured);
        }
        let tighter = self.disturbance_of(design, readings, theta, Amplification::Measured);
        Ok(self.value_of_gram_sum(bordered.base, disturbance.min(tighter)))
    }

    /// Returns the value by whitened Gram matrices. That is slower, but nothing cancels, and singular noise is an error.
    fn by_whitened_grams(
        &self,
        design: &[usize],
        readings: usize,
        theta: &[f64],
        disturbance: f64,
    ) -> Result<Measured, Error> {
        let mut sum = 0.0;
        self.terms().each_sample(design, theta, &mut |value| sum += value)?;
        let mut measured = self.value_of_gram_sum(sum, disturbance);
        if !self.is_variance_share() && disturbance.is_finite() {
            measured.error = measured.error.min(rounding::of_weak_information(disturbance, readings, measured.gain));
        }
        Ok(measured)
    }

    /// Factorises the Gram matrices of a design with this many readings, and returns its [`rounding::disturbance`].
    pub fn disturbance_of(&self, design: &[usize], readings: usize, theta: &[f64], method: Amplification) -> f64 {
        let amplification = self.terms().extend(design, &[], theta, method, &mut []).amplification;
        rounding::disturbance(self.ensemble.precision, readings, amplification)
    }

    /// Turns a Gram kernel's sum over samples into a value, with the error that this disturbance may have caused.
    pub fn value_of_gram_sum(&self, sum: f64, disturbance: f64) -> Measured {
        let gain = self.scale * sum;
        if self.is_variance_share() {
            return Measured {
                gain: gain.clamp(0.0, 1.0),
                remaining: (1.0 - gain).clamp(0.0, 1.0),
                error: rounding::of_share(disturbance, gain),
            };
        }
        let has_trace = matches!(self.target, Target::FixedMap);
        Measured { gain, remaining: f64::INFINITY, error: rounding::of_information(disturbance, has_trace) }
    }

    fn by_roots(&self, roots: &RootEvaluator<'_>, design: &[usize], theta: &[f64]) -> Result<Measured, Error> {
        let mut sum = Contribution::default();
        for contribution in roots.contributions(design, theta)? {
            sum += contribution;
        }
        let error = self.root_error(roots, design, theta)?;
        Ok(self.value_of_root_sum(roots, sum, error))
    }

    /// Turns a sum over samples from roots into a value. `error` is the design's [`root_error`](Self::root_error).
    pub fn value_of_root_sum(&self, roots: &RootEvaluator<'_>, sum: Contribution, error: f64) -> Measured {
        let gain = self.scale * sum.gain;
        if !self.is_variance_share() {
            // The fixed-MAP trace is what is left of the unknowns' variances, each 1.
            let traced = self.target.count(roots.records.typical_width()) as f64;
            return Measured { gain, remaining: f64::INFINITY, error: error + f64::EPSILON * (gain + traced) };
        }
        let remaining = self.scale * sum.remaining;
        // Roots made from Gram matrices hold what no reading sees only as a difference.
        let inherited = roots.records.gram_error();
        let error = if error.is_finite() { error * remaining + 4.0 * inherited } else { error };
        let gain = if remaining < 0.5 { 1.0 - remaining } else { gain };
        Measured { gain, remaining, error }
    }

    /// Bounds the rounding in a value from roots. The bound is relative for a remaining variance, and else in nats.
    pub fn root_error(&self, roots: &RootEvaluator<'_>, design: &[usize], theta: &[f64]) -> Result<f64, Error> {
        let mut rounding = RootRounding {
            amplification: 0.0,
            noise_amplification: 0.0,
            readings: design.iter().map(|&sensor| self.sensors.of(sensor).len()).sum(),
            compressed_records: design.iter().map(|&sensor| roots.records.compressed_parts(sensor)).sum(),
            gram_error: roots.records.gram_error(),
        };
        if self.has_independent_rows() {
            rounding.amplification = design.iter().map(|&sensor| self.sensor_amplification(sensor, theta)).sum();
            return Ok(rounding.error());
        }
        let readings = self.sensors.readings_of(design);
        let variances: Vec<f64> = readings.iter().map(|&reading| noise_variance(self.noise, theta, reading)).collect();
        let precisions = NoiseFactor::new(self.noise, theta, &readings).map_err(|_| Error::SingularNoise)?.precisions();
        for (i, &reading) in readings.iter().enumerate() {
            rounding.amplification += (self.ensemble.signals[reading] + variances[i]) * precisions[i];
        }
        rounding.noise_amplification = dot(&variances, &precisions);
        Ok(rounding.error())
    }

    /// Returns what a sensor adds to the amplification `Σ S_ii (N⁻¹)_ii`, if its rows have independent noise.
    pub fn sensor_amplification(&self, sensor: usize, theta: &[f64]) -> f64 {
        match self.series() {
            Some(series) => series.amplification(sensor, theta),
            None => self.sensors.of(sensor).iter().map(|&reading| 1.0 + self.signal_to_noise(reading, theta)).sum(),
        }
    }
}
