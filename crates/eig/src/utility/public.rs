use std::fmt;
use std::sync::Arc;

use bayes::Noise;

use super::evaluator::Evaluator;
use super::forecasts::ForecastStd;
use super::measured::{Accuracy, Measured};
use super::relaxation::Relaxation;
use super::route::LONG_RECORD;
use super::slopes::Plane;
use crate::completions::Completions;
use crate::error::check_length;
use crate::forecast::WeightedForecast;
use crate::noise::lowest_theta;
use crate::root::Target;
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
    /// The constant that every value includes.
    offset: f64,
    /// Whether the values are those of [`less_one`](Self::less_one).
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

/// Returns what `criterion` asks of each sample, if the samples of `ensemble` can give it.
fn target_of(criterion: Criterion, ensemble: &Ensemble) -> Result<Target, Error> {
    match criterion {
        Criterion::InformationGain => Ok(Target::Information),
        Criterion::FixedMap => Ok(Target::FixedMap),
        Criterion::Variance if ensemble.variance.is_none() => {
            Err(Error::Unsupported { criterion, needs: "samples requested with variance" })
        }
        Criterion::Variance => Ok(Target::Field),
        Criterion::Forecast if ensemble.forecast_count() == 0 => {
            Err(Error::Unsupported { criterion, needs: "a forecast" })
        }
        Criterion::Forecast => Ok(Target::Forecasts(weigh_forecasts(ensemble)?)),
    }
}

/// Weighs the forecasts so that they count equally, and their prior variances add up to 1.
fn weigh_forecasts(ensemble: &Ensemble) -> Result<Vec<WeightedForecast>, Error> {
    let count = ensemble.forecast_count();
    let mut weighted = Vec::with_capacity(count);
    for index in 0..count {
        let weight = 1.0 / (count as f64 * ensemble.forecast_variance(index));
        if !(weight > 0.0 && weight.is_finite()) {
            return Err(Error::CertainForecast { forecast: index });
        }
        weighted.push(WeightedForecast { index, weight });
    }
    Ok(weighted)
}

impl<'a> GramUtility<'a> {
    /// Makes the utility for `criterion`. The ensemble, the noise and the sensors must cover the same readings.
    pub fn new(
        ensemble: &'a Ensemble,
        noise: &'a dyn Noise,
        sensors: Sensors,
        criterion: Criterion,
    ) -> Result<Self, Error> {
        check_length("the noise", ensemble.reading_count(), noise.reading_count())?;
        check_length("the sensors' list of readings", ensemble.reading_count(), sensors.reading_count())?;
        let target = target_of(criterion, ensemble)?;
        let evaluator = Arc::new(Evaluator::new(ensemble, noise, Arc::new(sensors), target));
        let offset = if criterion == Criterion::FixedMap { ensemble.offset() } else { 0.0 };
        Ok(Self { evaluator, criterion, offset, is_less_one: false })
    }

    /// Says that most designs will hold these sensors, so that their long records are absorbed once and not for each.
    pub fn with_installed(self, installed: &[usize]) -> Result<Self, Error> {
        self.sensors().check(installed)?;
        let mut installed = installed.to_vec();
        installed.sort_unstable();
        let evaluator = self.evaluator.sharing_records(self.evaluator.target.clone(), installed);
        Ok(Self { evaluator: Arc::new(evaluator), ..self })
    }

    /// Returns the utility whose values are 1 less, for a share of a variance. Where a design removes nearly all of the
    /// variance, those values keep the digits of what remains.
    ///
    /// The result is `None` for an information, and where all readings together are weak.
    pub fn less_one(&self) -> Option<Self> {
        let is_needed = self.evaluator.is_variance_share() && !self.is_less_one && self.strengths().sum::<f64>() > 1.0;
        if is_needed { Some(Self { offset: -1.0, is_less_one: true, ..self.clone() }) } else { None }
    }

    /// Tells whether the ensemble has no roots, though its readings are precise enough, or its records long enough, to
    /// need them.
    pub fn lacks_roots(&self) -> bool {
        if self.evaluator.ensemble.has_roots() {
            return false;
        }
        let has_long_records = self.criterion == Criterion::Variance
            && self.evaluator.has_independent_rows()
            && self.evaluator.longest_record >= LONG_RECORD;
        has_long_records || self.strengths().any(|strength| strength > PRECISE)
    }

