use std::path::{Path, PathBuf};
use std::sync::Arc;

use bayes::{Interval, Model, NamedPrior, Prior};
use fem::Space;
use formats::Matrix;

use super::either::Either;
use super::ranged::{self, RangedKey};
use super::schema::{ProblemFile, Range, UtilityKeys, to_json};
use super::source::{Parsed, Source};
use crate::choices::{Criterion, Linearize};
use crate::error::{Error, Result};
use crate::models::pde::Pulse;
use crate::models::{OwnCase, OwnModel};
use crate::spec::{DataSource, RangePoint};

const FILE_NAME: &str = "problem.toml";

/// What a study is about: a model, a prior, candidate sensors, their noise and a criterion.
///
/// It has the keys of a problem file, whether it comes from one or from memory. [`Study::new`](crate::Study::new)
/// checks them. The default has no keys yet.
#[derive(Debug, Clone, Default)]
pub struct Problem {
    pub(super) keys: ProblemFile,
    /// The keys hold the least value of each.
    pub(super) ranges: Vec<RangedKey>,
    /// The points of the ranges that are scenarios too, after those that the keys state.
    pub(super) range_points: Vec<RangePoint>,
    pub(super) source: Source,
    pub(super) data: Option<DataSource>,
    /// Whether the caller gave the budget, and not the keys.
    pub(super) has_own_budget: bool,
    pub(crate) own: Option<OwnModel>,
    /// A method that only serves the user's own model, and was called on a problem that has none.
    pub(super) misplaced_method: Option<&'static str>,
    /// The sensor of each reading, in place of `s0`, `s1`, ….
    pub(super) sensor_names: Option<Vec<String>>,
    pub(super) space: Option<Arc<Space>>,
    /// The forecasts that are judged in place of the keys' own.
    pub(super) chosen_forecasts: Option<Vec<String>>,
    /// Whether `noise.std` may go unused.
    pub(super) std_is_default: bool,
    /// What the solvers of every study of this problem report to.
    pub(crate) pulse: Arc<Pulse>,
}

