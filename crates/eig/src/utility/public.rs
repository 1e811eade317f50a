use std::fmt;
use std::sync::Arc;

use bayes::Noise;

use super::evaluator::{Evaluator, LONG_RECORD};
use super::measured::{Accuracy, Measured};
use super::relaxation::Relaxation;
use super::slopes::{Fall, Plane};
use crate::error::check_length;
use crate::root::{Target, variance};
use crate::{Criterion, Ensemble, Error, Estimate, Sensors};

/// From this ratio of a sensor's signal variance to its noise on, Gram matrices alone are likely to fall short.
const PRECISE: f64 = 1e8;

/// A criterion on an [`Ensemble`], as a function of the design and of `θ`.
///
/// Values come from the Gram matrices, or from the [square roots](crate::Request::with_roots) where readings are too
/// precise or too many for those. By Gram matrices, a value or a gradient allocates nothing after a thread's first.
#[derive(Clone)]
pub struct GramUtility<'a> {
    evaluator: Arc<Evaluator<'a>>,
    criterion: Criterion,
    offset: f64,
    is_less_one: bool,
}

impl fmt::Debug for GramUtility<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("GramUtility")
            .field("criterion", &self.criterion)
            .field("samples", &self.evaluator.ensemble.sample_count())
            .field("sensors", &self.sensors().count())
            .finish_non_exhaustive()
    }
}

/// A forecast's standard deviation before and after the readings: each the root of a mean variance over samples.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct ForecastStd {
    /// Before.
    pub prior: f64,
    /// After.
    pub posterior: f64,
    /// The most that rounding may have moved `posterior`, as a share of it.
    pub rounding_error: f64,
}

fn target_of(criterion: Criterion, ensemble: &Ensemble) -> Result<Target, Error> {
    let weigh = |forecast| match 1.0 / (ensemble.forecast_count() as f64 * ensemble.forecast_variance(forecast)) {
        weight if weight > 0.0 && weight.is_finite() => Ok((forecast, weight)),
        _ => Err(Error::CertainForecast { forecast }),
    };
    match criterion {
        Criterion::InformationGain => Ok(Target::Information),
        Criterion::FixedMap => Ok(Target::FixedMap),
        Criterion::Variance if ensemble.variance.is_some() => Ok(Target::Field),
        Criterion::Variance => Err(Error::Unsupported { criterion, needs: "samples requested with variance" }),
        Criterion::Forecast if ensemble.forecast_count() == 0 => {
            Err(Error::Unsupported { criterion, needs: "a forecast" })
        }
        Criterion::Forecast => {
            (0..ensemble.forecast_count()).map(weigh).collect::<Result<_, _>>().map(Target::Forecasts)
        }
    }
}

impl<'a> GramUtility<'a> {
    /// The ensemble, the noise and the sensors must cover the same readings.
    pub fn new(
        ensemble: &'a Ensemble,
        noise: &'a dyn Noise,
        sensors: Sensors,
        criterion: Criterion,
    ) -> Result<Self, Error> {
        check_length("the noise", ensemble.reading_count(), noise.reading_count())?;
        check_length("the sensors' list of readings", ensemble.reading_count(), sensors.reading_count())?;
        let evaluator = Arc::new(Evaluator::new(ensemble, noise, Arc::new(sensors), target_of(criterion, ensemble)?));
        let offset = if criterion == Criterion::FixedMap { ensemble.offset() } else { 0.0 };
        Ok(Self { evaluator, criterion, offset, is_less_one: false })
    }

    /// Says that most designs will hold these sensors, so that their long records are absorbed once and not for each.
    pub fn with_installed(self, installed: &[usize]) -> Result<Self, Error> {
        self.sensors().check(installed)?;
        let mut installed = installed.to_vec();
        installed.sort_unstable();
        Ok(Self { evaluator: Arc::new(self.evaluator.sibling(self.evaluator.target.clone(), installed)), ..self })
    }

