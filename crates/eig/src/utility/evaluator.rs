//! One criterion on one ensemble, with all that its two routes, by Gram matrices and by roots, have in common.

use std::borrow::Cow;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use bayes::Noise;

use crate::error::check_length;
use crate::gram::{Form, Terms};
use crate::noise::noise_variance;
use crate::root::{Records, RootEvaluator, Series, Target};
use crate::store::Store;
use crate::{Ensemble, Error, Sensors};

/// Evaluates one criterion, without its offset. The other files of this module each add one kind of evaluation.
pub(super) struct Evaluator<'a> {
    pub ensemble: &'a Ensemble,
    pub noise: &'a dyn Noise,
    pub sensors: Arc<Sensors>,
    /// The most readings that one sensor has.
    pub longest_record: usize,
    pub target: Target,
    /// Each sample's matrix `H`, if the targets are forecasts.
    forecast_store: Option<Store>,
    /// The factor that turns a sum over samples into the criterion.
    pub scale: f64,
    /// The sensors that most designs will hold, in rising order.
    pub installed: Vec<usize>,
    /// The records, which are made when first needed and shared with the evaluators of single forecasts. Nothing in their
    /// making may use `rayon`, which could deadlock.
    records: Arc<OnceLock<Arc<Records<'a>>>>,
    /// The noise as independent series, if it is such. It is found when first needed, and shared as the records are.
    series: Arc<OnceLock<Option<Arc<Series>>>>,
    root_evaluator: OnceLock<RootEvaluator<'a>>,
    /// The independent floor that was last asked for.
    last_floor: Mutex<Option<KnownFloor>>,
}

/// An answer of [`Noise::independent_floor`].
struct KnownFloor {
    /// The most readings in a design that the floor is for, or 0 if the noise is independent and that does not matter.
    readings: usize,
    /// Each reading's variance under the floor, or `None` if the noise has no floor.
    variances: Option<Arc<[f64]>>,
}

impl<'a> Evaluator<'a> {
    pub fn new(ensemble: &'a Ensemble, noise: &'a dyn Noise, sensors: Arc<Sensors>, target: Target) -> Self {
        let forecast_store = match &target {
            Target::Forecasts(weighted) => Some(ensemble.forecast_store(weighted)),
            Target::Information | Target::FixedMap | Target::Field => None,
        };
        let divisor = match &target {
            Target::Field => ensemble.prior_variances.iter().sum(),
            Target::Information | Target::FixedMap | Target::Forecasts(_) => ensemble.sample_count() as f64,
        };
        Self {
            ensemble,
            noise,
            longest_record: sensors.longest(),
            sensors,
            target,
            forecast_store,
            scale: 1.0 / divisor,
            installed: Vec::new(),
            records: Arc::default(),
            series: Arc::default(),
            root_evaluator: OnceLock::new(),
            last_floor: Mutex::default(),
        }
    }

    /// Makes an evaluator for another target or other installed sensors, which shares this one's compressed records.
    pub fn sharing_records(&self, target: Target, installed: Vec<usize>) -> Self {
        Self {
            installed,
            records: self.records.clone(),
            series: self.series.clone(),
            ..Self::new(self.ensemble, self.noise, self.sensors.clone(), target)
        }
    }

    /// Checks a design and the length of `theta`, and returns the design's number of readings.
    pub fn check(&self, design: &[usize], theta: &[f64]) -> Result<usize, Error> {
        check_length("theta", self.noise.bounds().len(), theta.len())?;
        self.sensors.check(design)
    }

    /// Tells whether the criterion is the share of a variance that is removed, and so not an information.
    pub fn is_variance_share(&self) -> bool {
        match self.target {
            Target::Field | Target::Forecasts(_) => true,
            Target::Information | Target::FixedMap => false,
        }
    }

    /// Returns a reading's largest prior variance in any sample, over its noise variance at `theta`.
    pub fn signal_to_noise(&self, reading: usize, theta: &[f64]) -> f64 {
        self.ensemble.signals[reading] / noise_variance(self.noise, theta, reading)
    }

    /// Returns the [`Noise::independent_floor`] for designs of this many sensors, if the noise has a valid one.
    pub fn independent_floor(&self, sensors: usize) -> Option<Arc<[f64]>> {
        let readings = if self.noise.is_independent() { 0 } else { sensors * self.longest_record };
        let mut last_floor = self.last_floor.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = &*last_floor
            && known.readings == readings
        {
            return known.variances.clone();
        }
        let variances = self.compute_floor(readings);
        *last_floor = Some(KnownFloor { readings, variances: variances.clone() });
        variances
    }

    fn compute_floor(&self, readings: usize) -> Option<Arc<[f64]>> {
        let variances = self.noise.independent_floor(readings)?;
        let is_valid =
            variances.len() == self.sensors.reading_count() && variances.iter().all(|&variance| variance > 0.0);
        if is_valid { Some(variances.into()) } else { None }
    }

    /// Returns the criterion as the kernels for Gram matrices take it.
    pub fn terms(&self) -> Terms<'_> {
        let form = match self.target {
            Target::Information => Form::InformationGain,
            Target::FixedMap => Form::FixedMap,
            Target::Field => {
                Form::Variance(self.ensemble.variance.as_ref().expect("checked when the target was chosen"))
            }
            Target::Forecasts(_) => Form::Variance(self.forecast_store.as_ref().expect("made with the evaluator")),
        };
        Terms {
            gram: &self.ensemble.gram,
            signals: &self.ensemble.signals,
            form,
            noise: self.noise,
            independent: self.noise.is_independent(),
            sensors: &self.sensors,
        }
    }

    /// Returns the evaluator on the ensemble's own roots, which have more digits than its Gram matrices, if it has any.
    pub fn precise_roots(&self) -> Option<&RootEvaluator<'a>> {
        if self.ensemble.has_roots() { Some(self.any_roots()) } else { None }
    }

    /// Returns the evaluator on roots. If the ensemble has none, they are made from its Gram matrices.
    pub fn any_roots(&self) -> &RootEvaluator<'a> {
        self.root_evaluator.get_or_init(|| self.make_root_evaluator())
    }

    fn make_root_evaluator(&self) -> RootEvaluator<'a> {
        let records = self.records.get_or_init(|| Arc::new(self.make_records())).clone();
        RootEvaluator::new(records, self.noise, self.sensors.clone(), self.target.clone(), &self.installed)
    }

    fn make_records(&self) -> Records<'a> {
        let roots = match &self.ensemble.roots {
            Some(roots) => Cow::Borrowed(&roots[..]),
            None => Cow::Owned(self.ensemble.roots_from_grams()),
        };
        Records::new(roots, self.noise, self.series().cloned(), &self.sensors)
    }

    /// Returns the noise as series of readings, if time alone correlates it and no two sensors share any.
    pub fn series(&self) -> Option<&Arc<Series>> {
        self.series
            .get_or_init(|| Series::new(self.noise, &self.sensors, &self.ensemble.signals).map(Arc::new))
            .as_ref()
    }

    /// Tells whether roots give each sensor rows with independent noise, so that long records can be compressed.
    pub fn has_independent_rows(&self) -> bool {
        self.noise.is_independent() || self.series().is_some()
    }
}
