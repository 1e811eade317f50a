use std::ops::Range;

use bayes::{MapOptions, NoiseFactor, NoiseFamily};
use eig::{Ensemble, EnsembleBuilder, Point, Request, Sample, Sampler};
use rayon::prelude::*;
use serde_json::{Value, json};

use super::cache::{self, Cache, Origin};
use super::encoding::{decode_point, decode_sample, decode_with_root, encode_point, encode_sample, encode_with_root};
use super::spread::spread;
use super::{Job, Tally};
use crate::choices::{Criterion, Linearize};
use crate::error::{Error, Result};
use crate::problem::{MAX_SAMPLES, to_json};
use crate::setup::{Simulator, Study};

const MOST_REDRAWS: usize = 20;

/// `recombination` is [the study's](Study::recombination).
pub fn recombined(sample: Sample, recombination: &Option<(fem::Matrix, NoiseFamily)>) -> Result<Sample, eig::Error> {
    match recombination {
        Some((matrix, noise)) => sample.recombined(matrix, noise),
        None => Ok(sample),
    }
}

pub fn map_options(study: &Study) -> MapOptions {
    let keys = &study.problem.keys.utility;
    MapOptions::default().with_tolerance(keys.map_tolerance).with_max_newton_steps(keys.max_newton_steps)
}

/// One scenario's samples. Unlike a [`Job`], threads may share it.
pub struct Linearizer<'a> {
    study: &'a Study,
    cache: &'a Cache,
    sampler: Sampler<'a>,
    parameters: usize,
    /// All that a point depends on but its index.
    key: String,
}

fn failed(index: usize) -> impl Fn(eig::Error) -> Error {
    move |source| Error::Sample { index, source }
}

impl<'a> Linearizer<'a> {
    pub fn new(Job { study, cache, .. }: Job<'a>, simulator: &'a Simulator) -> Result<Self> {
        let Simulator { model, prior, built_in } = simulator;
        let (keys, seed) = (&study.problem.keys, study.problem.seed());
        let (sampler, inversion) = match keys.utility.linearize {
            Linearize::Prior => (Sampler::at_prior_draws(&**model, &**prior, seed), Value::Null),
            Linearize::Map => {
                let options = map_options(study);
                let tabled: Vec<_> = study.candidates.readings.iter().map(|reading| reading.std).collect();
                let mut inversion = vec![
                    to_json(&keys.noise),
                    json!(tabled),
                    json!(options.tolerance),
                    json!(options.max_newton_steps),
                ];
                if keys.noise.time_scale.is_some() || keys.noise.covariance.is_some() {
                    // Times and a file's entries are not among the keys.
                    inversion.push(blake3::hash(format!("{:?}", study.noise).as_bytes()).to_string().into());
                }
                (Sampler::at_map_points(&**model, &**prior, &study.noise, options, seed)?, inversion.into())
            }
        };
        let mesh = study.mesh().map(|mesh| cache::mesh_key(mesh).to_string());
        let scenario = built_in.as_ref().map(|built_in| &built_in.keys);
        let key =
            cache::key(json!({ "mesh": mesh, "case": scenario, "seed": seed, "inversion": inversion })).to_string();
        Ok(Self { study, cache, sampler, parameters: model.parameter_count(), key })
    }

    fn encoded_point(&self, index: usize) -> Result<(Vec<f64>, Origin)> {
        let compute = || Ok(encode_point(&self.sampler.point(index).map_err(failed(index))?));
        match self.study.problem.keys.utility.linearize {
            // A draw is quicker to make than to read.
            Linearize::Prior => Ok((compute()?, Origin::Computed)),
            Linearize::Map => self.cache.get_or_compute(&cache::key(json!(["point", self.key, index])), compute),
        }
    }

    fn point(&self, index: usize) -> Result<Point> {
        Ok(decode_point(&self.encoded_point(index)?.0))
    }