impl Problem {
    /// Reads a problem file, a PEST control file, or a folder with a `problem.toml` or else just one control file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let path = if path.is_dir() { file_in(path) } else { path.to_owned() };
        if formats::is_control_file(&path) {
            let mut problem = Self { source: Source::without_text(&path), ..Self::default() };
            problem.keys.model.control = path.file_name().map(PathBuf::from);
            return Ok(problem);
        }
        if is_matrix(&path) {
            return Err(Error::in_file(
                &path,
                "is no problem file; give its PEST control file, or name it under [model] in a problem file",
            ));
        }
        let source = Source::read(&path)?;
        let Parsed { keys, ranges } = source.parse()?;
        Ok(Self { keys, ranges, source, ..Self::default() })
    }

    /// Makes a problem of your own model and prior. The model's readings are the candidates', in order, and then the forecasts.
    ///
    /// A study [checks the derivatives](bayes::check_derivatives) before it relies on them.
    pub fn new(model: impl Model + Send + 'static, prior: impl Prior + Send + 'static) -> Self {
        Self { own: Some(OwnModel::new(OwnCase::new(Arc::new(model), prior))), ..Self::default() }
    }

    /// Adds a scenario in which your own model has another prior. A design is then judged by its worst scenario.
    pub fn with_prior_scenario(self, name: impl Into<String>, prior: impl Prior + Send + 'static) -> Self {
        self.change_own("with_prior_scenario", |own| {
            own.scenarios.push((name.into(), OwnCase::new(own.base.model.clone(), prior)));
        })
    }

    /// Adds a scenario to your own model, with a model and a prior of its own. It must give the same readings.
    pub fn with_scenario(
        self,
        name: impl Into<String>,
        model: impl Model + Send + 'static,
        prior: impl Prior + Send + 'static,
    ) -> Self {
        self.change_own("with_scenario", |own| own.scenarios.push((name.into(), OwnCase::new(Arc::new(model), prior))))
    }

    /// Names this version of your own model, so that [a cache](crate::Options::with_cache) can keep its runs.
    ///
    /// Each run and each Jacobian is then stored as it ends, and so is each failure. A later study makes one stored run
    /// again, and uses the others only if that agrees. One run cannot show every change, so give a changed model another
    /// fingerprint. Nothing is ever deleted.
    pub fn with_fingerprint(self, fingerprint: impl Into<String>) -> Self {
        self.change_own("with_fingerprint", |own| own.fingerprint = Some(fingerprint.into()))
    }

    fn change_own(mut self, method: &'static str, change: impl FnOnce(&mut OwnModel)) -> Self {
        match &mut self.own {
            Some(own) => change(own),
            None => self.misplaced_method = Some(method),
        }
        self
    }

    /// The names of the scenarios that were added to the user's own model.
    pub(super) fn own_scenarios(&self) -> impl Iterator<Item = &String> {
        self.own.iter().flat_map(|own| &own.scenarios).map(|(name, _)| name)
    }

    /// Sets how many new sensors to place. With [targets](Self::with_target), it is the most that may be placed.
    pub fn with_budget(mut self, sensors: usize) -> Self {
        self.keys.sensors.budget = Some(Either::Plain(sensors));
        Self { has_own_budget: true, ..self }
    }

    /// Asks for the cheapest design that brings a forecast's standard deviation down to `std` in the worst case, or without
    /// costs for the smallest. Call it once for each forecast. A group or a pattern stands for all its forecasts.
    pub fn with_target(mut self, forecast: impl Into<String>, std: f64) -> Self {
        self.keys.utility.targets.get_or_insert_default().insert(forecast.into(), std);
        self
    }

    /// Asks which of the installed sensors are missed least if this many are switched off. No sensor is added.
    pub fn with_drop(mut self, sensors: usize) -> Self {
        self.keys.sensors.drop = Some(sensors);
        self
    }

    /// Judges each design after the worst failure of this many of its sensors, installed ones included.
    pub fn with_failures(mut self, sensors: usize) -> Self {
        self.keys.sensors.failures = Some(sensors);
        self
    }

    /// Gives the readings that have been measured, by name as for [`invert`](crate::Study::invert). Their sensors count as
    /// installed, and the model is linearised at draws from the posterior.
    pub fn with_data(self, data: &[(impl AsRef<str>, f64)]) -> Self {
        let pairs = data.iter().map(|(name, value)| (name.as_ref().to_owned(), *value));
        Self { data: Some(DataSource::Pairs(pairs.collect())), ..self }
    }

    /// Does what [`with_data`](Self::with_data) does, from a table as for [`invert_table`](crate::Study::invert_table).
    pub fn with_data_table(self, path: impl Into<PathBuf>) -> Self {
        Self { data: Some(DataSource::Table(path.into())), ..self }
    }

    /// Names your own model's parameters, in place of `p0`, `p1`, …. A [`NamedPrior`] names them by itself.
    pub fn with_parameter_names(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let names = names.into_iter().map(Into::into).collect();
        self.change_own("with_parameter_names", |own| own.parameter_names = Some(names))
    }

    /// Says which named prior each scenario's own stands for. It serves the Python package, and is no part of the stable
    /// interface.
    #[doc(hidden)]
    pub fn with_named_priors(self, priors: Vec<Option<NamedPrior>>) -> Self {
        self.change_own("with_named_priors", |own| {
            for (case, prior) in own.cases_mut().zip(priors) {
                case.named = prior;
            }
        })
    }

    /// The same problem, with a further scenario at each of these points of its ranges.
    pub(crate) fn at(&self, points: &[RangePoint]) -> Self {
        Self { range_points: points.to_vec(), ..self.clone() }
    }

    /// The keys as the problem states them, with their ranges.
    pub(super) fn stated_keys(&self) -> serde_json::Value {
        ranged::restore(to_json(&self.keys), &self.ranges)
    }

    /// Sets the standard deviation of a reading's noise. If it is uncertain, it varies for each sensor on its own.
    pub fn with_noise_std(mut self, std: Interval) -> Self {
        let (min, max) = std.ends();
        self.keys.noise.std = Some(if min == max { Either::Plain(min) } else { Either::Table(Range { min, max }) });
        self
    }

    /// Sets the standard deviation of the readings that state no noise of their own, if there are any.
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
        if let Some(own) = &mut self.own {
            own.is_checked = is_checked;
        }
        self
    }

    /// Whether a draw at which your own model is [unsolvable](bayes::Error::Unsolvable) is replaced by another. Default
    /// false: it ends the study.
    pub fn with_redraws(mut self, redraws: bool) -> Self {
        if let Some(own) = &mut self.own {
            own.redraws = redraws;
        }
        self
    }

    /// Sets what a design is judged by.
    pub fn with_criterion(mut self, criterion: Criterion) -> Self {
        self.keys.utility.criterion = Some(criterion);
        self
    }

    /// Sets where the model is linearised, if at all. By default that is at draws from the prior, and a study of the
    /// information gain goes on without linearising if runs of the model contradict those.
    pub fn with_linearize(mut self, linearize: Linearize) -> Self {
        self.keys.utility.linearize = Some(linearize);
        self
    }

    /// The same problem, to be ranked on this many runs and estimated on up to this many `other_runs`.
    pub(crate) fn without_linearizing(&self, runs: usize, other_runs: usize) -> Self {
        let mut problem = self.clone();
        let UtilityKeys { criterion, forecasts, relative, .. } = problem.keys.utility;
        let linearize = Some(Linearize::None);
        problem.keys.utility =
            UtilityKeys { criterion, forecasts, relative, linearize, samples: Some(runs), ..UtilityKeys::default() };
        problem.keys.assess.fresh_samples = Some(other_runs);
        problem
    }

    /// Names the forecasts: your own model's last readings, or rows of a Jacobian.
    pub fn with_forecasts(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.keys.utility.forecasts = names.into_iter().map(|name| Either::Plain(name.into())).collect();
        self
    }

    /// Sets the place of each of the candidates' readings.
    pub fn with_points(mut self, points: &[impl AsRef<[f64]>]) -> Self {
        let sensors = &mut self.keys.sensors;
        sensors.points = Some(points.iter().map(|point| point.as_ref().to_vec()).collect());
        sensors.grid = None;
        sensors.file = None;
        self
    }

    /// Names the sensor of each reading, in place of `s0`, `s1`, …. Readings with one name are chosen together.
    /// A table of sensors is matched to these names.
    pub fn with_sensor_names(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { sensor_names: Some(names.into_iter().map(Into::into).collect()), ..self }
    }

    /// Says that your own model's parameter is a field on this space, so that a report can show it.
    pub fn with_space(self, space: Arc<Space>) -> Self {
        Self { space: Some(space), ..self }
    }

    /// Sets the seed of every random draw. The default is 1.
    pub fn with_seed(mut self, seed: u64) -> Self {
        self.keys.seed = Some(seed);
        self
    }

    /// Sets any keys of a problem file, such as `"noise.correlation = 'constant' \n noise.rho = 0.5"`. A table is changed
    /// key by key, and any other value replaced.
    pub fn with_keys(self, toml: &str) -> Result<Self> {
        let Parsed { keys, ranges } = Source::in_memory(toml).parse_over(self.stated_keys())?;
        Ok(Self { keys, ranges, ..self })
    }
}

fn is_matrix(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    ["jco", "jcb", "bin", "npy", "csv"].iter().any(|known| extension.eq_ignore_ascii_case(known))
}

/// The folder's problem file or, without one, its only control file.
fn file_in(folder: &Path) -> PathBuf {
    let usual = folder.join(FILE_NAME);
    let entries = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let controls: Vec<PathBuf> = entries.filter(|path| formats::is_control_file(path)).collect();
    match &controls[..] {
        [only] if !usual.exists() => only.clone(),
        _ => usual,
    }
}
