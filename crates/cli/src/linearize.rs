//! Computing a PDE case's samples: through the cache, on all threads and ranks.

use std::ops::Range;

use bayes::{MapOptions, Noise};
use eig::{Ensemble, EnsembleBuilder, Point, Request, Sampler};
use rayon::prelude::*;
use roed::Team;
use serde_json::{Value, json};

use crate::cache::{self, Cache, Origin};
use crate::choices::{Criterion, Linearize};
use crate::encoding::{decode_point, decode_sample, encode_point, encode_sample};
use crate::error::{Failure, Result};
use crate::problem::to_json;
use crate::progress;
use crate::ranks::Ranks;
use crate::record::EnsembleSummary;
use crate::study::{Pde, Study};

/// How many numbers may be on their way into an ensemble at once.
const NUMBERS_IN_A_BATCH: usize = 16 << 20;

/// What every step of a command works with.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub study: &'a Study,
    pub cache: &'a Cache,
    pub ranks: &'a Ranks,
}

/// How the samples were come by.
#[derive(Default)]
pub struct Tally {
    summary: EnsembleSummary,
    steps: [usize; 2],
}

impl Tally {
    fn add(&mut self, index: usize, point: &Point, origin: Origin) {
        *(if origin == Origin::Cached { &mut self.summary.cached } else { &mut self.summary.computed }) += 1;
        self.summary.unconverged.extend((!point.converged).then_some(index));
        self.steps = [self.steps[0] + point.newton_steps, self.steps[1] + point.cg_steps];
    }

    pub fn add_files(&mut self, samples: usize) {
        self.summary.computed += samples;
    }

    pub fn summary(mut self) -> EnsembleSummary {
        self.summary.unconverged.sort_unstable();
        self.summary.unconverged.dedup();
        let mean = |steps: usize| {
            (self.steps[0] > 0).then(|| steps as f64 / (self.summary.cached + self.summary.computed) as f64)
        };
        EnsembleSummary { mean_newton_steps: mean(self.steps[0]), mean_cg_steps: mean(self.steps[1]), ..self.summary }
    }
}

pub fn map_options(study: &Study) -> MapOptions {
    let (keys, mut options) = (&study.problem.keys.utility, MapOptions::default());
    (options.tolerance, options.max_newton_steps) = (keys.map_tolerance, keys.max_newton_steps);
    options
}

/// One case's samples. Unlike a [`Job`], threads may share it.
pub struct Linearizer<'a> {
    study: &'a Study,
    cache: &'a Cache,
    sampler: Sampler<'a>,
    /// All that a point depends on but its index.
    key: String,
}

fn failed(index: usize, error: eig::Error) -> Failure {
    Failure::computation(format!("sample {index}: {error}"))
}

impl<'a> Linearizer<'a> {
    pub fn new(Job { study, cache, .. }: Job<'a>, pde: &'a Pde) -> Result<Self> {
        let (keys, seed) = (&study.problem.keys, study.problem.seed());
        let mesh = study.space.as_ref().map(|space| cache::mesh_key(space.mesh()).to_string());
        let (sampler, inversion) = match keys.utility.linearize {
            Linearize::Prior => (Sampler::at_prior_draws(&*pde.model, &pde.prior, seed), Value::Null),
            Linearize::Map => {
                let options = map_options(study);
                let tabled: Vec<_> = study.candidates.readings.iter().map(|reading| reading.std).collect();
                let inversion = json!([to_json(&keys.noise), tabled, options.tolerance, options.max_newton_steps]);
                (Sampler::at_map_points(&*pde.model, &pde.prior, &study.noise, options, seed)?, inversion)
            }
        };
        let key =
            cache::key(json!({ "mesh": mesh, "case": pde.keys, "seed": seed, "inversion": inversion })).to_string();
        Ok(Self { study, cache, sampler, key })
    }

    fn encoded_point(&self, index: usize) -> Result<(Vec<f64>, Origin)> {
        let compute = || Ok(encode_point(&self.sampler.point(index).map_err(|error| failed(index, error))?));
        match self.study.problem.keys.utility.linearize {
            // A draw is quicker to make than to read.
            Linearize::Prior => Ok((compute()?, Origin::Computed)),
            Linearize::Map => self.cache.get_or_compute(&cache::key(json!(["point", self.key, index])), compute),
        }
    }

