use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bayes::{Interval, Model, Prior};
use fem::Space;
use formats::Matrix;

use super::schema::{ModelKeys, ModelKind, ProblemFile, Range};
use super::source::Source;
use super::{Either, VelocityKeys};
use crate::choices::Criterion;
use crate::error::{Error, Result};

const FILE_NAME: &str = "problem.toml";

/// What a study is about: a model, a prior, candidate sensors, their noise and a criterion.
///
/// It has the keys of a problem file, whether it comes from one or from memory. [`Study::new`](crate::Study::new)
/// checks them. The default has no keys yet.
#[derive(Debug, Clone, Default)]
pub struct Problem {
    pub(crate) keys: ProblemFile,
    pub(crate) source: Source,
    pub(crate) own: Option<OwnModel>,
    /// The sensor of each reading, in place of `s0`, `s1`, ….
    pub(crate) sensor_names: Option<Vec<String>>,
    pub(crate) space: Option<Arc<Space>>,
    /// In place of the keys' own forecasts.
    pub(crate) chosen_forecasts: Option<Vec<String>>,
    /// Whether `noise.std` may go unused.
    pub(crate) std_is_default: bool,
    /// Readings, each with another time at which it was taken too.
    pub(crate) more_times: Vec<(usize, f64)>,
}

#[derive(Clone)]
pub struct OwnModel {
    pub model: Arc<dyn Model + Send>,
    pub prior: Arc<dyn Prior + Send>,
    pub is_checked: bool,
    pub redraws: bool,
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
    /// From a problem file, a PEST control file, or a folder with a `problem.toml` or else just one control file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let path = if path.is_dir() { file_in(path) } else { path.to_owned() };
        if formats::is_control_file(&path) {
            let mut problem = Self { source: Source::without_text(&path), ..Self::default() };
            problem.keys.model.control = path.file_name().map(PathBuf::from);
            return Ok(problem);
        }
        let is_matrix = |extension: &std::ffi::OsStr| {
            ["jco", "jcb", "bin", "npy", "csv"].iter().any(|known| extension.eq_ignore_ascii_case(known))
        };
        if path.extension().is_some_and(is_matrix) {
            return Err(Error::in_file(
                &path,
                "is no problem file; give its PEST control file, or name it under [model] in a problem file",
            ));
        }
        let source = Source::read(&path)?;
        Ok(Self { keys: source.parse()?, source, ..Self::default() })
    }

    /// From your own model and prior. The model's readings are the candidates', in order, and then the forecasts.
    ///
    /// A study [checks the derivatives](bayes::check_derivatives) before it relies on them.
    pub fn new(model: impl Model + Send + 'static, prior: impl Prior + Send + 'static) -> Self {
        let own = OwnModel { model: Arc::new(model), prior: Arc::new(prior), is_checked: true, redraws: false };
        Self { own: Some(own), ..Self::default() }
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

    /// The standard deviation of the readings that state no noise of their own, if there are any.
    pub fn with_default_noise_std(self, std: f64) -> Self {
        Self { std_is_default: true, ..self.with_noise_std(Interval::known(std)) }
    }

    /// Judges a design by these forecasts alone. Each is a name, a group or a pattern: of the problem's own forecasts, or
    /// else of the rows of its files.
    pub fn with_only_forecasts(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let chosen_forecasts = Some(names.into_iter().map(Into::into).collect());
        Self { chosen_forecasts, ..self.with_criterion(Criterion::Forecast) }
    }

    /// Takes `matrix` wherever a key names the file `path`.
    pub fn with_matrix(mut self, path: impl AsRef<Path>, matrix: Matrix) -> Self {
        self.source.hold(path.as_ref(), matrix);
        self
    }

    /// Whether your own model's derivatives are checked, which takes some twenty runs and two Jacobians. Default true.
    pub fn with_derivative_check(mut self, is_checked: bool) -> Self {
        self.own.iter_mut().for_each(|own| own.is_checked = is_checked);
        self
    }

    /// Whether a draw at which your own model is [unsolvable](bayes::Error::Unsolvable) is replaced by another. Default
    /// false: it ends the study.
    pub fn with_redraws(mut self, redraws: bool) -> Self {
        self.own.iter_mut().for_each(|own| own.redraws = redraws);
        self
    }

    /// What a design is judged by.
    pub fn with_criterion(mut self, criterion: Criterion) -> Self {
        self.keys.utility.criterion = Some(criterion);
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
    /// A table of sensors is matched to these names.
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
        !matches!(self.keys.model.kind, Some(ModelKind::Sensitivities | ModelKind::Ensemble))
    }

    /// Whether there is such a model, and one linearisation of it is exact.
    pub(crate) fn is_linear(&self) -> bool {
        self.keys.model.kind == Some(ModelKind::Transport) || self.own.as_ref().is_some_and(|own| own.model.is_linear())
    }

    pub(crate) fn is_transient(&self) -> bool {
        self.keys.mesh.is_some() && self.keys.time.as_ref().is_some_and(|time| time.end.is_some())
    }

    pub(crate) fn criterion(&self) -> Criterion {
        self.keys.utility.criterion.unwrap_or_default()
    }

    /// Every other file that it names.
    pub(crate) fn inputs(&self) -> Vec<PathBuf> {
        let keys = &self.keys;
        fn wind(model: &ModelKeys) -> Option<&PathBuf> {
            if let Some(VelocityKeys::Table(path)) = &model.velocity { Some(path) } else { None }
        }
        let models = keys.scenarios.iter().map(|scenario| &scenario.model).chain([&keys.model]);
        let priors = keys.scenarios.iter().map(|scenario| &scenario.prior).chain(&keys.prior);
        let paths = models.flat_map(|model| {
            model
                .jacobians
                .iter()
                .flatten()
                .chain(&model.gram)
                .chain(&model.file)
                .chain(&model.control)
                .chain(wind(model))
        });
        let paths = paths.chain(priors.flat_map(|prior| prior.file.iter().chain(&prior.covariance)));
        paths
            .chain(keys.mesh.iter().flat_map(|mesh| &mesh.file))
            .chain([&keys.sensors.file, &keys.sensors.coordinates, &keys.noise.covariance].into_iter().flatten())
            .map(|path| self.source.beside(path))
            .collect()
    }
}

fn file_in(folder: &Path) -> PathBuf {
    let entries = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let controls: Vec<PathBuf> = entries.filter(|path| formats::is_control_file(path)).collect();
    match (folder.join(FILE_NAME), &controls[..]) {
        (usual, [only]) if !usual.exists() => only.clone(),
        (usual, _) => usual,
    }
}
