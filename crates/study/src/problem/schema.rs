//! The keys of a problem file. Stored files must keep opening: add keys, never change one.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::either::Either;
use super::forms::{Amount, Boundaries, Date, Entities, Factor, Level, VelocityKeys};
use crate::choices::{Criterion, DateForm, Linearize, Method, Solver};

pub const VERSION: u32 = 1;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ProblemFile {
    pub version: Option<u32>,
    pub title: Option<String>,
    pub layers: Option<Vec<PathBuf>>,
    pub seed: Option<u64>,
    pub mesh: Option<MeshKeys>,
    pub model: ModelKeys,
    pub time: Option<TimeKeys>,
    pub prior: Option<PriorKeys>,
    #[serde(default)]
    pub sensors: SensorKeys,
    #[serde(default)]
    pub noise: NoiseKeys,
    #[serde(default)]
    pub utility: UtilityKeys,
    #[serde(default)]
    pub search: SearchKeys,
    #[serde(default)]
    pub assess: AssessKeys,
    #[serde(default)]
    pub scenarios: Vec<ScenarioKeys>,
}

impl ProblemFile {
    /// Multigrid needs a symmetric operator, which only flow has.
    pub fn solver(&self) -> Solver {
        if self.model.kind == Some(ModelKind::Diffusion) {
            self.model.solver.unwrap_or_default()
        } else {
            Solver::Direct
        }
    }

    pub fn seed(&self) -> u64 {
        self.seed.unwrap_or(1)
    }

    pub fn criterion(&self) -> Criterion {
        self.utility.criterion.unwrap_or_default()
    }

    pub fn has_targets(&self) -> bool {
        self.utility.targets.as_ref().is_some_and(|targets| !targets.is_empty())
    }

