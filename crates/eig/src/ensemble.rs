use std::sync::Arc;

use crate::error::{check_count, check_length};
use crate::lanes::width_for;
use crate::root::Root;
use crate::store::Store;
use crate::symmetric::{Layout, Symmetric};
use crate::{Error, Sample};

/// A model's linearisations at several points, laid out so that a utility is evaluated on all of them at once.
#[derive(Debug)]
pub struct Ensemble {
    /// That of the first sample, which the others must share.
    form: Form,
    pub(crate) gram: Store,
    pub(crate) variance: Option<Store>,
    pub(crate) prior_variances: Vec<f64>,
    /// For each sample, its forecasts' covariances with the readings, and their variances.
    pub(crate) forecasts: Vec<Vec<(Vec<f64>, f64)>>,
    offsets: Vec<f64>,
    /// For each reading, its largest variance in any sample.
    pub(crate) signals: Vec<f64>,
    /// The relative error of the Gram matrices' entries.
    pub(crate) precision: f64,
    /// Unless some sample had none.
    pub(crate) roots: Option<Vec<Root>>,
}

/// Takes samples one at a time, so that only the ensemble has to fit in memory.
#[derive(Debug)]
pub struct EnsembleBuilder {
    samples: usize,
    started: Option<Ensemble>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
struct Form {
    readings: usize,
    gram: Layout,
    variance: Option<Layout>,
    forecasts: usize,
}

impl Form {
    fn of(sample: &Sample) -> Self {
        Self {
            readings: sample.readings,
            gram: sample.gram.layout(),
            variance: sample.variance.as_ref().map(|(matrix, _)| matrix.layout()),
            forecasts: sample.forecasts.len(),
        }
    }

    fn empty_ensemble(self, samples: usize) -> Ensemble {
        let width = if self.gram == Layout::Dense { width_for(samples) } else { 1 };
        let store = |layout| Store::new(self.readings, width, layout);
        Ensemble {
            form: self,
            gram: store(self.gram),
            variance: self.variance.map(store),
            prior_variances: Vec::new(),
            forecasts: Vec::new(),
            offsets: Vec::new(),
            signals: vec![0.0; self.readings],
            precision: 0.0,
            roots: Some(Vec::new()),
        }
    }
}

impl EnsembleBuilder {
    /// For exactly this many samples.
    pub fn new(samples: usize) -> Self {
        Self { samples, started: None }
    }

    /// Goes on from `ensemble`, until it has this many samples in all.
    pub fn resume(ensemble: Ensemble, samples: usize) -> Self {
        Self { samples, started: Some(ensemble) }
    }

    /// Adds the next sample.
    pub fn push(&mut self, sample: Sample) -> Result<(), Error> {
        let form = Form::of(&sample);
        let ensemble = self.started.get_or_insert_with(|| form.empty_ensemble(self.samples));
        let Sample { gram, variance, forecasts, offset, precision, root, .. } = sample;
        let index = ensemble.sample_count();
        if form != ensemble.form {
            return Err(Error::UnlikeSamples { sample: index });
        }
        ensemble.gram.push(index, gram);
        for (reading, signal) in ensemble.signals.iter_mut().enumerate() {
            *signal = signal.max(ensemble.gram.entry(index, reading, reading));
        }
        ensemble.precision = ensemble.precision.max(precision);
        match (&mut ensemble.roots, root) {
            (Some(roots), Some(root)) => roots.push(root),
            (roots, _) => *roots = None,
        }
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
        let ensemble = self.started.ok_or(Error::Length { what: "the ensemble", expected: self.samples, found: 0 })?;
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
        self.form.readings
    }

    /// The number of forecasts.
    pub fn forecast_count(&self) -> usize {
        self.forecasts[0].len()
    }

    /// The mean of the samples' `C_i`.
    pub fn offset(&self) -> f64 {
        self.offsets.iter().sum::<f64>() / self.sample_count() as f64
    }

    /// Whether every sample has a [square root](crate::Request::with_roots).
    pub fn has_roots(&self) -> bool {
        self.roots.is_some()
    }

    /// The relative error of the Gram matrices' entries: about 2e-16, unless they were [stored with fewer
    /// digits](Sample::with_precision).
    pub fn precision(&self) -> f64 {
        self.precision
    }

    pub(crate) fn sample(&self, index: usize) -> Sample {
        Sample {
            readings: self.form.readings,
            gram: self.gram.matrix(index),
            variance: self.variance.as_ref().map(|store| (store.matrix(index), self.prior_variances[index])),
            forecasts: self.forecasts[index].clone(),
            offset: self.offsets[index],
            precision: self.precision,
            root: self.roots.as_ref().map(|roots| roots[index].clone()),
        }
    }

    /// Roots with no more digits than the Gram matrices have.
    pub(crate) fn roots_from_grams(&self) -> Vec<Root> {
        let root = |(sample, forecasts): (usize, &Vec<_>)| {
            Root::from_gram(self.form.readings, |i, j| self.gram.entry(sample, i, j), forecasts, self.precision)
        };
        self.forecasts.iter().enumerate().map(root).collect()
    }

    /// A forecast's variance under the prior, as a mean over samples.
    pub(crate) fn forecast_variance(&self, forecast: usize) -> f64 {
        self.forecasts.iter().map(|sample| sample[forecast].1).sum::<f64>() / self.sample_count() as f64
    }

    /// `Σ_f w_f g_f g_fᵀ` for the listed forecasts `f` and weights `w_f`.
    pub(crate) fn forecast_store(&self, weighted: &[(usize, f64)]) -> Store {
        let rank = weighted.len();
        let mut store = Store::new(self.form.readings, self.gram.width(), Layout::Factor { rank });
        for (index, sample) in self.forecasts.iter().enumerate() {
            let row =
                |reading| weighted.iter().map(move |&(forecast, weight)| weight.sqrt() * sample[forecast].0[reading]);
            store.push(
                index,
                Symmetric::Factor { rank, rows: Arc::new((0..self.form.readings).flat_map(row).collect()) },
            );
        }
        store
    }
}