    pub fn point(&self, index: usize) -> Result<Point> {
        Ok(decode_point(&self.encoded_point(index)?.0))
    }

    /// `offset`, if given, replaces each sample's own `C_i`.
    pub fn points(
        &self,
        ranks: &Ranks,
        indices: Range<usize>,
        offset: Option<f64>,
        tally: &mut Tally,
    ) -> Result<Vec<Point>> {
        let (size, mut points) = (self.study.space.as_ref().map_or(1, |space| space.unknowns()), Vec::new());
        spread(
            ranks,
            indices,
            size,
            |index| self.encoded_point(index),
            |index, numbers, origin| {
                let mut point = decode_point(numbers);
                tally.add(index, &point, origin);
                point.offset = offset.unwrap_or(point.offset);
                points.push(point);
                Ok(())
            },
        )?;
        Ok(points)
    }

    /// On the given readings alone.
    pub fn ensemble(
        &self,
        ranks: &Ranks,
        indices: Range<usize>,
        readings: &[usize],
        offset: Option<f64>,
        tally: &mut Tally,
    ) -> Result<Ensemble> {
        let (first, forecasts) = (self.study.noise.reading_count(), self.study.forecasts.len());
        let variance = self.study.problem.keys.utility.criterion == Criterion::Variance;
        let request =
            Request::new(readings.iter().copied()).with_forecasts(first..first + forecasts).with_variance(variance);
        let encoded = |index| {
            self.cache.get_or_compute(
                &cache::key(json!(["sample", self.key, index, readings, forecasts, variance])),
                || {
                    let point = self.point(index)?;
                    Ok(encode_sample(
                        &point,
                        &self.sampler.sample(&point, &request).map_err(|error| failed(index, error))?,
                    ))
                },
            )
        };
        let mut builder = EnsembleBuilder::new(indices.len());
        spread(ranks, indices, readings.len().pow(2), encoded, |index, numbers, origin| {
            let (point, sample) =
                decode_sample(numbers, readings.len(), forecasts).map_err(|error| failed(index, error))?;
            tally.add(index, &point, origin);
            sample
                .with_offset(offset.unwrap_or(point.offset))
                .and_then(|sample| builder.push(sample))
                .map_err(|error| failed(index, error))
        })?;
        Ok(builder.finish()?)
    }
}

/// Computes each index once, somewhere, and hands all of them to `receive` on every rank, in order. Each is about `size`
/// numbers long.
fn spread(
    ranks: &Ranks,
    indices: Range<usize>,
    size: usize,
    compute: impl Fn(usize) -> Result<(Vec<f64>, Origin)> + Sync,
    mut receive: impl FnMut(usize, &[f64], Origin) -> Result<()>,
) -> Result<()> {
    let workers: u64 = ranks.gather(&[rayon::current_num_threads() as u64])?.concat().into_iter().sum();
    let batch_size =
        ((NUMBERS_IN_A_BATCH / size).max(1).next_multiple_of(workers as usize)).min((1 << 30) / size).max(1);
    let bar = progress::start(ranks, "linearising", Some(indices.len() as u64));
    let (rank, team) = (ranks.rank(), ranks.size());
    for start in indices.clone().step_by(batch_size) {
        let batch = start..indices.end.min(start + batch_size);
        let mine: Vec<usize> = batch.clone().skip(rank).step_by(team).collect();
        let results: Vec<_> = mine
            .into_par_iter()
            .with_max_len(1)
            .map(|index| compute(index).inspect(|_| bar.inc(team as u64)))
            .collect();
        let mut message = Vec::new();
        for result in results {
            let (numbers, origin) = result?;
            message.extend([u64::from(origin == Origin::Cached), numbers.len() as u64]);
            message.extend(numbers.into_iter().map(f64::to_bits));
        }
        let messages = ranks.gather(&message)?;
        drop(message);
        let mut unread: Vec<&[u64]> = messages.iter().map(Vec::as_slice).collect();
        for index in batch {
            let words = &mut unread[(index - start) % team];
            let (origin, (numbers, rest)) =
                (if words[0] == 1 { Origin::Cached } else { Origin::Computed }, words[2..].split_at(words[1] as usize));
            receive(index, bytemuck::cast_slice(numbers), origin)?;
            *words = rest;
        }
    }
    Ok(())
}
