//! A simulator's points of linearisation and its samples there, through the cache.

use std::ops::Range;

use bayes::NoiseFactor;
use eig::{Point, Request, Sample, Sampler};
use rayon::prelude::*;
use serde_json::json;

use super::parameters::Recorder;
use super::simulator::Simulator;
use crate::choices::Linearize;
use crate::error::{Error, Result};
use crate::observer::Stage;
use crate::options::Options;
use crate::samples::cache::{self, Entry, Format};
use crate::samples::encoding::{Shape, decode_point, encode_point, split_readings, with_readings};
use crate::samples::{Cache, Delivery, Order, Origin, Receiver, Tally, Workers, spread};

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

impl<'a> Linearizer<'a> {
    pub fn new(simulator: &'a Simulator, cache: &'a Cache) -> Result<Self> {
        let Simulator { model, prior, draws, .. } = simulator;
        let sampler = if draws.linearize == Linearize::Map {
            Sampler::at_map_points(&**model, &**prior, &*draws.noise, draws.map_options.clone(), draws.seed)?
        } else {
            Sampler::at_prior_draws(&**model, &**prior, draws.seed)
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
            |index| self.encoded_sample(index, order, shape, &request),
            |index, numbers, origin| {
                let (run, numbers) = split_readings(numbers);
                let (point, mut sample) = shape.decode(numbers).map_err(failed(index))?;
                if let Some(tolerance) = self.simulator.tolerance() {
                    sample = sample.with_precision(tolerance).map_err(failed(index))?;
                }
                receive(Delivery { index, point, sample, origin, run: run.to_vec() }).map_err(failed(index))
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
        Ok(self.sampler.posterior_variances(&self.first_points(options, samples)?, noise)?)
    }

    /// The points of the first `samples`, on this member alone.
    pub fn first_points(&self, options: &Options<'_>, samples: usize) -> Result<Vec<Point>> {
        let points = (0..samples).into_par_iter().map(|index| {
            options.stop_if_cancelled()?;
            self.solvable_point(index)
        });
        points.collect()
    }

    /// The point that a sample ended with, after any redraws.
    fn solvable_point(&self, index: usize) -> Result<Point> {
        if !self.simulator.redraws {
            return self.point(index);
        }
        self.simulator.with_redraws(index, |draw| {
            let point = self.point(draw)?;
            self.linearize(&point, index, &Request::new([0])).map_err(failed(index))?;
            Ok(point)
        })
    }

    fn encoded_point(&self, index: usize) -> Result<Entry> {
        // Any other point is quicker to make than to read, or is seldom needed again.
        if self.simulator.draws.linearize != Linearize::Map {
            return Ok(Entry { numbers: self.compute_point(index)?, origin: Origin::Computed });
        }
        let key = self.fingerprint.as_ref().map(|fingerprint| cache::key(json!(["point", fingerprint, index])));
        self.cache.get_or_compute(key, Format::Plain, || self.compute_point(index))
    }

    fn compute_point(&self, index: usize) -> Result<Vec<f64>> {
        let follows_data = self.simulator.draws.followed_posterior().is_some();
        let point = match (self.is_at_mean(), follows_data) {
            (true, true) => Point::new(self.simulator.centre(&Options::default())?.to_vec()),
            (true, false) => Point::new(self.simulator.prior.mean().to_vec()),
            (false, true) => self.simulator.drawn_point(index).map_err(|error| failed(index)(error.into()))?,
            (false, false) => self.sampler.point(index).map_err(failed(index))?,
        };
        Ok(encode_point(&point))
    }

    fn is_at_mean(&self) -> bool {
        self.simulator.draws.linearize == Linearize::Mean
    }

    fn point(&self, index: usize) -> Result<Point> {
        Ok(decode_point(&self.encoded_point(index)?.numbers))
    }

    fn encoded_sample(&self, index: usize, order: &Order<'_>, shape: Shape, request: &Request) -> Result<Entry> {
        let place = if self.is_at_mean() { json!("mean") } else { json!(index) };
        let key = self.fingerprint.as_ref().map(|fingerprint| {
            cache::key(json!([shape.name(), fingerprint, place, order.readings, shape.forecasts, shape.variance]))
        });
        let entry = self.cache.get_or_compute(key, Format::WithReadings, || {
            self.simulator.with_redraws(index, |draw| self.compute_sample(draw, index, order, shape, request))
        })?;
        let (run, sample) = split_readings(&entry.numbers);
        if run.is_empty() && self.wants_run(index, order) {
            // An entry of the first version has no readings.
            return Ok(Entry { numbers: with_readings(&self.run(index, order), sample), ..entry });
        }
        Ok(entry)
    }

    fn compute_sample(
        &self,
        draw: usize,
        index: usize,
        order: &Order<'_>,
        shape: Shape,
        request: &Request,
    ) -> Result<Vec<f64>> {
        let point = self.point(draw)?;
        let (sample, outputs) = self.linearize(&point, index, request).map_err(failed(index))?;
        let run = match self.simulator.draws.linearize {
            Linearize::Prior | Linearize::Posterior => self.outputs_of(&outputs, order),
            Linearize::Map if self.wants_run(index, order) => self.run(draw, order),
            Linearize::Map | Linearize::Mean | Linearize::None => Vec::new(),
        };
        Ok(with_readings(&run, &shape.encode(&point, &sample)))
    }

    /// Sample `index` at its point, and the model's outputs there.
    fn linearize(&self, point: &Point, index: usize, request: &Request) -> Result<(Sample, Vec<f64>), eig::Error> {
        let Simulator { model, prior, jacobians, .. } = self.simulator;
        let at_point = model.linearize(&point.parameter)?;
        let sample = if index < jacobians.count {
            let recorder = Recorder::new(&*at_point, point.parameter.len());
            let sample = Sample::from_linearization(&recorder, &**prior, request)?;
            jacobians.keep(index, recorder.into_rows());
            sample
        } else {
            Sample::from_linearization(&*at_point, &**prior, request)?
        };
        Ok((sample.with_offset(point.offset)?, at_point.values().to_vec()))
    }

    /// The rows of these `outputs` in one sample's Jacobian.
    pub fn jacobian(&self, index: usize, outputs: &[usize]) -> Result<Vec<f64>> {
        if let Some(rows) = self.simulator.jacobians.rows(index, outputs) {
            return Ok(rows);
        }
        let point = self.solvable_point(index)?.parameter;
        Ok(bayes::jacobian_rows(&*self.simulator.model.linearize(&point)?, point.len(), outputs)?)
    }

    fn wants_run(&self, index: usize, order: &Order<'_>) -> bool {
        index < order.with_runs_below && !self.is_at_mean() && !self.simulator.model.is_linear()
    }

    /// The outputs of a run at a draw, or none if it fails. The check and the forecasts' means can do without some.
    fn run(&self, draw: usize, order: &Order<'_>) -> Vec<f64> {
        self.simulator.run(draw).map_or(Vec::new(), |outputs| self.outputs_of(&outputs, order))
    }

    /// The readings that were ordered, and then the forecasts.
    fn outputs_of(&self, outputs: &[f64], order: &Order<'_>) -> Vec<f64> {
        let readings = order.readings.iter().map(|&reading| &outputs[reading]);
        readings.chain(&outputs[self.simulator.reading_count()..]).copied().collect()
    }
}
