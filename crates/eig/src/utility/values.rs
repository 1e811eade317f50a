//! One design's value, by the cheapest way that is accurate enough.

use bayes::NoiseFactor;

use super::evaluator::{Evaluator, MANY_READINGS};
use super::measured::{Accuracy, Measured};
use super::rounding::{self, RootRounding};
use crate::Error;
use crate::error::check_finite;
use crate::gram::{Amplification, Extended};
use crate::root::{Part, Rooted, Target, variance};

/// Below this, a bordered factorisation's rounding of about 1e-15 would cost an information more than five digits.
pub(super) const WEAK_SIGNAL: f64 = 1e-5;

impl Evaluator<'_> {
    pub fn measure(&self, design: &[usize], theta: &[f64], accuracy: Accuracy) -> Result<Measured, Error> {
        let readings = self.check(design, theta)?;
        let mut best = Measured::UNKNOWN;
        let faster = self.faster_on_roots(design.len(), readings);
        if let Some(rooted) = faster {
            best = self.by_roots(rooted, design, theta)?;
        }
        if !accuracy.is_met_by(&best) && (faster.is_none() || best.gain < WEAK_SIGNAL && readings <= MANY_READINGS) {
            best = best.or_better(self.by_grams(design, readings, theta, accuracy)?);
        }
        if let Some(rooted) = (faster.is_none() && !accuracy.is_met_by(&best)).then(|| self.on_roots()).flatten() {
            best = best.or_better(self.by_roots(rooted, design, theta)?);
        }
        check_finite("the utility", &[best.gain]).map(|()| best)
    }

    fn by_grams(
        &self,
        design: &[usize],
        readings: usize,
        theta: &[f64],
        accuracy: Accuracy,
    ) -> Result<Measured, Error> {
        let attempt = |amplification| {
            let Extended { base, amplification } = self.terms().extend(design, &[], theta, amplification, &mut []);
            (base, rounding::disturbance(self.ensemble.precision, readings, amplification))
        };
        let (sum, mut disturbance) = attempt(Amplification::Bounded);
        let mut measured = self.judge_gram(sum, disturbance);
        if !measured.gain.is_finite() || !self.is_a_share() && measured.gain < WEAK_SIGNAL {
            let mut sum = 0.0;
            self.terms().each_sample(design, theta, &mut |value| sum += value)?;
            measured = self.judge_gram(sum, disturbance);
            if !self.is_a_share() && disturbance.is_finite() {
                measured.error =
                    measured.error.min(rounding::of_weak_information(disturbance, readings, measured.gain));
            }
        } else if !accuracy.is_met_by(&measured) {
            disturbance = disturbance.min(attempt(Amplification::Measured).1);
            measured = self.judge_gram(sum, disturbance);
        }
        Ok(measured)
    }

    pub fn judge_gram(&self, sum: f64, disturbance: f64) -> Measured {
        let gain = self.scale * sum;
        if self.is_a_share() {
            return Measured {
                gain: gain.clamp(0.0, 1.0),
                remaining: (1.0 - gain).clamp(0.0, 1.0),
                error: rounding::of_share(disturbance, gain),
            };
        }
        Measured {
            gain,
            remaining: f64::INFINITY,
            error: rounding::of_information(disturbance, matches!(self.target, Target::FixedMap)),
        }
    }

    pub fn by_roots(&self, rooted: &Rooted<'_>, design: &[usize], theta: &[f64]) -> Result<Measured, Error> {
        let add =
            |sum: Part, part: Part| Part { gain: sum.gain + part.gain, remaining: sum.remaining + part.remaining };
        let sum = rooted.parts(design, theta)?.into_iter().fold(Part::default(), add);
        Ok(self.judge_root(rooted, sum, self.root_error(rooted, design, theta)?))
    }

    pub fn judge_root(&self, rooted: &Rooted<'_>, sum: Part, error: f64) -> Measured {
        let gain = self.scale * sum.gain;
        if !self.is_a_share() {
            // The fixed-MAP trace is what is left of the unknowns' variances, each 1.
            let traced = self.target.count(rooted.records.roots[0].width) as f64;
            return Measured { gain, remaining: f64::INFINITY, error: error + f64::EPSILON * (gain + traced) };
        }
        let remaining = self.scale * sum.remaining;
        // Roots made from Gram matrices hold what no reading sees only as a difference.
        let inherited = rooted.records.roots.iter().map(|root| root.gram_error).fold(0.0, f64::max);
        let error = if error.is_finite() { error * remaining + 4.0 * inherited } else { error };
        Measured { gain: if remaining < 0.5 { 1.0 - remaining } else { gain }, remaining, error }
    }

    pub fn root_error(&self, rooted: &Rooted<'_>, design: &[usize], theta: &[f64]) -> Result<f64, Error> {
        let readings: Vec<usize> = design.iter().flat_map(|&sensor| self.sensors.of(sensor)).copied().collect();
        let variances: Vec<f64> = readings.iter().map(|&reading| variance(self.noise, theta, reading)).collect();
        let mut precisions: Vec<f64> = variances.iter().map(|variance| variance.recip()).collect();
        let mut noise_amplification = 0.0;
        if !self.noise.is_independent() {
            precisions = NoiseFactor::new(self.noise, theta, &readings).map_err(|_| Error::SingularNoise)?.precisions();
            noise_amplification = bayes::dense::dot(&variances, &precisions);
        }
        let sizes =
            readings.iter().zip(&variances).map(|(&reading, variance)| self.ensemble.signals[reading] + variance);
        let rounding = RootRounding {
            amplification: sizes.zip(&precisions).map(|(size, precision)| size * precision).sum(),
            noise_amplification,
            readings: readings.len(),
            records: design.iter().filter(|&&sensor| rooted.records.compressed(0, sensor).is_some()).count(),
            gram_error: rooted.records.roots.iter().map(|root| root.gram_error).fold(0.0, f64::max),
        };
        Ok(rounding.error())
    }
}