    /// Where the problem allows it, a draw that is unsolvable gives way to another.
    fn sample(&self, index: usize, request: &Request) -> Result<(Point, Sample)> {
        let attempt = |draw: usize| {
            let point = self.point(draw)?;
            let sample = self.sampler.sample(&point, request).map_err(failed(index))?;
            Ok((point, sample))
        };
        let redraws = if self.study.problem.own.as_ref().is_some_and(|own| own.redraws) { MOST_REDRAWS } else { 0 };
        (1..=redraws).fold(attempt(index), |result, number| match result {
            Err(Error::Sample { source: eig::Error::Bayes(bayes::Error::Unsolvable { .. }), .. }) => {
                attempt(index + 2 * number * MAX_SAMPLES)
            }
            other => other,
        })
    }

    /// `offset`, if given, replaces each sample's own `C_i`.
    pub fn points(
        &self,
        job: Job<'_>,
        indices: Range<usize>,
        offset: Option<f64>,
        tally: &mut Tally,
    ) -> Result<Vec<Point>> {
        let mut points = Vec::new();
        let receive = |index, numbers: &[f64], origin| {
            let mut point = decode_point(numbers);
            tally.add(index, &point, origin);
            point.offset = offset.unwrap_or(point.offset);
            points.push(point);
            Ok(())
        };
        spread(job, indices, self.parameters, |index| self.encoded_point(index), receive)?;
        Ok(points)
    }

    /// On the given readings alone, after the samples of `earlier`.
    pub fn ensemble(
        &self,
        job: Job<'_>,
        earlier: Option<Ensemble>,
        indices: Range<usize>,
        readings: &[usize],
        offset: Option<f64>,
        tally: &mut Tally,
    ) -> Result<Ensemble> {
        let (first, forecasts) = (self.study.candidates.readings.len(), self.study.forecasts.len());
        let variance = self.study.problem.criterion() == Criterion::Variance;
        let request = Request::new(readings.iter().copied())
            .with_forecasts(first..first + forecasts)
            .with_variance(variance)
            .with_roots(job.roots);
        let roots = job.roots;
        let triangles = if variance { 2 } else { 1 };
        let (kind, squares) = if roots { ("root", 2 + 2 * triangles) } else { ("sample", triangles) };
        let size = squares * (readings.len() + 2) * (readings.len() + 2 * forecasts)
            + if roots { squares * forecasts.pow(2) } else { 0 };
        let recombination = self.study.recombination(readings)?;
        let compute = |index| {
            let (point, sample) = self.sample(index, &request)?;
            Ok(if roots { encode_with_root(&point, &sample) } else { encode_sample(&point, &sample) })
        };
        let encoded = |index| {
            let key = cache::key(json!([kind, self.key, index, readings, forecasts, variance]));
            self.cache.get_or_compute(&key, || compute(index))
        };
        let mut builder = match earlier {
            Some(earlier) => EnsembleBuilder::resume(earlier, indices.end),
            None => EnsembleBuilder::new(indices.len()),
        };
        spread(job, indices, size, encoded, |index, numbers, origin| {
            let decode = if roots { decode_with_root } else { decode_sample };
            let (point, sample) = decode(numbers, readings.len(), forecasts).map_err(failed(index))?;
            tally.add(index, &point, origin);
            let sample = sample.with_offset(offset.unwrap_or(point.offset)).map_err(failed(index))?;
            builder.push(recombined(sample, &recombination).map_err(failed(index))?).map_err(failed(index))
        })?;
        Ok(builder.finish()?)
    }

    /// Each parameter's variance given the readings of `noise`, as a mean over the first `samples`.
    pub fn posterior_variances(&self, job: Job<'_>, samples: usize, noise: &NoiseFactor) -> Result<Vec<f64>> {
        let options = job.options;
        let point = |index| options.stop_if_cancelled().and_then(|()| self.point(index));
        let points = (0..samples).into_par_iter().map(point).collect::<Result<Vec<_>>>()?;
        Ok(self.sampler.posterior_variances(&points, noise)?)
    }
}
