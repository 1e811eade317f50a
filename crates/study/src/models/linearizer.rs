//! A simulator's points of linearisation and its samples there, through the cache.

use std::ops::Range;

use bayes::NoiseFactor;
use eig::{Point, Request, Sample, Sampler};
use rayon::prelude::*;
use serde_json::json;

use super::simulator::Simulator;
use crate::error::{Error, Result};
use crate::observer::Stage;
use crate::options::Options;
use crate::samples::cache::{self, Entry};
use crate::samples::encoding::{Shape, decode_point, encode_point};
use crate::samples::{Cache, Delivery, Order, Origin, Receiver, Tally, Workers, spread};
use crate::spec::MAX_SAMPLES;

const MOST_REDRAWS: usize = 20;

pub struct Linearizer<'a> {
    simulator: &'a Simulator,
    cache: &'a Cache,
    sampler: Sampler<'a>,
    /// The simulator's fingerprint, as the cache's keys spell it.
    fingerprint: Option<String>,
}

fn failed(index: usize) -> impl Fn(eig::Error) -> Error {
    move |source| Error::Sample { index, source }
}

fn is_unsolvable<T>(result: &Result<T>) -> bool {
    matches!(result, Err(Error::Sample { source: eig::Error::Bayes(bayes::Error::Unsolvable { .. }), .. }))
}

impl<'a> Linearizer<'a> {
    pub fn new(simulator: &'a Simulator, cache: &'a Cache) -> Result<Self> {
        let Simulator { model, prior, draws, .. } = simulator;
        let sampler = match draws.map_options.clone() {
            None => Sampler::at_prior_draws(&**model, &**prior, draws.seed),
            Some(options) => Sampler::at_map_points(&**model, &**prior, &*draws.noise, options, draws.seed)?,
        };
        Ok(Self { simulator, cache, sampler, fingerprint: simulator.fingerprint.map(|hash| hash.to_string()) })
    }

    pub fn samples(&self, workers: Workers<'_>, order: &Order<'_>, receive: Receiver<'_>) -> Result<()> {
        let forecasts = self.simulator.reading_count()..self.simulator.model.reading_count();
        let Order { readings, variance, roots, .. } = *order;
        let shape = Shape { readings: readings.len(), forecasts: forecasts.len(), variance, roots };
        let request =
            Request::new(readings.iter().copied()).with_forecasts(forecasts).with_variance(variance).with_roots(roots);
        workers.begin(Stage::Linearizing);
        spread(
            workers,
            order.indices.clone(),
            shape.length(),
            |index| self.encoded_sample(index, readings, shape, &request),
            |index, numbers, origin| {
                let (point, sample) = shape.decode(numbers).map_err(failed(index))?;
                receive(Delivery { index, point, sample, origin }).map_err(failed(index))
            },
        )
    }

    /// The points themselves, with their parameters.
    pub fn points(&self, workers: Workers<'_>, indices: Range<usize>, tally: &mut Tally) -> Result<Vec<Point>> {
        let mut points = Vec::new();
        workers.begin(Stage::Linearizing);
        spread(
            workers,
            indices,
            self.simulator.model.parameter_count(),
            |index| self.encoded_point(index),
            |index, numbers, origin| {
                let point = decode_point(numbers);
                tally.add(index, &point, origin);
                points.push(point);
                Ok(())
            },
        )?;
        Ok(points)
    }

    /// Each parameter's variance given the readings of `noise`, as a mean over the first `samples`.
    pub fn posterior_variances(&self, options: &Options<'_>, samples: usize, noise: &NoiseFactor) -> Result<Vec<f64>> {
        let points = (0..samples).into_par_iter().map(|index| {
            options.stop_if_cancelled()?;
            self.point(index)
        });
        Ok(self.sampler.posterior_variances(&points.collect::<Result<Vec<_>>>()?, noise)?)
    }

    fn encoded_point(&self, index: usize) -> Result<Entry> {
        // A draw from the prior is quicker to make than to read.
        if self.simulator.draws.map_options.is_none() {
            return Ok(Entry { numbers: self.compute_point(index)?, origin: Origin::Computed });
        }
        let key = self.fingerprint.as_ref().map(|fingerprint| cache::key(json!(["point", fingerprint, index])));
        self.cache.get_or_compute(key, || self.compute_point(index))
    }

    fn compute_point(&self, index: usize) -> Result<Vec<f64>> {
        Ok(encode_point(&self.sampler.point(index).map_err(failed(index))?))
    }

    fn point(&self, index: usize) -> Result<Point> {
        Ok(decode_point(&self.encoded_point(index)?.numbers))
    }

    fn encoded_sample(&self, index: usize, readings: &[usize], shape: Shape, request: &Request) -> Result<Entry> {
        let key = self.fingerprint.as_ref().map(|fingerprint| {
            cache::key(json!([shape.name(), fingerprint, index, readings, shape.forecasts, shape.variance]))
        });
        self.cache.get_or_compute(key, || {
            let (point, sample) = self.sample(index, request)?;
            Ok(shape.encode(&point, &sample))
        })
    }

    /// Where the problem allows it, a draw that is unsolvable gives way to one that no other sample can have.
    fn sample(&self, index: usize, request: &Request) -> Result<(Point, Sample)> {
        let redraws = if self.simulator.redraws { MOST_REDRAWS } else { 0 };
        let mut result = self.sample_at(index, index, request);
        for attempt in 1..=redraws {
            if !is_unsolvable(&result) {
                break;
            }
            result = self.sample_at(index + 2 * attempt * MAX_SAMPLES, index, request);
        }
        result
    }

    fn sample_at(&self, draw: usize, index: usize, request: &Request) -> Result<(Point, Sample)> {
        let point = self.point(draw)?;
        let sample = self.sampler.sample(&point, request).map_err(failed(index))?;
        Ok((point, sample))
    }
}
