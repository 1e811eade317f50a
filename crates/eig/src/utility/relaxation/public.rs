use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use bayes::dense::{add_scaled, dot};

use super::by_grams::ByGrams;
use super::by_roots::ByRoots;
use super::pool_rows::PoolRows;
use super::rescaled::Rescaled;
use super::tangent::Tangent;
use crate::Error;
use crate::completions::Completions;
use crate::error::check_length;
use crate::gram::Terms;
use crate::parallel::for_each_sample;
use crate::root::{RootEvaluator, Target};
use crate::utility::evaluator::Evaluator;
use crate::utility::rounding;

/// Gram matrices are gathered for this many samples at a time, which is as many as share a cache line.
const SAMPLES_AT_A_TIME: usize = 8;

/// From this ratio of a reading's signal variance to its noise on, a variance needs roots.
const PRECISE: f64 = 1e6;

/// Below this ratio of a sensor's signal variance to its noise, the rescaled bound is the looser.
const STRONG: f64 = 8.0;
/// For the rescaled bound, roots are made from Gram matrices that hold at most this many numbers in all.
const MOST_ENTRIES: usize = 1 << 23;

/// A criterion as a concave function of each candidate's share, from [`GramUtility::relax`](crate::GramUtility::relax).
pub struct Relaxation<'a> {
    route: Route<'a>,
    terms: Terms<'a>,
    target: &'a Target,
    /// The number of samples.
    samples: usize,
    /// The number of sensors in the pool.
    pool_size: usize,
    /// The factor that turns a sum over samples into the criterion.
    scale: f64,
    /// The constant that every value includes.
    offset: f64,
    /// The relative error of the Gram matrices' entries.
    precision: f64,
    /// About the nanoseconds that a screen takes for each design.
    screen_work: f64,
}

/// The way by which a relaxation's planes are computed.
enum Route<'a> {
    Grams(ByGrams),
    Roots(ByRoots<'a>),
    Rescaled(Rescaled<'a>),
}

/// A plane above the worst case of every design.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct RelaxedPlane {
    /// The relaxed value at the given shares.
    pub value: f64,
    /// No design's worst case exceeds this plus the slopes of its sensors. Infinite if rounding has swamped the plane.
    pub constant: f64,
}

impl fmt::Debug for Relaxation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Relaxation")
            .field("samples", &self.samples)
            .field("pool", &self.pool_size)
            .finish_non_exhaustive()
    }
}

impl<'a> Relaxation<'a> {
    /// Relaxes `completions`. It returns `None` for the fixed-MAP criterion, and for noise with no independent floor.
    pub(in crate::utility) fn new<'b: 'a>(
        evaluator: &'a Evaluator<'b>,
        completions: Completions<'_>,
        offset: f64,
    ) -> Option<Self> {
        if matches!(evaluator.target, Target::FixedMap) {
            return None;
        }
        Some(Self::by(Route::new(evaluator, completions)?, evaluator, completions, offset))
    }

    /// Relaxes `completions` by the rescaled bound. It returns `None` unless the criterion is the information, the noise has
    /// an independent floor, and the readings are strong.
    pub(in crate::utility) fn rescaled<'b: 'a>(
        evaluator: &'a Evaluator<'b>,
        completions: Completions<'_>,
    ) -> Option<Self> {
        let ensemble = evaluator.ensemble;
        let entries = ensemble.sample_count() * evaluator.sensors.reading_count().pow(2);
        if !matches!(evaluator.target, Target::Information) || !(ensemble.has_roots() || entries <= MOST_ENTRIES) {
            return None;
        }
        let variances = variances_of_rows(evaluator, completions)?;
        let is_strong = completions.pool.iter().any(|&sensor| {
            let readings = evaluator.sensors.of(sensor).iter();
            evaluator.series().is_some()
                || readings.map(|&reading| ensemble.signals[reading] / variances[reading]).sum::<f64>() > STRONG
        });
        if !is_strong {
            return None;
        }
        Some(Self::by(Route::Rescaled(Rescaled::new(evaluator, completions, variances)), evaluator, completions, 0.0))
    }

    fn by<'b: 'a>(route: Route<'a>, evaluator: &'a Evaluator<'b>, completions: Completions<'_>, offset: f64) -> Self {
        let screen_work = route.screen_work(evaluator, completions.design_size());
        Self {
            route,
            terms: evaluator.terms(),
            target: &evaluator.target,
            samples: evaluator.ensemble.sample_count(),
            pool_size: completions.pool.len(),
            scale: evaluator.scale,
            offset,
            precision: evaluator.ensemble.precision,
            screen_work,
        }
    }

    /// Estimates the nanoseconds that a plane at these shares takes, on one thread.
    pub fn work(&self, shares: &[f64]) -> f64 {
        if shares.len() != self.pool_size {
            return 0.0;
        }
        let each_sample = match &self.route {
            Route::Grams(grams) => grams.work(self.terms, &grams.support(shares)),
            Route::Roots(roots) => roots.work(self.target, shares),
            Route::Rescaled(rescaled) => rescaled.work(shares),
        };
        self.samples as f64 * each_sample
    }

    /// Estimates the nanoseconds that a [screen](crate::GramUtility::screen) takes for each design, on one thread.
    pub fn screen_work(&self) -> f64 {
        self.screen_work
    }

