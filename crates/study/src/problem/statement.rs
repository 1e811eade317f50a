use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bayes::{Interval, Model, Prior};
use fem::Space;

use super::Either;
use super::schema::{ModelKind, ProblemFile, Range};
use super::source::Source;
use crate::choices::Criterion;
use crate::error::Result;

const FILE_NAME: &str = "problem.toml";

/// What a study is about: a model, a prior, candidate sensors, their noise and a criterion.
///
/// It has the keys of a problem file, whether it comes from one or from memory. [`Study::new`](crate::Study::new)
/// checks them.
#[derive(Debug, Clone)]
pub struct Problem {
    pub(crate) keys: ProblemFile,
    pub(crate) source: Source,
    pub(crate) own: Option<OwnModel>,
    /// The sensor of each reading, in place of `s0`, `s1`, ….
    pub(crate) sensor_names: Option<Vec<String>>,
    pub(crate) space: Option<Arc<Space>>,
}

#[derive(Clone)]
pub struct OwnModel {
    pub model: Arc<dyn Model + Send>,
    pub prior: Arc<dyn Prior + Send>,
}

impl fmt::Debug for OwnModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("OwnModel")
            .field("parameters", &self.model.parameter_count())
            .field("readings", &self.model.reading_count())
            .finish_non_exhaustive()
    }
}

impl Problem {
    /// From a problem file, or a folder with a `problem.toml`.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let source = Source::read(&if path.is_dir() { path.join(FILE_NAME) } else { path.to_owned() })?;
        Ok(Self { keys: source.parse()?, source, own: None, sensor_names: None, space: None })
    }

    /// From your own model and prior. The model's readings are the candidates', in order, and then the forecasts.
    ///
    /// A study [checks the derivatives](bayes::check_derivatives) before it relies on them.
    pub fn new(model: impl Model + Send + 'static, prior: impl Prior + Send + 'static) -> Self {
        let own = Some(OwnModel { model: Arc::new(model), prior: Arc::new(prior) });
        Self { keys: ProblemFile::default(), source: Source::default(), own, sensor_names: None, space: None }
    }

    /// How many new sensors to place.
    pub fn with_budget(mut self, sensors: usize) -> Self {
        self.keys.sensors.budget = Some(Either::Plain(sensors));
        self
    }

    /// The standard deviation of a reading's noise. If it is uncertain, it varies for each sensor on its own.
    pub fn with_noise_std(mut self, std: Interval) -> Self {
        let (min, max) = std.ends();
        self.keys.noise.std = Some(if min == max { Either::Plain(min) } else { Either::Table(Range { min, max }) });
        self
    }

    /// What a design is judged by.
    pub fn with_criterion(mut self, criterion: Criterion) -> Self {
        self.keys.utility.criterion = criterion;
        self
    }

    /// The names of the forecasts: your own model's last readings, or rows of a Jacobian.
    pub fn with_forecasts(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.keys.utility.forecasts = names.into_iter().map(|name| Either::Plain(name.into())).collect();
        self
    }

    /// The place of each of the candidates' readings.
    pub fn with_points(mut self, points: &[impl AsRef<[f64]>]) -> Self {
        let sensors = &mut self.keys.sensors;
        sensors.points = Some(points.iter().map(|point| point.as_ref().to_vec()).collect());
        (sensors.grid, sensors.file) = (None, None);
        self
    }

    /// The sensor of each of those readings, in place of `s0`, `s1`, …. Readings with one name are chosen together.
    pub fn with_sensor_names(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { sensor_names: Some(names.into_iter().map(Into::into).collect()), ..self }
    }

    /// Says that your own model's parameter is a field on this space, so that a report can show it.
    pub fn with_space(self, space: Arc<Space>) -> Self {
        Self { space: Some(space), ..self }
    }

    /// The seed of every random draw. Default 1.
    pub fn with_seed(mut self, seed: u64) -> Self {
        self.keys.seed = Some(seed);
        self
    }

    /// Sets any keys of a problem file, such as `"noise.correlation = 'constant' \n noise.rho = 0.5"`. A table is changed
    /// key by key, and any other value replaced.
    pub fn with_keys(mut self, toml: &str) -> Result<Self> {
        self.keys = Source::in_memory(toml).parse_over(&self.keys)?;
        Ok(self)
    }

    pub(crate) fn seed(&self) -> u64 {
        self.keys.seed.unwrap_or(1)
    }

    /// Whether there is a model to run, and not only its sensitivities.
    pub(crate) fn has_simulator(&self) -> bool {
        self.keys.model.kind != Some(ModelKind::Sensitivities)
    }

    /// Every other file that it names.
    pub(crate) fn inputs(&self) -> Vec<PathBuf> {
        let keys = &self.keys;
        let models = keys.scenarios.iter().map(|scenario| &scenario.model).chain([&keys.model]);
        let priors = keys.scenarios.iter().map(|scenario| &scenario.prior).chain(&keys.prior);
        let paths = models.flat_map(|model| model.jacobians.iter().flatten().chain(&model.gram));
        let paths = paths.chain(priors.flat_map(|prior| prior.file.iter().chain(&prior.covariance)));
        paths
            .chain(keys.mesh.iter().flat_map(|mesh| &mesh.file))
            .chain(&keys.sensors.file)
            .map(|path| self.source.beside(path))
            .collect()
    }
}
