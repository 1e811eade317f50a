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
    /// How MAP points are found, or `None` if the points are the prior draws themselves.
    inversion: Option<Inversion>,
}

/// What it takes to go from a prior draw to a MAP point.
#[derive(Clone)]
struct Inversion {
    /// The noise of the simulated data, with every reading on.
    noise: NoiseFactor,
    options: MapOptions,
}

impl fmt::Debug for Sampler<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sampler")
            .field("seed", &self.seed)
            .field("map_options", &self.inversion.as_ref().map(|inversion| &inversion.options))
            .finish_non_exhaustive()
    }
}

/// Where one sample is linearised.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Point {
    /// The model's parameter at the point.
    pub parameter: Vec<f64>,
    /// The prior term `C_i` of a MAP point, in nats. It is 0 for a prior draw.
    pub offset: f64,
    /// Whether the MAP point met its tolerance. It is true for any other point.
    pub converged: bool,
    /// The number of Newton steps that it took to find the point.
    pub newton_steps: usize,
    /// The number of CG steps that it took to find the point.
    pub cg_steps: usize,
}

impl Point {
    /// Makes a point from a parameter that was chosen by other means.
    pub fn new(parameter: Vec<f64>) -> Self {
        Self { parameter, offset: 0.0, converged: true, newton_steps: 0, cg_steps: 0 }
    }
}

impl<'a> Sampler<'a> {
    /// Makes a sampler that linearises at draws from the prior, which needs no MAP solve.
    pub fn at_prior_draws(model: &'a dyn Model, prior: &'a dyn Prior, seed: u64) -> Self {
        Self { model, prior, seed, inversion: None }
    }

    /// Makes a sampler that linearises at the MAP points for data simulated from prior draws, with every reading of
    /// `noise` on and `θ` at mid-range. Those readings are the model's first.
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
        let readings: Vec<usize> = (0..noise.reading_count()).collect();
        let all_on = NoiseFactor::new(noise, &noise.mid_range(), &readings)?;
        Ok(Self { model, prior, seed, inversion: Some(Inversion { noise: all_on, options }) })
    }

    /// Returns the data behind MAP point `index`, or `None` if the points are prior draws.
    pub fn data(&self, index: usize) -> Result<Option<Data>, Error> {
        match &self.inversion {
            Some(inversion) => Ok(Some(self.simulate_data(index, &inversion.noise)?)),
            None => Ok(None),
        }
    }

    fn simulate_data(&self, index: usize, noise: &NoiseFactor) -> Result<Data, Error> {
        Truth::draw(self.model, self.prior, self.seed, index as u64)?.data(noise.clone())
    }

    /// Computes point `index`.
    pub fn point(&self, index: usize) -> Result<Point, Error> {
        let Some(inversion) = &self.inversion else {
            let mut rng = bayes::stream(self.seed, index as u64);
            return Ok(Point::new(prior_draw(self.model, self.prior, &mut rng)?));
        };
        let data = self.simulate_data(index, &inversion.noise)?;
        // The solve starts from the prior mean. A start from the linearisation at the data's own draw saves a third of
        // the Newton steps, but that Jacobian costs most of the saving.
        let map = bayes::find_map(self.model, self.prior, &data, &inversion.options)?;
        Ok(Point {
            parameter: map.point,
            offset: map.prior_term,
            converged: map.converged,
            newton_steps: map.newton_steps,
            cg_steps: map.cg_steps,
        })
    }

    /// Computes the first `count` points, in parallel.
    pub fn points(&self, count: usize) -> Result<Vec<Point>, Error> {
        for_each_sample(0..count, |index| self.point(index))
    }

    /// Linearises the model at one point.
    pub fn sample(&self, point: &Point, request: &Request) -> Result<Sample, Error> {
        check_prior_length(self.model, self.prior)?;
        check_length("the point", self.model.parameter_count(), point.parameter.len())?;
        let linearization = self.model.linearize(&point.parameter)?;
        Sample::from_linearization(&*linearization, self.prior, request)?.with_offset(point.offset)
    }

    /// Linearises the model at each of `points`, in parallel.
    pub fn ensemble_at(&self, points: &[Point], request: &Request) -> Result<Ensemble, Error> {
        let mut builder = EnsembleBuilder::new(points.len());
        let batch_size = 4 * rayon::current_num_threads();
        for start in (0..points.len()).step_by(batch_size) {
            let batch = start..points.len().min(start + batch_size);
            for sample in for_each_sample(batch, |index| self.sample(&points[index], request))? {
                builder.push(sample)?;
            }
        }
        builder.finish()
    }

    /// Computes the ensemble at the first `count` points.
    ///
    /// To see whether they converged, call [`points`](Self::points) and [`ensemble_at`](Self::ensemble_at) yourself. To
    /// watch or stop the work, call [`point`](Self::point) and [`sample`](Self::sample).
    pub fn ensemble(&self, count: usize, request: &Request) -> Result<Ensemble, Error> {
        self.ensemble_at(&self.points(count)?, request)
    }

    /// Returns each parameter's variance given the readings of `noise`, as a mean over the linearisations at `points`.
    pub fn posterior_variances(&self, points: &[Point], noise: &NoiseFactor) -> Result<Vec<f64>, Error> {
        check_count("the number of samples", points.len())?;
        let prior_variances = self.prior.variances()?;
        let fields = for_each_sample(0..points.len(), |index| self.variances_at(&points[index], noise))?;
        let mut variances = Vec::with_capacity(prior_variances.len());
        for (parameter, &prior_variance) in prior_variances.iter().enumerate() {
            let mean = fields.iter().map(|field| field[parameter]).sum::<f64>() / points.len() as f64;
            variances.push(mean.min(prior_variance));
        }
        Ok(variances)
    }

    /// Returns each parameter's variance under the Laplace posterior at one point.
    fn variances_at(&self, point: &Point, noise: &NoiseFactor) -> Result<Vec<f64>, Error> {
        let posterior = Laplace::new(self.model, self.prior, noise, &point.parameter)?;
        Ok(posterior.variances()?)
    }
}
