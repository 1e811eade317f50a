use std::fmt;

use bayes::{Data, Laplace, MapOptions, Model, Noise, NoiseFactor, Prior};

use crate::error::{check_count, check_length};
use crate::parallel::for_each_sample;
use crate::truth::{Truth, check_prior_length, prior_draw};
use crate::{Ensemble, EnsembleBuilder, Error, Request, Sample};

/// Chooses the points at which a model is linearised. Point `i` depends on the seed and on `i` alone.
#[derive(Clone)]
pub struct Sampler<'a> {
    model: &'a dyn Model,
    prior: &'a dyn Prior,
    seed: u64,
    inversion: Option<(NoiseFactor, MapOptions)>,
}

impl fmt::Debug for Sampler<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sampler")
            .field("seed", &self.seed)
            .field("map_options", &self.inversion.as_ref().map(|(_, options)| options))
            .finish_non_exhaustive()
    }
}

/// Where one sample is linearised.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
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
    ///
    /// These data need the [`NoiseFactor`] of all the readings. Where they are correlated, that is a dense matrix of
    /// `8 × readings²` bytes, held once.
    pub fn at_map_points(
        model: &'a dyn Model,
        prior: &'a dyn Prior,
        noise: &dyn Noise,
        options: MapOptions,
        seed: u64,
    ) -> Result<Self, Error> {
        check_length("the model's output", noise.reading_count().max(model.reading_count()), model.reading_count())?;
        check_prior_length(model, prior)?;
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
            return Ok(Point::new(prior_draw(self.model, self.prior, &mut bayes::stream(self.seed, index as u64))?));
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
        for_each_sample(0..count, |index| self.point(index))
    }

    /// The linearisation at one point.
    pub fn sample(&self, point: &Point, request: &Request) -> Result<Sample, Error> {
        check_prior_length(self.model, self.prior)?;
        check_length("the point", self.model.parameter_count(), point.parameter.len())?;
        Sample::from_linearization(&*self.model.linearize(&point.parameter)?, self.prior, request)?
            .with_offset(point.offset)
    }

    /// The linearisations at `points`, computed in parallel.
    pub fn ensemble_at(&self, points: &[Point], request: &Request) -> Result<Ensemble, Error> {
        let mut builder = EnsembleBuilder::new(points.len());
        let batch = 4 * rayon::current_num_threads();
        for start in (0..points.len()).step_by(batch) {
            let samples =
                for_each_sample(start..points.len().min(start + batch), |index| self.sample(&points[index], request))?;
            samples.into_iter().try_for_each(|sample| builder.push(sample))?;
        }
        builder.finish()
    }

    /// The ensemble at the first `count` points. To see whether they converged, call [`points`](Self::points) and
    /// [`ensemble_at`](Self::ensemble_at) yourself; to watch or stop the work, [`point`](Self::point) and [`sample`](Self::sample).
    pub fn ensemble(&self, count: usize, request: &Request) -> Result<Ensemble, Error> {
        self.ensemble_at(&self.points(count)?, request)
    }

    /// Each parameter's variance given the readings of `noise`, as a mean over the linearisations at `points`.
    pub fn posterior_variances(&self, points: &[Point], noise: &NoiseFactor) -> Result<Vec<f64>, Error> {
        check_count("the number of samples", points.len())?;
        let prior = self.prior.variances()?;
        let at_point =
            |index: usize| Ok(Laplace::new(self.model, self.prior, noise, &points[index].parameter)?.variances()?);
        let fields = for_each_sample(0..points.len(), at_point)?;
        let mean = |parameter: usize| fields.iter().map(|field| field[parameter]).sum::<f64>() / points.len() as f64;
        Ok(prior.iter().enumerate().map(|(parameter, &before)| mean(parameter).min(before)).collect())
    }
}
