//! One criterion on one ensemble, and which way to it is the faster.

use std::borrow::Cow;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use bayes::Noise;

use crate::error::check_length;
use crate::gram::{Form, Terms};
use crate::root::{Records, Rooted, Target};
use crate::store::Store;
use crate::{Ensemble, Error, Sensors};

/// Up to this many readings in a design, Gram matrices are always the faster.
const FEW_READINGS: usize = 48;

/// Beyond this many, they are not even tried where there are roots.
pub(super) const MANY_READINGS: usize = 2000;

/// From this length of a record on, it pays to make roots from Gram matrices.
pub(super) const LONG_RECORD: usize = 32;

type Variances = Arc<[f64]>;

pub(super) struct Evaluator<'a> {
    pub ensemble: &'a Ensemble,
    pub noise: &'a dyn Noise,
    pub sensors: Arc<Sensors>,
    pub longest: usize,
    pub target: Target,
    /// `H` for forecasts.
    forecast_store: Option<Store>,
    /// Turns a sum over samples into the criterion.
    pub scale: f64,
    /// Rising.
    installed: Vec<usize>,
    /// Shared with the evaluators of single forecasts. Nothing in their making may use `rayon`, which could deadlock.
    records: Arc<OnceLock<Arc<Records<'a>>>>,
    rooted: OnceLock<Rooted<'a>>,
    /// The independent noise under which all designs are bounded, for the number of readings last asked for.
    floor: Mutex<Option<(usize, Option<Variances>)>>,
}

impl<'a> Evaluator<'a> {
    pub fn new(ensemble: &'a Ensemble, noise: &'a dyn Noise, sensors: Arc<Sensors>, target: Target) -> Self {
        let forecast_store =
            if let Target::Forecasts(weighted) = &target { Some(ensemble.forecast_store(weighted)) } else { None };
        let total = if let Target::Field = target {
            ensemble.prior_variances.iter().sum()
        } else {
            ensemble.sample_count() as f64
        };
        Self {
            ensemble,
            noise,
            longest: sensors.longest(),
            sensors,
            target,
            forecast_store,
            scale: 1.0 / total,
            installed: Vec::new(),
            records: Arc::default(),
            rooted: OnceLock::new(),
            floor: Mutex::default(),
        }
    }

    /// On the same records.
    pub fn sibling(&self, target: Target, installed: Vec<usize>) -> Self {
        Self {
            installed,
            records: self.records.clone(),
            ..Self::new(self.ensemble, self.noise, self.sensors.clone(), target)
        }
    }

    /// [`Noise::independent_floor`] for designs of this many sensors.
    pub fn independent_floor(&self, sensors: usize) -> Option<Arc<[f64]>> {
        let size = if self.noise.is_independent() { 0 } else { sensors * self.longest };
        let mut floor = self.floor.lock().unwrap_or_else(PoisonError::into_inner);
        if floor.as_ref().is_none_or(|(known, _)| *known != size) {
            let is_valid = |variances: &Vec<f64>| {
                variances.len() == self.sensors.reading_count() && variances.iter().all(|&variance| variance > 0.0)
            };
            *floor = Some((size, self.noise.independent_floor(size).filter(is_valid).map(Arc::from)));
        }
        floor.as_ref()?.1.clone()
    }

    pub fn is_a_share(&self) -> bool {
        matches!(self.target, Target::Field | Target::Forecasts(_))
    }

    pub fn terms(&self) -> Terms<'_> {
        let form = match (&self.target, self.forecast_store.as_ref().or(self.ensemble.variance.as_ref())) {
            (Target::Field | Target::Forecasts(_), Some(store)) => Form::Variance(store),
            (Target::FixedMap, _) => Form::FixedMap,
            _ => Form::InformationGain,
        };
        let Self { ensemble, noise, sensors, .. } = self;
        Terms {
            gram: &ensemble.gram,
            signals: &ensemble.signals,
            form,
            noise: *noise,
            independent: noise.is_independent(),
            sensors,
        }
    }

    /// The design's number of readings.
    pub fn check(&self, design: &[usize], theta: &[f64]) -> Result<usize, Error> {
        check_length("theta", self.noise.bounds().len(), theta.len())?;
        self.sensors.check(design)
    }

    /// The criterion on the ensemble's own roots.
    pub fn on_roots(&self) -> Option<&Rooted<'a>> {
        self.ensemble.has_roots().then(|| self.rooted())
    }

    fn rooted(&self) -> &Rooted<'a> {
        let make_records = || {
            let roots = self
                .ensemble
                .roots
                .as_deref()
                .map_or_else(|| Cow::Owned(self.ensemble.roots_from_grams()), Cow::Borrowed);
            Arc::new(Records::new(roots, self.noise, &self.sensors))
        };
        self.rooted.get_or_init(|| {
            let records = self.records.get_or_init(make_records).clone();
            Rooted::new(records, self.noise, self.sensors.clone(), self.target.clone(), &self.installed)
        })
    }

    /// The criterion on roots, where they are the faster for a design of this many sensors and readings.
    pub fn faster_on_roots(&self, sensors: usize, readings: usize) -> Option<&Rooted<'a>> {
        let can_be_made =
            (self.longest >= LONG_RECORD || readings > MANY_READINGS) && !matches!(self.target, Target::Field);
        let may_be =
            readings > FEW_READINGS && self.noise.is_independent() && (self.ensemble.has_roots() || can_be_made);
        may_be
            .then(|| self.rooted())
            .filter(|_| readings > MANY_READINGS || self.root_work(sensors) < self.gram_work(sensors, readings))
    }

    /// About the nanoseconds to try one more sensor by Gram matrices.
    pub fn gram_work(&self, sensors: usize, readings: usize) -> f64 {
        let store = &self.ensemble.gram;
        let sweeps = if let Target::Information = self.target { 1.0 } else { 3.0 };
        let entries = readings as f64 * store.rank().unwrap_or(0) as f64 / 8.0;
        let each_reading =
            0.5 * sweeps * (readings * readings * store.width().div_ceil(16)) as f64 + entries + 5.0 * readings as f64;
        store.groups() as f64 * each_reading * readings as f64 / sensors.max(1) as f64
    }

    /// The same by roots.
    pub fn root_work(&self, sensors: usize) -> f64 {
        let Records { roots, most_rows, .. } = &*self.rooted().records;
        let width = roots[0].width;
        let absorbed = (sensors.saturating_sub(self.installed.len()) * most_rows).min(width);
        let products = (*most_rows).min(width) * width * (absorbed + 4 * most_rows + self.target.count(width));
        roots.len() as f64 * (products as f64 / 5.0 + if *most_rows > 1 { 3000.0 } else { 100.0 })
    }
}
