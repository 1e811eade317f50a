//! Utilities from Gram matrices. For a design's readings `A`, let `N = Γ(θ)[A, A]` and `S = G[A, A] + N`. The
//! eigenvalues `λ` of the Hessian are those of the pencil `(G[A, A], N)`, so every criterion is a weighted sum of
//! `log det S − log det N` and a trace `tr(S⁻¹ H)`.

mod bordered;
mod scratch;
mod screen;
mod terms;
mod whitened;

use std::fmt;
use std::sync::Arc;

use bayes::Noise;
use bordered::Extend;
use scratch::with_scratch;
use screen::Screen;
use terms::{Form, Terms};
use whitened::{Want, Whitened};

use crate::error::check_length;
use crate::lanes::dispatch;
use crate::store::Store;
use crate::{Criterion, Ensemble, Error, Estimate, Sensors};

/// Below this, the bordered factorisation's rounding of about 1e-15 would cost a value more than five digits.
const WEAK_SIGNAL: f64 = 1e-5;

/// Screening keeps any design this close to the floor, which is far more than its rounding.
const SCREEN_MARGIN: f64 = 1e-7;

const SCREEN_BYTES: usize = 256 << 20;

/// A criterion on an [`Ensemble`], as a function of the design and of `θ`.
///
/// After a thread's first call with a design of some size, values and gradients allocate nothing.
#[derive(Clone)]
pub struct GramUtility<'a> {
    ensemble: &'a Ensemble,
    noise: &'a dyn Noise,
    sensors: Sensors,
    criterion: Criterion,
    forecast_target: Option<Arc<Store>>,
    /// Turns a sum over samples into the criterion.
    scale: f64,
    offset: f64,
}