    /// For a share of a variance, the utility whose values are 1 less. Where a design removes nearly all of the variance,
    /// those keep the digits of what remains. `None` for an information, and where all readings together are weak.
    pub fn less_one(&self) -> Option<Self> {
        let is_needed = self.evaluator.is_a_share() && !self.is_less_one && self.strengths().sum::<f64>() > 1.0;
        is_needed.then(|| Self { offset: -1.0, is_less_one: true, ..self.clone() })
    }

    /// Whether the ensemble has no roots, though its readings are precise enough, or its records long enough, to need them.
    pub fn lacks_roots(&self) -> bool {
        let has_long_records = self.criterion == Criterion::Variance
            && self.noise().is_independent()
            && self.evaluator.longest >= LONG_RECORD;
        !self.evaluator.ensemble.has_roots()
            && (has_long_records || self.strengths().any(|strength| strength > PRECISE))
    }

    /// The most that one sensor has of signal variance over its least noise variance, summed over its readings.
    pub fn greatest_strength(&self) -> f64 {
        self.strengths().fold(0.0, f64::max)
    }

    /// Each sensor's signal variance over its least noise variance.
    fn strengths(&self) -> impl Iterator<Item = f64> {
        let least: Vec<f64> = self.noise().bounds().iter().map(|bounds| bounds.0).collect();
        let ratio =
            move |&reading: &usize| self.evaluator.ensemble.signals[reading] / variance(self.noise(), &least, reading);
        (0..self.sensors().count()).map(move |sensor| self.sensors().of(sensor).iter().map(&ratio).sum())
    }

