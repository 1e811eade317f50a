use std::fmt;

use bayes::dense::{add_scaled, dot};

use super::by_grams::ByGrams;
use super::by_roots::ByRoots;
use super::spectrum::Tangent;
use crate::Error;
use crate::error::check_length;
use crate::gram::Terms;
use crate::parallel::for_each_sample;
use crate::root::Target;
use crate::utility::evaluator::Evaluator;
use crate::utility::rounding;

/// As many as share a cache line.
const SAMPLES_AT_A_TIME: usize = 8;

/// From this ratio of a reading's signal variance to its noise on, a variance needs roots.
const PRECISE: f64 = 1e6;

/// A criterion as a concave function of each candidate's share, from [`GramUtility::relax`](crate::GramUtility::relax).
pub struct Relaxation<'a> {
    route: Route<'a>,
    terms: Terms<'a>,
    target: &'a Target,
    samples: usize,
    pool: usize,
    scale: f64,
    offset: f64,
    precision: f64,
    screen_work: f64,
}

enum Route<'a> {
    Grams(ByGrams),
    Roots(ByRoots<'a>),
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
        f.debug_struct("Relaxation").field("samples", &self.samples).field("pool", &self.pool).finish_non_exhaustive()
    }
}

impl<'a> Relaxation<'a> {
    pub(in crate::utility) fn new<'b: 'a>(
        evaluator: &'a Evaluator<'b>,
        [base, pool]: [&[usize]; 2],
        count: usize,
        offset: f64,
    ) -> Result<Option<Self>, Error> {
        let Evaluator { ensemble, sensors, target, .. } = evaluator;
        let size = base.len() + count;
        let Some(variances) = evaluator.independent_floor(size).filter(|_| !matches!(target, Target::FixedMap)) else {
            return Ok(None);
        };
        let is_precise =
            || ensemble.signals.iter().zip(&*variances).any(|(signal, variance)| *signal > PRECISE * variance);
        let wants_roots = ensemble.gram.rank().is_some() || evaluator.is_a_share() && is_precise();
        let rooted = evaluator
            .faster_on_roots(size, size * evaluator.longest)
            .or_else(|| wants_roots.then(|| evaluator.on_roots()).flatten());
        let route = match rooted {
            Some(rooted) => {
                Route::Roots(ByRoots::new(&rooted.records, sensors, [base, pool], count, variances, target))
            }
            None => Route::Grams(ByGrams::new(sensors, [base, pool], count, &variances)),
        };
        let (samples, precision) = (ensemble.sample_count(), ensemble.precision);
        let per_design = match (&route, evaluator.longest) {
            (Route::Grams(_), 1) => samples.div_ceil(32) * if evaluator.is_a_share() { 20 } else { 2 },
            (_, longest) => samples * (500 + (size * longest).min(200).pow(2) * longest.min(200) / 4),
        };
        let screen_work = per_design as f64;
        Ok(Some(Self {
            route,
            terms: evaluator.terms(),
            target,
            samples,
            pool: pool.len(),
            scale: evaluator.scale,
            offset,
            precision,
            screen_work,
        }))
    }

    /// About the nanoseconds that a plane at these shares takes, on one thread.
    pub fn work(&self, shares: &[f64]) -> f64 {
        let each = match &self.route {
            _ if shares.len() != self.pool => 0.0,
            Route::Grams(grams) => grams.work(self.terms, &grams.support(shares)),
            Route::Roots(roots) => roots.work(self.target, shares),
        };
        self.samples as f64 * each
    }

    /// The same for each design in a [screen](crate::GramUtility::screen).
    pub fn screen_work(&self) -> f64 {
        self.screen_work
    }

    /// The tangent plane at `shares`, each from 0 to 1, with its slope in each of them written to `slopes`.
    pub fn plane(&self, shares: &[f64], slopes: &mut [f64]) -> Result<RelaxedPlane, Error> {
        check_length("the list of shares", self.pool, shares.len())?;
        check_length("the list of slopes", self.pool, slopes.len())?;
        slopes.fill(0.0);
        let tangents = match self.tangents(shares) {
            Err(Error::Eigensolver) => return Ok(RelaxedPlane { value: f64::INFINITY, constant: f64::INFINITY }),
            tangents => tangents?,
        };
        let (mut value, mut amplification) = (self.offset, 0.0_f64);
        for tangent in tangents {
            value += self.scale * tangent.gain;
            add_scaled(slopes, self.scale, &tangent.slopes);
            amplification = amplification.max(tangent.amplification);
        }
        let margin = 4.0 * rounding::disturbance(self.precision, 1, amplification);
        Ok(RelaxedPlane { value, constant: value - dot(slopes, shares) + margin })
    }

    fn tangents(&self, shares: &[f64]) -> Result<Vec<Tangent>, Error> {
        match &self.route {
            Route::Roots(roots) => {
                for_each_sample(0..self.samples, |sample| roots.tangent(self.target, shares, sample))
            }
            Route::Grams(grams) => {
                let support = grams.support(shares);
                let of_run = |run: usize| {
                    let first = run * SAMPLES_AT_A_TIME;
                    grams.tangents(self.terms, &support, first..self.samples.min(first + SAMPLES_AT_A_TIME))
                };
                Ok(for_each_sample(0..self.samples.div_ceil(SAMPLES_AT_A_TIME), of_run)?
                    .into_iter()
                    .flatten()
                    .collect())
            }
        }
    }
}