impl fmt::Debug for GramUtility<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("GramUtility")
            .field("criterion", &self.criterion)
            .field("samples", &self.ensemble.sample_count())
            .field("sensors", &self.sensors.count())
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
        let scale = 1.0 / ensemble.sample_count() as f64;
        let mut utility = Self { ensemble, noise, sensors, criterion, forecast_target: None, scale, offset: 0.0 };
        match criterion {
            Criterion::InformationGain => {}
            Criterion::FixedMap => utility.offset = ensemble.offset(),
            Criterion::Variance if ensemble.variance.is_some() => {
                utility.scale = 1.0 / ensemble.prior_variances.iter().sum::<f64>()
            }
            Criterion::Variance => {
                return Err(Error::Unsupported { criterion, needs: "samples requested with variance" });
            }
            Criterion::Forecast if ensemble.forecast_count() == 0 => {
                return Err(Error::Unsupported { criterion, needs: "a forecast" });
            }
            Criterion::Forecast => {
                let weigh =
                    |forecast| match 1.0 / (ensemble.forecast_count() as f64 * ensemble.forecast_variance(forecast)) {
                        weight if weight > 0.0 && weight.is_finite() => Ok((forecast, weight)),
                        _ => Err(Error::CertainForecast { forecast }),
                    };
                let weighted = (0..ensemble.forecast_count()).map(weigh).collect::<Result<Vec<_>, _>>()?;
                utility.forecast_target = Some(Arc::new(ensemble.forecast_store(&weighted)));
            }
        }
        Ok(utility)
    }

    /// The noise.
    pub fn noise(&self) -> &'a dyn Noise {
        self.noise
    }

    /// The candidate sensors.
    pub fn sensors(&self) -> &Sensors {
        &self.sensors
    }

    /// The mean `C_i` that every value includes: 0 but for the fixed-MAP criterion at MAP points.
    pub fn offset(&self) -> f64 {
        self.offset
    }

    /// The criterion for `design` at `theta`.
    pub fn value(&self, design: &[usize], theta: &[f64]) -> Result<f64, Error> {
        let size = self.check(design, theta)?;
        let mut value = self.scale * self.sums(design, &[], size, theta, &mut []);
        if !(WEAK_SIGNAL..f64::INFINITY).contains(&value) {
            value = 0.0;
            self.whitened(self.terms(), design, theta, Want::Values(&mut |sample| value += self.scale * sample))?;
        }
        crate::error::check_finite("the utility", &[value])?;
        Ok(self.offset + value)
    }

    /// The value, with its derivative in each entry of `theta` written to `gradient`.
    pub fn value_and_gradient(&self, design: &[usize], theta: &[f64], gradient: &mut [f64]) -> Result<f64, Error> {
        check_length("the gradient", theta.len(), gradient.len())?;
        gradient.fill(0.0);
        self.whitened(self.terms(), design, theta, Want::Gradient(gradient, self.scale))?;
        self.value(design, theta)
    }

    /// The value with its standard error. That leaves out the scatter of `C_i`, which is the same for every design.
    pub fn estimate(&self, design: &[usize], theta: &[f64]) -> Result<Estimate, Error> {
        let samples = self.ensemble.sample_count();
        let mut values = self.sample_values(self.terms(), design, theta)?;
        values.iter_mut().for_each(|value| *value *= self.scale * samples as f64);
        if self.criterion == Criterion::Forecast {
            // Each fraction is a ratio of two means, whose errors largely cancel: linearise it (the delta method).
            let share = 1.0 / self.ensemble.forecast_count() as f64;
            for (forecast, std) in self.forecast_std(design, theta)?.iter().enumerate() {
                let fraction = 1.0 - (std.posterior / std.prior).powi(2);
                for (value, sample) in values.iter_mut().zip(&self.ensemble.forecasts) {
                    *value -= share * fraction * sample[forecast].1 / std.prior.powi(2);
                }
            }
        }
        Ok(Estimate { value: self.value(design, theta)?, ..Estimate::of(&values) })
    }

    /// About how far rounding moves the value. It matters only where readings repeat each other and their noise is
    /// below about 1e-4 of their signal, since a Gram matrix holds squares.
    pub fn rounding_error(&self, design: &[usize], theta: &[f64]) -> Result<f64, Error> {
        let mut cancellation = 1.0;
        self.whitened(self.terms(), design, theta, Want::Cancellation(&mut cancellation))?;
        Ok(f64::EPSILON * design.len() as f64 * cancellation)
    }

    /// Each of the ensemble's forecasts before and after `design`, whatever the criterion.
    pub fn forecast_std(&self, design: &[usize], theta: &[f64]) -> Result<Vec<ForecastStd>, Error> {
        let before_and_after = |forecast| {
            let target = self.ensemble.forecast_store(&[(forecast, 1.0)]);
            let removed = self.sample_values(Terms { form: Form::Variance(&target), ..self.terms() }, design, theta)?;
            let prior = self.ensemble.forecast_variance(forecast).max(0.0);
            Ok(ForecastStd { prior: prior.sqrt(), posterior: (prior - Estimate::of(&removed).value).max(0.0).sqrt() })
        };
        (0..self.ensemble.forecast_count()).map(before_and_after).collect()
    }

    /// Writes the value of `base` with each one of `pool` to `values`. Each costs one bordered update.
    pub fn extensions(&self, base: &[usize], pool: &[usize], theta: &[f64], values: &mut [f64]) -> Result<(), Error> {
        check_length("the list of values", pool.len(), values.len())?;
        let size = self.check(base, theta)? + self.most_readings(base, pool)?;
        self.sums(base, pool, size, theta, values);
        // Where even the best is weak, rounding could reorder them.
        let weak = values.iter().all(|sum| self.scale * sum < WEAK_SIGNAL);
        for (value, &sensor) in values.iter_mut().zip(pool) {
            *value = if weak || !value.is_finite() {
                self.value(&[base, &[sensor]].concat(), theta)?
            } else {
                self.offset + self.scale * *value
            };
        }
        Ok(())
    }

    /// Calls `visit` with every choice of `count` sensors from `pool` that, with `base`, has a value above `floor`, and
    /// with some that fall just short. It is far faster than evaluating them all, most of all if `pool` lists the best sensors first.
    pub fn screen(
        &self,
        base: &[usize],
        pool: &[usize],
        count: usize,
        theta: &[f64],
        floor: f64,
        visit: &mut dyn FnMut(&[usize]),
    ) -> Result<(), Error> {
        let size = self.check(base, theta)? + pool.len();
        let single_readings = self.most_readings(base, pool)? == 1;
        let lowered = floor - SCREEN_MARGIN * (1.0 + (floor - self.offset).abs());
        let store = &self.ensemble.gram;
        let fits = || 8 * store.width() * store.groups() * Screen::room(size, count)[0] <= SCREEN_BYTES;
        if count > pool.len() {
            return Ok(());
        }
        if count == 0 {
            if self.value(base, theta)? > floor {
                visit(&[]);
            }
            return Ok(());
        }
        if count == 1 {
            let mut values = vec![0.0; pool.len()];
            self.extensions(base, pool, theta, &mut values)?;
            pool.iter().zip(values).filter(|&(_, value)| value > lowered).for_each(|(&sensor, _)| visit(&[sensor]));
            return Ok(());
        }
        if count >= 3 && single_readings && fits() {
            let (terms, floor) = (self.terms(), (lowered - self.offset) / self.scale);
            let was_trusted = with_scratch(|scratch| {
                dispatch(store.width(), Screen { terms, theta, base, pool, count, size, floor, visit, scratch })
            });
            if was_trusted {
                return Ok(());
            }
        }
        for (at, &first) in pool.iter().enumerate() {
            let longer = [base, &[first]].concat();
            self.screen(&longer, &pool[at + 1..], count - 1, theta, floor, &mut |rest| {
                visit(&[&[first], rest].concat())
            })?;
        }
        Ok(())
    }

    /// The design's number of readings.
    fn check(&self, design: &[usize], theta: &[f64]) -> Result<usize, Error> {
        check_length("theta", self.noise.bounds().len(), theta.len())?;
        self.sensors.check(design)
    }

    fn most_readings(&self, base: &[usize], pool: &[usize]) -> Result<usize, Error> {
        pool.iter().try_fold(0, |most, &sensor| Ok(most.max(self.sensors.check_addition(base, sensor)?)))
    }

    fn terms(&self) -> Terms<'_> {
        let form = match (self.criterion, self.forecast_target.as_deref().or(self.ensemble.variance.as_ref())) {
            (Criterion::Variance | Criterion::Forecast, Some(target)) => Form::Variance(target),
            (Criterion::FixedMap, _) => Form::FixedMap,
            _ => Form::InformationGain,
        };
        Terms {
            gram: &self.ensemble.gram,
            form,
            noise: self.noise,
            independent: self.noise.is_independent(),
            sensors: &self.sensors,
        }
    }

    fn sums(&self, base: &[usize], pool: &[usize], size: usize, theta: &[f64], sums: &mut [f64]) -> f64 {
        let terms = self.terms();
        with_scratch(|scratch| dispatch(terms.gram.width(), Extend { terms, theta, base, pool, size, sums, scratch }))
    }

    fn whitened(&self, terms: Terms<'_>, design: &[usize], theta: &[f64], want: Want<'_>) -> Result<(), Error> {
        let size = self.check(design, theta)?;
        with_scratch(|scratch| dispatch(terms.gram.width(), Whitened { terms, theta, design, size, want, scratch }))
    }

    fn sample_values(&self, terms: Terms<'_>, design: &[usize], theta: &[f64]) -> Result<Vec<f64>, Error> {
        let mut values = Vec::new();
        self.whitened(terms, design, theta, Want::Values(&mut |value| values.push(value)))?;
        values.truncate(self.ensemble.sample_count());
        Ok(values)
    }
}
