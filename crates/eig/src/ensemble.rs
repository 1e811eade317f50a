use crate::error::{check_count, check_length};
use crate::lanes::width_for;
use crate::sample::Symmetric;
use crate::store::Store;
use crate::{Error, Sample};

/// A model's linearisations at several points, laid out so that a utility is evaluated on all of them at once.
#[derive(Debug)]
pub struct Ensemble {
    readings: usize,
    pub(crate) gram: Store,
    pub(crate) variance: Option<Store>,
    pub(crate) prior_variances: Vec<f64>,
    /// For each sample, its forecasts' covariances with the readings, and their variances.
    pub(crate) forecasts: Vec<Vec<(Vec<f64>, f64)>>,
    offsets: Vec<f64>,
}

/// Takes samples one at a time, so that only the ensemble has to fit in memory.
#[derive(Debug)]
pub struct EnsembleBuilder {
    samples: usize,
    /// With the first sample's form: its readings, the ranks of its matrices, and its number of forecasts.
    started: Option<(Ensemble, Form)>,
}

type Form = (usize, Option<usize>, Option<Option<usize>>, usize);

impl EnsembleBuilder {
    /// For exactly this many samples.
    pub fn new(samples: usize) -> Self {
        Self { samples, started: None }
    }

    /// Adds the next sample.
    pub fn push(&mut self, sample: Sample) -> Result<(), Error> {
        let Sample { readings, gram, variance, forecasts, offset } = sample;
        let form: Form = (readings, gram.rank(), variance.as_ref().map(|(matrix, _)| matrix.rank()), forecasts.len());
        let (ensemble, first_form) = self.started.get_or_insert_with(|| {
            let width = if gram.rank().is_some() { 1 } else { width_for(self.samples) };
            let store = |rank| Store::new(readings, width, rank);
            let (gram, variance) = (store(form.1), form.2.map(store));
            (
                Ensemble {
                    readings,
                    gram,
                    variance,
                    prior_variances: Vec::new(),
                    forecasts: Vec::new(),
                    offsets: Vec::new(),
                },
                form,
            )
        });
        let index = ensemble.sample_count();
        if form != *first_form {
            return Err(Error::UnlikeSamples { sample: index });
        }
        ensemble.gram.push(index, gram);
        if let Some((store, (matrix, prior_variance))) = ensemble.variance.as_mut().zip(variance) {
            store.push(index, matrix);
            ensemble.prior_variances.push(prior_variance);
        }
        ensemble.forecasts.push(forecasts);
        ensemble.offsets.push(offset);
        Ok(())
    }

    /// The ensemble, once it has all its samples.
    pub fn finish(self) -> Result<Ensemble, Error> {
        check_count("the number of samples", self.samples)?;
        let (ensemble, _) =
            self.started.ok_or(Error::Length { what: "the ensemble", expected: self.samples, found: 0 })?;
        check_length("the ensemble", self.samples, ensemble.sample_count())?;
        Ok(ensemble)
    }
}

impl Ensemble {
    /// From samples that are all at hand.
    pub fn new(samples: Vec<Sample>) -> Result<Self, Error> {
        let mut builder = EnsembleBuilder::new(samples.len());
        samples.into_iter().try_for_each(|sample| builder.push(sample))?;
        builder.finish()
    }

    /// The number of samples.
    pub fn sample_count(&self) -> usize {
        self.offsets.len()
    }

    /// The number of readings.
    pub fn reading_count(&self) -> usize {
        self.readings
    }

    /// The number of forecasts.
    pub fn forecast_count(&self) -> usize {
        self.forecasts[0].len()
    }

    /// The mean of the samples' `C_i`.
    pub fn offset(&self) -> f64 {
        self.offsets.iter().sum::<f64>() / self.sample_count() as f64
    }

    /// A forecast's variance under the prior, as a mean over samples.
    pub(crate) fn forecast_variance(&self, forecast: usize) -> f64 {
        self.forecasts.iter().map(|sample| sample[forecast].1).sum::<f64>() / self.sample_count() as f64
    }

    /// `Σ_f w_f g_f g_fᵀ` for the listed forecasts `f` and weights `w_f`.
    pub(crate) fn forecast_store(&self, weighted: &[(usize, f64)]) -> Store {
        let rank = weighted.len();
        let mut store = Store::new(self.readings, self.gram.width(), Some(rank));
        for (index, sample) in self.forecasts.iter().enumerate() {
            let row =
                |reading| weighted.iter().map(move |&(forecast, weight)| weight.sqrt() * sample[forecast].0[reading]);
            store.push(index, Symmetric::Factor { rank, rows: (0..self.readings).flat_map(row).collect() });
        }
        store
    }
}