    /// Returns the tangent plane at `shares`, each from 0 to 1, and writes its slope in each of them to `slopes`.
    pub fn plane(&self, shares: &[f64], slopes: &mut [f64]) -> Result<RelaxedPlane, Error> {
        check_length("the list of shares", self.pool_size, shares.len())?;
        check_length("the list of slopes", self.pool_size, slopes.len())?;
        slopes.fill(0.0);
        let tangents = match self.tangents(shares) {
            Ok(tangents) => tangents,
            Err(Error::Eigensolver) => return Ok(RelaxedPlane { value: f64::INFINITY, constant: f64::INFINITY }),
            Err(error) => return Err(error),
        };
        let mut value = self.offset;
        let mut amplification = 0.0_f64;
        for tangent in tangents {
            value += self.scale * tangent.gain;
            add_scaled(slopes, self.scale, &tangent.slopes);
            amplification = amplification.max(tangent.amplification);
        }
        let precision = match &self.route {
            Route::Rescaled(rescaled) => rescaled.precision().max(self.precision),
            Route::Grams(_) | Route::Roots(_) => self.precision,
        };
        let margin = 4.0 * rounding::disturbance(precision, 1, amplification);
        Ok(RelaxedPlane { value, constant: value - dot(slopes, shares) + margin })
    }

    /// Computes each sample's tangent at `shares`, in parallel.
    fn tangents(&self, shares: &[f64]) -> Result<Vec<Tangent>, Error> {
        match &self.route {
            Route::Roots(roots) => {
                for_each_sample(0..self.samples, |sample| roots.tangent(self.target, shares, sample))
            }
            Route::Rescaled(rescaled) => for_each_sample(0..self.samples, |sample| rescaled.tangent(shares, sample)),
            Route::Grams(grams) => {
                let support = grams.support(shares);
                let batches = for_each_sample(0..self.samples.div_ceil(SAMPLES_AT_A_TIME), |batch| {
                    grams.tangents(self.terms, &support, self.samples_of_batch(batch))
                })?;
                Ok(batches.into_iter().flatten().collect())
            }
        }
    }

    fn samples_of_batch(&self, batch: usize) -> Range<usize> {
        let first = batch * SAMPLES_AT_A_TIME;
        first..self.samples.min(first + SAMPLES_AT_A_TIME)
    }
}

impl<'a> Route<'a> {
    /// Chooses and prepares the route for `completions`. It returns `None` for noise with no independent floor.
    fn new<'b: 'a>(evaluator: &'a Evaluator<'b>, completions: Completions<'_>) -> Option<Self> {
        let sensors = completions.design_size();
        if let Some(roots) = evaluator.faster_roots(sensors, sensors * evaluator.longest_record) {
            return Self::by_roots(evaluator, roots, completions);
        }
        let variances = evaluator.independent_floor(sensors)?;
        match precise_roots_for_planes(evaluator, &variances) {
            Some(roots) => Self::by_roots(evaluator, roots, completions),
            None => Some(Self::Grams(ByGrams::new(&evaluator.sensors, completions, &variances))),
        }
    }

    fn by_roots<'b: 'a>(
        evaluator: &'a Evaluator<'b>,
        roots: &'a RootEvaluator<'b>,
        completions: Completions<'_>,
    ) -> Option<Self> {
        let variances = variances_of_rows(evaluator, completions)?;
        let rows = PoolRows {
            records: &roots.records,
            sensors: &evaluator.sensors,
            variances,
            base: completions.base.to_vec(),
            pool: completions.pool.to_vec(),
        };
        Some(Self::Roots(ByRoots::new(rows, completions.count, &evaluator.target)))
    }

    /// Estimates the nanoseconds that a screen takes for each design of this many sensors.
    fn screen_work(&self, evaluator: &Evaluator<'_>, sensors: usize) -> f64 {
        let samples = evaluator.ensemble.sample_count();
        let longest = evaluator.longest_record;
        let kernel_suits = !matches!(self, Self::Roots(_)) && longest == 1;
        let work = if kernel_suits {
            let each_group = if evaluator.is_variance_share() { 20 } else { 2 };
            samples.div_ceil(32) * each_group
        } else {
            samples * (500 + (sensors * longest).min(200).pow(2) * longest.min(200) / 4)
        };
        work as f64
    }
}

/// Returns the variances of an independent noise on the rows of the roots that bounds every worst case, if there is one.
fn variances_of_rows(evaluator: &Evaluator<'_>, completions: Completions<'_>) -> Option<Arc<[f64]>> {
    match evaluator.series() {
        Some(series) => Some(series.adverse_variances().into()),
        None => evaluator.independent_floor(completions.design_size()),
    }
}

/// Returns the ensemble's own roots, if planes under independent noise of these `variances` need them.
fn precise_roots_for_planes<'a, 'b>(evaluator: &'a Evaluator<'b>, variances: &[f64]) -> Option<&'a RootEvaluator<'b>> {
    let ensemble = evaluator.ensemble;
    let is_factored = ensemble.gram.rank().is_some();
    let is_too_precise = evaluator.is_variance_share()
        && ensemble.signals.iter().zip(variances).any(|(&signal, variance)| signal > PRECISE * variance);
    if is_factored || is_too_precise { evaluator.precise_roots() } else { None }
}
