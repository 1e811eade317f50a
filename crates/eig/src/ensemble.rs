use std::sync::Arc;

use crate::error::{check_count, check_length};
use crate::forecast::{Forecast, WeightedForecast};
use crate::lanes::width_for;
use crate::root::Root;
use crate::sample::VarianceTerms;
use crate::store::Store;
use crate::symmetric::{Layout, Symmetric};
use crate::{Error, Sample};

/// A model's linearisations at several points, laid out so that a utility is evaluated on all of them at once.
#[derive(Debug)]
pub struct Ensemble {
    /// The form of the first sample, which the others must share.
    form: Form,
    /// Each sample's Gram matrix.
    pub(crate) gram: Store,
    /// Each sample's `J C M C Jᵀ`, if the samples serve the variance criterion.
    pub(crate) variance: Option<Store>,
    /// Each sample's `tr(M C)`, if the samples serve the variance criterion.
    pub(crate) prior_variances: Vec<f64>,
    /// Each sample's forecasts.
    pub(crate) forecasts: Vec<Vec<Forecast>>,
    /// Each sample's prior term `C_i`, in nats.
    offsets: Vec<f64>,
    /// Each reading's largest prior variance in any sample.
    pub(crate) signals: Vec<f64>,
    /// The relative error of the Gram matrices' entries.
    pub(crate) precision: f64,
    /// Each sample's square root, or `None` if any sample had none.
    pub(crate) roots: Option<Vec<Root>>,
}

/// Builds an [`Ensemble`] one sample at a time, so that only the ensemble has to fit in memory.
#[derive(Debug)]
pub struct EnsembleBuilder {
    /// The number of samples that the finished ensemble must have.
    samples: usize,
    /// The ensemble so far, which exists once the first sample has given it a form.
    started: Option<Ensemble>,
}

/// The sizes and layouts in which all the samples of an ensemble must agree.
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
            variance: sample.variance.as_ref().map(|variance| variance.matrix.layout()),
            forecasts: sample.forecasts.len(),
        }
    }

    /// Makes an ensemble with no sample yet, whose lane width suits this many.
    fn empty_ensemble(self, samples: usize) -> Ensemble {
        let width = match self.gram {
            Layout::Dense => width_for(samples),
            Layout::Factor { .. } => 1,
        };
        Ensemble {
            form: self,
            gram: Store::new(self.readings, width, self.gram),
            variance: self.variance.map(|layout| Store::new(self.readings, width, layout)),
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
    /// Starts an ensemble of exactly this many samples.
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
        let index = ensemble.sample_count();
        if form != ensemble.form {
            return Err(Error::UnlikeSamples { sample: index });
        }
        ensemble.gram.push(index, sample.gram);
        for (reading, signal) in ensemble.signals.iter_mut().enumerate() {
            *signal = signal.max(ensemble.gram.entry(index, reading, reading));
        }
        ensemble.precision = ensemble.precision.max(sample.precision);
        if let Some(roots) = &mut ensemble.roots
            && let Some(root) = sample.root
        {
            roots.push(root);
        } else {
            ensemble.roots = None;
        }
        if let Some(store) = &mut ensemble.variance
            && let Some(variance) = sample.variance
        {
            store.push(index, variance.matrix);
            ensemble.prior_variances.push(variance.prior_variance);
        }
        ensemble.forecasts.push(sample.forecasts);
        ensemble.offsets.push(sample.offset);
        Ok(())
    }

    /// Returns the ensemble, which must have all its samples by now.
    pub fn finish(self) -> Result<Ensemble, Error> {
        check_count("the number of samples", self.samples)?;
        let Some(ensemble) = self.started else {
            return Err(Error::Length { what: "the ensemble", expected: self.samples, found: 0 });
        };
        check_length("the ensemble", self.samples, ensemble.sample_count())?;
        Ok(ensemble)
    }
}

impl Ensemble {
    /// Makes an ensemble from samples that are all at hand.
    pub fn new(samples: Vec<Sample>) -> Result<Self, Error> {
        let mut builder = EnsembleBuilder::new(samples.len());
        for sample in samples {
            builder.push(sample)?;
        }
        builder.finish()
    }

    /// Returns the number of samples.
    pub fn sample_count(&self) -> usize {
        self.offsets.len()
    }

    /// Returns the number of readings.
    pub fn reading_count(&self) -> usize {
        self.form.readings
    }

    /// Returns the number of forecasts.
    pub fn forecast_count(&self) -> usize {
        self.forecasts[0].len()
    }

    /// Returns the mean of the samples' prior terms `C_i`, in nats.
    pub fn offset(&self) -> f64 {
        self.offsets.iter().sum::<f64>() / self.sample_count() as f64
    }

    /// Tells whether every sample has a [square root](crate::Request::with_roots).
    pub fn has_roots(&self) -> bool {
        self.roots.is_some()
    }

    /// Returns the relative error of the Gram matrices' entries: about 2e-16, unless they were [stored with fewer
    /// digits](Sample::with_precision).
    pub fn precision(&self) -> f64 {
        self.precision
    }

    /// Copies one sample back out. It gets the whole ensemble's precision.
    pub(crate) fn sample(&self, index: usize) -> Sample {
        let variance = self
            .variance
            .as_ref()
            .map(|store| VarianceTerms { matrix: store.matrix(index), prior_variance: self.prior_variances[index] });
        Sample {
            readings: self.form.readings,
            gram: self.gram.matrix(index),
            variance,
            forecasts: self.forecasts[index].clone(),
            offset: self.offsets[index],
            precision: self.precision,
            root: self.roots.as_ref().map(|roots| roots[index].clone()),
        }
    }

    /// Factorises each sample's Gram matrix. These roots have no more digits than the matrices do.
    pub(crate) fn roots_from_grams(&self) -> Vec<Root> {
        let mut roots = Vec::with_capacity(self.sample_count());
        for (sample, forecasts) in self.forecasts.iter().enumerate() {
            let entry = |i, j| self.gram.entry(sample, i, j);
            roots.push(Root::from_gram(self.form.readings, entry, forecasts, self.precision));
        }
        roots
    }

    /// Returns a forecast's variance under the prior, as a mean over samples.
    pub(crate) fn forecast_variance(&self, forecast: usize) -> f64 {
        self.forecasts.iter().map(|sample| sample[forecast].prior_variance).sum::<f64>() / self.sample_count() as f64
    }

    /// Returns each sample's `H = Σ_f w_f g_f g_fᵀ`, where forecast `f` has the weight `w_f` and the covariances `g_f`.
    pub(crate) fn forecast_store(&self, weighted: &[WeightedForecast]) -> Store {
        let readings = self.form.readings;
        let rank = weighted.len();
        let mut store = Store::new(readings, self.gram.width(), Layout::Factor { rank });
        for (sample, forecasts) in self.forecasts.iter().enumerate() {
            let mut rows = Vec::with_capacity(readings * rank);
            for reading in 0..readings {
                for &WeightedForecast { index, weight } in weighted {
                    rows.push(weight.sqrt() * forecasts[index].covariances[reading]);
                }
            }
            store.push(sample, Symmetric::Factor { rank, rows: Arc::new(rows) });
        }
        store
    }
}