    /// The noise.
    pub fn noise(&self) -> &'a dyn Noise {
        self.evaluator.noise
    }

    /// The candidate sensors.
    pub fn sensors(&self) -> &Sensors {
        &self.evaluator.sensors
    }

    /// The mean `C_i` that every value includes: 0 but for the fixed-MAP criterion at MAP points.
    pub fn offset(&self) -> f64 {
        self.offset
    }

    fn value_of(&self, measured: Measured) -> f64 {
        if self.is_less_one { -measured.remaining } else { self.offset + measured.gain }
    }

    /// The criterion for `design` at `theta`.
    pub fn value(&self, design: &[usize], theta: &[f64]) -> Result<f64, Error> {
        Ok(self.value_of(self.evaluator.measure(design, theta, Accuracy::Usual)?))
    }

    /// The value and a bound on its rounding error, with no more work than brings that within `accuracy`, if any does.
    pub fn value_within(&self, design: &[usize], theta: &[f64], accuracy: f64) -> Result<(f64, f64), Error> {
        let measured = self.evaluator.measure(design, theta, Accuracy::Within(accuracy))?;
        Ok((self.value_of(measured), measured.error))
    }

    /// A bound on how far rounding moves [`value`](Self::value). It is large only where the readings repeat each other,
    /// and their noise is below about 1e-4 of their signal without roots, or 1e-8 with them.
    pub fn rounding_error(&self, design: &[usize], theta: &[f64]) -> Result<f64, Error> {
        Ok(self.evaluator.measure(design, theta, Accuracy::Usual)?.error.min(f64::MAX))
    }

    /// The value, with its derivative in each entry of `theta` written to `gradient`.
    pub fn value_and_gradient(&self, design: &[usize], theta: &[f64], gradient: &mut [f64]) -> Result<f64, Error> {
        check_length("the gradient", theta.len(), gradient.len())?;
        self.evaluator.gradient(design, theta, gradient)?;
        self.value(design, theta)
    }

    /// Bounds the value from below on `region`, a box that holds `theta`, by the tangent plane there. Writes where that
    /// plane is least to `corner`. `None` if the noise [gives no bound](Noise::steepest_fall).
    pub fn plane(
        &self,
        design: &[usize],
        theta: &[f64],
        region: &[(f64, f64)],
        corner: &mut [f64],
    ) -> Result<Option<Plane>, Error> {
        check_length("the region", theta.len(), region.len())?;
        check_length("the corner", theta.len(), corner.len())?;
        let plane = |Fall { at_theta, fall, work }| {
            let value = self.value_of(at_theta);
            // Readings do no harm.
            Plane { value, bound: self.offset.max(value + fall - at_theta.error), work }
        };
        Ok(self.evaluator.fall(design, theta, region, corner)?.map(plane))
    }

    /// The criterion for `base` with up to `count` sensors of `pool`, relaxed to shares of those. `None` for the fixed-MAP
    /// criterion, and for noise with no [independent floor](Noise::independent_floor).
    pub fn relax(&self, base: &[usize], pool: &[usize], count: usize) -> Result<Option<Relaxation<'_>>, Error> {
        self.sensors().check(base)?;
        self.check_additions(base, pool)?;
        Relaxation::new(&self.evaluator, [base, pool], count, self.offset)
    }

    /// The value with its standard error. That leaves out the scatter of `C_i`, which is the same for every design.
    pub fn estimate(&self, design: &[usize], theta: &[f64]) -> Result<Estimate, Error> {
        Ok(Estimate { value: self.value(design, theta)?, ..Estimate::of(&self.deviations(design, theta)?) })
    }

    /// How far each sample pulls the value from its mean. Their scatter gives its standard error, and their differences
    /// between two designs that of a [comparison](crate::possible_gain).
    pub fn deviations(&self, design: &[usize], theta: &[f64]) -> Result<Vec<f64>, Error> {
        let ensemble = self.evaluator.ensemble;
        let mut values = self.sample_values(design, theta)?;
        if self.criterion == Criterion::Forecast && values.len() > 1 {
            // Each fraction is a ratio of two means, whose errors largely cancel: linearise it (the delta method).
            let share = 1.0 / ensemble.forecast_count() as f64;
            for (forecast, std) in self.forecast_std(design, theta)?.iter().enumerate() {
                let fraction = 1.0 - (std.posterior / std.prior).powi(2);
                for (value, sample) in values.iter_mut().zip(&ensemble.forecasts) {
                    *value -= share * fraction * sample[forecast].1 / std.prior.powi(2);
                }
            }
        }
        let mean = Estimate::of(&values).value;
        Ok(values.iter().map(|value| value - mean).collect())
    }

    /// Each sample's gain, whose mean is the value less its offset.
    fn sample_values(&self, design: &[usize], theta: &[f64]) -> Result<Vec<f64>, Error> {
        let samples = self.evaluator.ensemble.sample_count();
        let mut values = Vec::new();
        match self.evaluator.needs_roots(design, theta)? {
            Some(rooted) => values.extend(rooted.parts(design, theta)?.iter().map(|part| part.gain)),
            None => self.evaluator.terms().each_sample(design, theta, &mut |value| values.push(value))?,
        }
        Ok(values[..samples].iter().map(|value| value * self.evaluator.scale * samples as f64).collect())
    }

    /// Each of the ensemble's forecasts before and after `design`, whatever the criterion.
    pub fn forecast_std(&self, design: &[usize], theta: &[f64]) -> Result<Vec<ForecastStd>, Error> {
        self.evaluator.check(design, theta)?;
        let before_and_after = |forecast| {
            let prior = self.evaluator.ensemble.forecast_variance(forecast);
            if !prior.is_normal() || prior < 0.0 {
                return Ok(ForecastStd { prior: 0.0, posterior: 0.0, rounding_error: 0.0 });
            }
            let alone = self.evaluator.sibling(Target::Forecasts(vec![(forecast, 1.0 / prior)]), Vec::new());
            let Measured { remaining, error, .. } = alone.measure(design, theta, Accuracy::Usual)?;
            let rounding_error = (0.5 * error / remaining).min(f64::MAX);
            Ok(ForecastStd { prior: prior.sqrt(), posterior: (prior * remaining.min(1.0)).sqrt(), rounding_error })
        };
        (0..self.evaluator.ensemble.forecast_count()).map(before_and_after).collect()
    }

    /// For each of the ensemble's forecasts, its standard deviation after `base` with each one of `pool`.
    pub fn forecast_std_extensions(
        &self,
        base: &[usize],
        pool: &[usize],
        theta: &[f64],
    ) -> Result<Vec<Vec<f64>>, Error> {
        let mut installed = base.to_vec();
        installed.sort_unstable();
        let after_each = |forecast| {
            let (prior, mut deviations) = (self.evaluator.ensemble.forecast_variance(forecast), vec![0.0; pool.len()]);
            if prior.is_normal() && prior > 0.0 {
                let alone = self.evaluator.sibling(Target::Forecasts(vec![(forecast, 1.0 / prior)]), installed.clone());
                let std = |measured: Measured| (prior * measured.remaining.min(1.0)).sqrt();
                alone.measure_extensions([base, pool], theta, &mut deviations, &std)?;
            }
            Ok(deviations)
        };
        (0..self.evaluator.ensemble.forecast_count()).map(after_each).collect()
    }

    /// Writes the value of `base` with each one of `pool` to `values`. Each costs one update of the base's factorisation.
    pub fn extensions(&self, base: &[usize], pool: &[usize], theta: &[f64], values: &mut [f64]) -> Result<(), Error> {
        check_length("the list of values", pool.len(), values.len())?;
        self.evaluator.measure_extensions([base, pool], theta, values, &|measured| self.value_of(measured))
    }

    /// About the nanoseconds that one of [`extensions`](Self::extensions) takes for designs of this size, where long records
    /// make that far more than usual.
    pub fn extension_work(&self, size: usize) -> Option<f64> {
        let on_roots = self.evaluator.faster_on_roots(size, size * self.evaluator.longest);
        on_roots.map(|_| self.evaluator.root_work(size))
    }

    /// Calls `visit` with every choice of `count` sensors from `pool` that, with `base`, has a value above `floor`, and
    /// with those that rounding could have put below it, and some that fall just short. It is far faster than evaluating
    /// them all, most of all if `pool` lists the best sensors first.
    pub fn screen(
        &self,
        base: &[usize],
        pool: &[usize],
        count: usize,
        theta: &[f64],
        floor: f64,
        visit: &mut dyn FnMut(&[usize]),
    ) -> Result<(), Error> {
        self.check_additions(base, pool)?;
        self.evaluator.screen([base, pool], count, theta, self.as_floor(floor), visit)
    }

    /// As [`screen`](Self::screen), but it may also skip a choice whose value at some other `θ` is at most `floor`. For the
    /// information gain that is most of them.
    pub fn screen_worst_cases(
        &self,
        base: &[usize],
        pool: &[usize],
        count: usize,
        theta: &[f64],
        floor: f64,
        visit: &mut dyn FnMut(&[usize]),
    ) -> Result<(), Error> {
        self.check_additions(base, pool)?;
        self.evaluator.screen_worst_cases([base, pool], count, theta, self.as_floor(floor), visit)
    }

    fn check_additions(&self, base: &[usize], pool: &[usize]) -> Result<(), Error> {
        pool.iter().try_for_each(|&sensor| self.sensors().check_addition(base, sensor).map(drop))
    }

    fn as_floor(&self, floor: f64) -> Measured {
        // Taking off the offset rounds, so the floor goes down by more than that.
        let floor = floor - 2.0 * f64::EPSILON * floor.abs();
        let remaining = match (self.evaluator.is_a_share(), self.is_less_one) {
            (false, _) => f64::INFINITY,
            (true, false) => 1.0 - floor,
            (true, true) => -floor,
        };
        Measured { gain: floor - self.offset, remaining, error: 0.0 }
    }
}
