use bayes::{Data, MapOptions, Model, Noise, NoiseFactor, Prior};
use rayon::prelude::*;

use crate::error::{check_length, check_readings};
use crate::{Ensemble, EnsembleBuilder, Error, Request, Sample};

/// Chooses the points at which a model is linearised. Point `i` depends on the seed and on `i` alone.
pub struct Sampler<'a> {
    model: &'a dyn Model,
    prior: &'a dyn Prior,
    seed: u64,
    inversion: Option<(NoiseFactor, MapOptions)>,
}

/// Where one sample is linearised.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Point {
    /// The parameter.
    pub parameter: Vec<f64>,
    /// `C_i`: the prior term of a MAP point, and 0 for a prior draw.
    pub offset: f64,
    /// False for a MAP point that missed its tolerance.
    pub converged: bool,
    /// The Newton steps that it took.
    pub newton_steps: usize,
    /// The CG steps that it took.
    pub cg_steps: usize,
}

impl Point {
    /// A point chosen by other means.
    pub fn new(parameter: Vec<f64>) -> Self {
        Self { parameter, offset: 0.0, converged: true, newton_steps: 0, cg_steps: 0 }
    }
}

impl<'a> Sampler<'a> {
    /// At draws from the prior, which needs no MAP solve.
    pub fn at_prior_draws(model: &'a dyn Model, prior: &'a dyn Prior, seed: u64) -> Self {
        Self { model, prior, seed, inversion: None }
    }

    /// At the MAP points for data simulated from those draws, with every reading of `noise` on and `θ` at mid-range.
    /// Those readings are the model's first.
    pub fn at_map_points(
        model: &'a dyn Model,
        prior: &'a dyn Prior,
        noise: &dyn Noise,
        options: MapOptions,
        seed: u64,
    ) -> Result<Self, Error> {
        check_length("the model's output", noise.reading_count().max(model.reading_count()), model.reading_count())?;
        let all_on = NoiseFactor::new(noise, &noise.mid_range(), &(0..noise.reading_count()).collect::<Vec<_>>())?;
        Ok(Self { model, prior, seed, inversion: Some((all_on, options)) })
    }

    /// The data behind MAP point `index`, or `None` at prior draws.
    pub fn data(&self, index: usize) -> Result<Option<Data>, Error> {
        let simulate = |(noise, _): &(NoiseFactor, _)| {
            Truth::draw(self.model, self.prior, self.seed, index as u64)?.data(noise.clone())
        };
        self.inversion.as_ref().map(simulate).transpose()
    }

    /// Point `index`.
    pub fn point(&self, index: usize) -> Result<Point, Error> {
        let Some((data, (_, options))) = self.data(index)?.zip(self.inversion.as_ref()) else {
            return Ok(Point::new(self.prior.sample(&mut bayes::stream(self.seed, index as u64))?));
        };
        let map = bayes::find_map(self.model, self.prior, &data, options)?;
        Ok(Point {
            parameter: map.point,
            offset: map.prior_term,
            converged: map.converged,
            newton_steps: map.newton_steps,
            cg_steps: map.cg_steps,
        })
    }

    /// The first `count` points, computed in parallel.
    pub fn points(&self, count: usize) -> Result<Vec<Point>, Error> {
        in_order((0..count).into_par_iter().with_max_len(1).map(|index| self.point(index)))
    }

    /// The linearisation at one point.
    pub fn sample(&self, point: &Point, request: &Request) -> Result<Sample, Error> {
        Sample::from_linearization(&*self.model.linearize(&point.parameter)?, self.prior, request)?
            .with_offset(point.offset)
    }

    /// The linearisations at `points`, computed in parallel.
    pub fn ensemble_at(&self, points: &[Point], request: &Request) -> Result<Ensemble, Error> {
        let mut builder = EnsembleBuilder::new(points.len());
        for batch in points.chunks(4 * rayon::current_num_threads()) {
            let samples = in_order(batch.par_iter().map(|point| self.sample(point, request)))?;
            samples.into_iter().try_for_each(|sample| builder.push(sample))?;
        }
        builder.finish()
    }

    /// The ensemble at the first `count` points. To see whether they converged, call [`points`](Self::points) and
    /// [`ensemble_at`](Self::ensemble_at) yourself; to watch or stop the work, [`point`](Self::point) and [`sample`](Self::sample).
    pub fn ensemble(&self, count: usize, request: &Request) -> Result<Ensemble, Error> {
        self.ensemble_at(&self.points(count)?, request)
    }
}

/// All the results or the first error, whichever thread met one first.
pub(crate) fn in_order<T: Send>(
    results: impl IndexedParallelIterator<Item = Result<T, Error>>,
) -> Result<Vec<T>, Error> {
    results.collect::<Vec<_>>().into_iter().collect()
}

/// What the model reads at one prior draw, and the standard normal draws that will make each reading's noise.
pub(crate) struct Truth {
    pub readings: Vec<f64>,
    pub normals: Vec<f64>,
}

impl Truth {
    pub fn draw(model: &dyn Model, prior: &dyn Prior, seed: u64, stream: u64) -> Result<Self, Error> {
        let mut rng = bayes::stream(seed, stream);
        let readings = model.evaluate(&prior.sample(&mut rng)?)?;
        Ok(Self { normals: bayes::standard_normals(&mut rng, readings.len()), readings })
    }

    /// `F(m) + η`.
    pub fn data(&self, noise: NoiseFactor) -> Result<Data, Error> {
        check_readings(noise.readings(), self.readings.len())?;
        let mut values: Vec<f64> = noise.readings().iter().map(|&reading| self.normals[reading]).collect();
        noise.colour(&mut values)?;
        values.iter_mut().zip(noise.readings()).for_each(|(value, &reading)| *value += self.readings[reading]);
        Ok(Data::new(noise, values)?)
    }
}