    /// How many times the mesh is refined.
    pub fn refinements(&self) -> usize {
        self.mesh.as_ref().and_then(|mesh| mesh.refine).unwrap_or(0)
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MeshKeys {
    pub size: Option<Vec<f64>>,
    pub cells: Option<Vec<usize>>,
    pub file: Option<PathBuf>,
    pub outline: Option<PathBuf>,
    pub cell_size: Option<f64>,
    pub refine: Option<usize>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ModelKind {
    Diffusion,
    AdvectionReaction,
    Sensitivities,
    Ensemble,
    Transport,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TimeKeys {
    pub end: Option<f64>,
    pub step: Option<f64>,
    pub growth: Option<f64>,
    pub start: Option<Date>,
    pub unit: Option<TimeUnit>,
    pub scheme: Option<SchemeKey>,
    pub dates: Option<DateForm>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum SchemeKey {
    #[default]
    Euler,
    SecondOrder,
}

impl TimeKeys {
    /// Whether any key is about the model's steps, and not only about dates.
    pub fn states_steps(&self) -> bool {
        self.end.is_some() || self.step.is_some() || self.growth.is_some() || self.scheme.is_some()
    }
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum TimeUnit {
    Seconds,
    Minutes,
    Hours,
    Days,
    Years,
}

impl TimeUnit {
    pub fn seconds(self) -> f64 {
        match self {
            Self::Seconds => 1.0,
            Self::Minutes => 60.0,
            Self::Hours => 3600.0,
            Self::Days => 86_400.0,
            Self::Years => 365.25 * 86_400.0,
        }
    }
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ModelKeys {
    pub kind: Option<ModelKind>,
    pub source: Option<Amount>,
    pub boundary: Option<BTreeMap<String, Boundary>>,
    pub region: Option<BTreeMap<String, Region>>,
    pub wells: Option<Vec<Well>>,
    pub velocity: Option<VelocityKeys>,
    pub reaction: Option<f64>,
    pub jacobians: Option<Vec<PathBuf>>,
    pub gram: Option<PathBuf>,
    pub control: Option<PathBuf>,
    pub file: Option<PathBuf>,
    pub storage: Option<Factor>,
    pub initial: Option<f64>,
    pub diffusivity: Option<f64>,
    pub decay: Option<f64>,
    pub solver: Option<Solver>,
}

impl ModelKeys {
    /// Takes the kind out of the keys, and gives it as a problem file spells it.
    pub fn take_kind(&mut self) -> String {
        to_json(&self.kind.take()).to_string()
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Boundary {
    pub value: Option<Level>,
    pub flux: Option<Amount>,
    pub conductance: Option<Factor>,
    pub entity: Option<Entities>,
    /// Two opposite corners of a box around the boundary.
    #[serde(rename = "box")]
    pub within: Option<[Vec<f64>; 2]>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Region {
    pub source: Option<Amount>,
    pub storage: Option<Factor>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Well {
    pub at: Vec<f64>,
    pub rate: Option<Amount>,
    pub schedule: Option<Vec<[f64; 2]>>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PriorKeys {
    pub mean: Option<f64>,
    pub region: Option<BTreeMap<String, RegionMean>>,
    pub gamma: Option<f64>,
    pub delta: Option<f64>,
    pub std: Option<f64>,
    pub correlation_length: Option<f64>,
    pub anisotropy: Option<Vec<Vec<f64>>>,
    pub file: Option<PathBuf>,
    pub covariance: Option<PathBuf>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RegionMean {
    pub mean: f64,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Range<T> {
    pub min: T,
    pub max: T,
}

/// A number when it is known, and `{ min, max }` when it is not.
pub type Uncertain<T> = Either<T, Range<T>>;

impl<T: Copy> Uncertain<T> {
    pub fn ends(&self) -> (T, T) {
        match *self {
            Self::Plain(value) => (value, value),
            Self::Table(Range { min, max }) => (min, max),
        }
    }
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SensorKeys {
    pub grid: Option<Vec<usize>>,
    pub points: Option<Vec<Vec<f64>>>,
    pub file: Option<PathBuf>,
    pub budget: Option<Uncertain<usize>>,
    pub installed: Option<Vec<String>>,
    #[serde(default)]
    pub excluded: Vec<String>,
    pub costs: Option<Vec<f64>>,
    pub max_cost: Option<f64>,
    pub min_distance: Option<f64>,
    pub candidates: Option<Vec<String>>,
    pub join: Option<JoinKeys>,
    pub coordinates: Option<PathBuf>,
    pub times: Option<Vec<f64>>,
    pub failures: Option<usize>,
    pub reliable: Option<Vec<String>>,
    pub drop: Option<usize>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum JoinKeys {
    Pattern(String),
    Column(String),
}

impl SensorKeys {
    pub fn join_column(&self) -> Option<&str> {
        if let Some(JoinKeys::Column(column)) = &self.join { Some(column) } else { None }
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum CorrelationKey {
    #[default]
    None,
    Constant,
    Exponential,
    SeparableExponential,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct NoiseKeys {
    pub std: Option<Uncertain<f64>>,
    pub fraction: Option<Uncertain<f64>>,
    pub scale: Option<Uncertain<f64>>,
    pub correlation: CorrelationKey,
    pub rho: Option<Uncertain<f64>>,
    pub length: Option<Uncertain<f64>>,
    pub time_scale: Option<Uncertain<f64>>,
    pub covariance: Option<PathBuf>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum RouteKey {
    #[default]
    Gram,
    MatrixFree,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ForecastKeys {
    pub name: String,
    pub at: Option<Vec<f64>>,
    pub row: Option<usize>,
    pub boundary: Option<Boundaries>,
    pub time: Option<f64>,
    pub unit: Option<String>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct UtilityKeys {
    pub criterion: Option<Criterion>,
    pub linearize: Option<Linearize>,
    /// Once the defaults are filled in, this is absent only where the ensemble grows.
    pub samples: Option<usize>,
    pub precision: Option<f64>,
    pub max_samples: Option<usize>,
    pub forecasts: Vec<Either<String, ForecastKeys>>,
    pub targets: Option<BTreeMap<String, f64>>,
    pub relative: bool,
    pub route: RouteKey,
    pub rank: Option<usize>,
    pub oversampling: Option<usize>,
    pub map_tolerance: f64,
    pub max_newton_steps: usize,
}

impl Default for UtilityKeys {
    fn default() -> Self {
        Self {
            criterion: None,
            linearize: None,
            samples: None,
            precision: None,
            max_samples: None,
            forecasts: Vec::new(),
            targets: None,
            relative: false,
            route: RouteKey::default(),
            rank: None,
            oversampling: None,
            map_tolerance: 1e-6,
            max_newton_steps: 100,
        }
    }
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct SearchKeys {
    pub method: Method,
    pub starts: Option<usize>,
    pub worst_case_starts: Option<usize>,
    pub worst_case_boxes: Option<usize>,
    pub polish: Option<bool>,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct AssessKeys {
    pub fresh_samples: Option<usize>,
    pub random_designs: Option<usize>,
    pub sensor_worth: Option<bool>,
    pub budget_curve: bool,
    pub worth: Option<bool>,
    pub resolution: Option<bool>,
    pub parameters: Option<bool>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ScenarioKeys {
    pub name: String,
    #[serde(default)]
    pub model: ModelKeys,
    #[serde(default)]
    pub prior: PriorKeys,
}

/// The keys as JSON, without those that are unset, so that a new optional key changes nothing that was stored.
pub fn to_json(keys: &impl Serialize) -> Value {
    without_nulls(serde_json::to_value(keys).expect("keys that came from text can be written as text"))
}

pub fn without_nulls(value: Value) -> Value {
    match value {
        Value::Object(entries) => {
            let set = entries.into_iter().filter(|(_, value)| !value.is_null());
            set.map(|(key, value)| (key, without_nulls(value))).collect()
        }
        Value::Array(items) => items.into_iter().map(without_nulls).collect(),
        other => other,
    }
}