    /// Returns the greatest *strength* of any sensor: its signal variance over its least noise variance, summed over its
    /// readings.
    pub fn greatest_strength(&self) -> f64 {
        self.strengths().fold(0.0, f64::max)
    }

    /// Returns each sensor's strength.
    fn strengths(&self) -> impl Iterator<Item = f64> {
        let theta = lowest_theta(self.noise());
        (0..self.sensors().count()).map(move |sensor| self.strength(sensor, &theta))
    }

    /// Returns a sensor's signal variance over its noise variance at `theta`, summed over its readings.
    fn strength(&self, sensor: usize, theta: &[f64]) -> f64 {
        self.sensors().of(sensor).iter().map(|&reading| self.evaluator.signal_to_noise(reading, theta)).sum()
    }

    /// Returns the noise model.
    pub fn noise(&self) -> &'a dyn Noise {
        self.evaluator.noise
    }

    /// Returns the candidate sensors.
    pub fn sensors(&self) -> &Sensors {
        &self.evaluator.sensors
    }

    /// Returns the constant that every value includes. It is the mean `C_i` for the fixed-MAP criterion at MAP points, −1
    /// after [`less_one`](Self::less_one), and else 0.
    pub fn offset(&self) -> f64 {
        self.offset
    }

    /// Turns a measured gain into a value of this utility.
    fn value_of(&self, measured: Measured) -> f64 {
        if self.is_less_one { -measured.remaining } else { self.offset + measured.gain }
    }

    /// Returns the criterion for `design` at `theta`.
    pub fn value(&self, design: &[usize], theta: &[f64]) -> Result<f64, Error> {
        Ok(self.value_of(self.evaluator.measure(design, theta, Accuracy::Usual)?))
    }

    /// Returns the value and a bound on its rounding error. It does no more work than brings that bound within `accuracy`,
    /// and returns the best that it can if no work does.
    pub fn value_within(&self, design: &[usize], theta: &[f64], accuracy: f64) -> Result<(f64, f64), Error> {
        let measured = self.evaluator.measure(design, theta, Accuracy::Within(accuracy))?;
        Ok((self.value_of(measured), measured.error))
    }

    /// Bounds how far rounding moves [`value`](Self::value). The bound is large only where the readings repeat each other,
    /// and their noise is below about 1e-4 of their signal without roots, or 1e-8 with them.
    pub fn rounding_error(&self, design: &[usize], theta: &[f64]) -> Result<f64, Error> {
        Ok(self.evaluator.measure(design, theta, Accuracy::Usual)?.error.min(f64::MAX))
    }

    /// Returns the value, and writes its derivative in each entry of `theta` to `gradient`.
    pub fn value_and_gradient(&self, design: &[usize], theta: &[f64], gradient: &mut [f64]) -> Result<f64, Error> {
        check_length("the gradient", theta.len(), gradient.len())?;
        self.evaluator.gradient(design, theta, gradient)?;
        self.value(design, theta)
    }

    /// Bounds the value from below on `region`, a box that holds `theta`, by the tangent plane there. Writes where that
    /// plane is least to `corner`. The result is `None` if the noise [gives no bound](Noise::steepest_fall).
    pub fn plane(
        &self,
        design: &[usize],
        theta: &[f64],
        region: &[(f64, f64)],
        corner: &mut [f64],
    ) -> Result<Option<Plane>, Error> {
        check_length("the region", theta.len(), region.len())?;
        check_length("the corner", theta.len(), corner.len())?;
        let Some(fall) = self.evaluator.fall(design, theta, region, corner)? else {
            return Ok(None);
        };
        let value = self.value_of(fall.at_theta);
        // Readings do no harm, so no value is below the offset.
        let bound = self.offset.max(value + fall.least_change - fall.at_theta.error);
        Ok(Some(Plane { value, bound, work: fall.work }))
    }

    /// Returns the criterion for `base` with up to `count` sensors of `pool`, relaxed to shares of those. The result is
    /// `None` for the fixed-MAP criterion, and for noise with no [independent floor](Noise::independent_floor).
    pub fn relax(&self, base: &[usize], pool: &[usize], count: usize) -> Result<Option<Relaxation<'_>>, Error> {
        self.sensors().check(base)?;
        self.check_additions(base, pool)?;
        Ok(Relaxation::new(&self.evaluator, Completions { base, pool, count }, self.offset))
    }

    /// Relaxes the same designs as [`relax`](Self::relax) by another bound on the information gain, which is far tighter for
    /// long or precise records. It is `None` for the other criteria, for weak readings, and where it would take much memory.
    pub fn relax_rescaled(
        &self,
        base: &[usize],
        pool: &[usize],
        count: usize,
    ) -> Result<Option<Relaxation<'_>>, Error> {
        self.sensors().check(base)?;
        self.check_additions(base, pool)?;
        Ok(Relaxation::rescaled(&self.evaluator, Completions { base, pool, count }))
    }

    /// Writes the value of `design` without each one of `pool`, which must be among its sensors, to `values`.
    pub fn removals(&self, design: &[usize], pool: &[usize], theta: &[f64], values: &mut [f64]) -> Result<(), Error> {
        check_length("the list of values", pool.len(), values.len())?;
        for (value, measured) in values.iter_mut().zip(self.evaluator.measure_removals(design, pool, theta)?) {
            *value = self.value_of(measured);
        }
        Ok(())
    }

    /// Returns the share of one forecast's variance that is removed, on the same samples and sensors.
    pub fn for_forecast(&self, forecast: usize) -> Result<Self, Error> {
        let ensemble = self.evaluator.ensemble;
        let count = ensemble.forecast_count();
        check_length("the list of forecasts", count.max(forecast + 1), count)?;
        let weight = ensemble.forecast_variance(forecast).recip();
        if !(weight > 0.0 && weight.is_finite()) {
            return Err(Error::CertainForecast { forecast });
        }
        let target = Target::Forecasts(vec![WeightedForecast { index: forecast, weight }]);
        let evaluator = Arc::new(self.evaluator.sharing_records(target, self.evaluator.installed.clone()));
        Ok(Self { evaluator, criterion: Criterion::Forecast, offset: 0.0, is_less_one: false })
    }

    /// Returns the value with its standard error. That leaves out the scatter of `C_i`, which is the same for every design.
    pub fn estimate(&self, design: &[usize], theta: &[f64]) -> Result<Estimate, Error> {
        let value = self.value(design, theta)?;
        let deviations = self.deviations(design, theta)?;
        Ok(Estimate { value, ..Estimate::of(&deviations) })
    }

    /// Returns how far each sample pulls the value from its mean. The scatter of these deviations gives the value's
    /// standard error, and their differences between two designs give that of a [comparison](crate::possible_gain).
    pub fn deviations(&self, design: &[usize], theta: &[f64]) -> Result<Vec<f64>, Error> {
        let ensemble = self.evaluator.ensemble;
        let mut values = self.sample_values(design, theta)?;
        if let Target::Forecasts(judged) = &self.evaluator.target
            && values.len() > 1
        {
            // Each fraction is a ratio of two means, whose errors largely cancel: linearise it (the delta method).
            let share = 1.0 / judged.len() as f64;
            for &WeightedForecast { index: forecast, .. } in judged {
                let std = self.evaluator.forecast_std(forecast, design, theta)?;
                let fraction = 1.0 - (std.posterior / std.prior).powi(2);
                for (value, forecasts) in values.iter_mut().zip(&ensemble.forecasts) {
                    *value -= share * fraction * forecasts[forecast].prior_variance / std.prior.powi(2);
                }
            }
        }
        let mean = Estimate::of(&values).value;
        Ok(values.iter().map(|value| value - mean).collect())
    }

    /// Returns each sample's gain. Their mean is the value less its offset.
    fn sample_values(&self, design: &[usize], theta: &[f64]) -> Result<Vec<f64>, Error> {
        let samples = self.evaluator.ensemble.sample_count();
        let mut values = Vec::new();
        match self.evaluator.roots_for_gradient(design, theta)? {
            Some(roots) => values.extend(roots.contributions(design, theta)?.iter().map(|sample| sample.gain)),
            None => self.evaluator.terms().each_sample(design, theta, &mut |value| values.push(value))?,
        }
        Ok(values[..samples].iter().map(|value| value * self.evaluator.scale * samples as f64).collect())
    }

    /// Returns the standard deviation of each of the ensemble's forecasts before and after `design`, whatever the criterion.
    pub fn forecast_std(&self, design: &[usize], theta: &[f64]) -> Result<Vec<ForecastStd>, Error> {
        self.evaluator.check(design, theta)?;
        let forecasts = 0..self.evaluator.ensemble.forecast_count();
        forecasts.map(|forecast| self.evaluator.forecast_std(forecast, design, theta)).collect()
    }

    /// Returns one forecast's standard deviation after `design`, with the standard error that its samples leave.
    pub fn forecast_std_estimate(&self, forecast: usize, design: &[usize], theta: &[f64]) -> Result<Estimate, Error> {
        let removed = self.for_forecast(forecast)?.sample_values(design, theta)?;
        let std = self.evaluator.forecast_std(forecast, design, theta)?;
        let mut variances = Vec::with_capacity(removed.len());
        for (share, forecasts) in removed.iter().zip(&self.evaluator.ensemble.forecasts) {
            variances.push(forecasts[forecast].prior_variance - share * std.prior.powi(2));
        }
        let of_variance = Estimate::of(&variances).standard_error.filter(|_| std.posterior > 0.0);
        Ok(Estimate { value: std.posterior, standard_error: of_variance.map(|error| 0.5 * error / std.posterior) })
    }

    /// Returns, for each of the ensemble's forecasts, its standard deviation after `base` with each one of `pool`.
    pub fn forecast_std_extensions(
        &self,
        base: &[usize],
        pool: &[usize],
        theta: &[f64],
    ) -> Result<Vec<Vec<f64>>, Error> {
        let forecasts = 0..self.evaluator.ensemble.forecast_count();
        forecasts.map(|forecast| self.evaluator.forecast_std_extensions(forecast, base, pool, theta)).collect()
    }

    /// Writes the value of `base` with each one of `pool` to `values`. Each costs one update of the base's factorisation.
    pub fn extensions(&self, base: &[usize], pool: &[usize], theta: &[f64], values: &mut [f64]) -> Result<(), Error> {
        check_length("the list of values", pool.len(), values.len())?;
        self.evaluator.measure_extensions(base, pool, theta, values, &|measured| self.value_of(measured))
    }

    /// Estimates the nanoseconds that one of [`extensions`](Self::extensions) takes for designs of `size` sensors. The
    /// result is `None` unless long records make that far more than usual.
    pub fn extension_work(&self, size: usize) -> Option<f64> {
        let readings = size * self.evaluator.longest_record;
        let takes_roots = self.evaluator.faster_roots(size, readings).is_some();
        if takes_roots { Some(self.evaluator.root_work(size)) } else { None }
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
        self.evaluator.screen(Completions { base, pool, count }, theta, self.floor_on_gains(floor), visit)
    }

    /// Works as [`screen`](Self::screen) does, but may also skip a choice whose value at some other `θ` is at most `floor`.
    /// For the information gain that is most of them.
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
        self.evaluator.screen_worst_cases(Completions { base, pool, count }, theta, self.floor_on_gains(floor), visit)
    }

    /// Checks that each sensor of `pool` exists and is not in `base`.
    fn check_additions(&self, base: &[usize], pool: &[usize]) -> Result<(), Error> {
        self.sensors().check_additions(base, pool).map(drop)
    }

    /// Turns a floor on this utility's values into one on gains, which have no offset.
    fn floor_on_gains(&self, floor: f64) -> Measured {
        // Taking off the offset rounds, so the floor goes down by more than that.
        let floor = floor - 2.0 * f64::EPSILON * floor.abs();
        let remaining = if !self.evaluator.is_variance_share() {
            f64::INFINITY
        } else if self.is_less_one {
            -floor
        } else {
            1.0 - floor
        };
        Measured { gain: floor - self.offset, remaining, error: 0.0 }
    }
}
