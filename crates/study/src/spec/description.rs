use std::path::PathBuf;

use formats::{Control, Entry, GroupCovariance};
use roed::SearchOptions;

use super::{
    Assessing, Calendar, Clock, Correlation, DataSource, Entities, ForecastSpec, Frame, Limits, NoiseSpec, Question,
    Ranges, Route, Sampling, SensorSpec,
};
use crate::choices::{Criterion, Method};
use crate::error::Result;
use crate::needs::Offers;
use crate::problem::{Record, Source};

/// Everything about a problem but its models, with each default filled in.
pub struct Spec {
    /// The problem's text, by which a complaint finds its line.
    pub source: Source,
    /// The keys, as a result repeats them.
    pub record: Record,
    /// Every other file that the keys name.
    pub inputs: Vec<PathBuf>,
    pub title: Option<String>,
    /// The GeoJSON files that the maps show.
    pub layers: Vec<PathBuf>,
    pub seed: u64,
    /// What the problem's own model can give.
    pub offers: Offers,
    pub control: Option<Control>,
    pub entities: Entities,
    pub frame: Option<Frame>,
    /// The names of the scenarios. The problem's own model and prior come first.
    pub scenarios: Vec<String>,
    /// Whether the problem lists scenarios, so that its results name them.
    pub names_scenarios: bool,
    pub ranges: Ranges,
    pub question: Question,
    pub data: Option<DataSource>,
    /// The time at which the model's run ends, or `None` if the model takes no steps.
    pub end: Option<f64>,
    pub calendar: Calendar,
    pub sensors: SensorSpec,
    pub limits: Limits,
    pub noise: NoiseSpec,
    pub forecasts: ForecastSpec,
    pub criterion: Criterion,
    /// Whether each scenario's values are fractions of its own best.
    pub is_relative: bool,
    pub sampling: Sampling,
    pub route: Route,
    pub method: Method,
    pub search: SearchOptions,
    pub assessing: Assessing,
}

impl Spec {
    pub fn is_transient(&self) -> bool {
        self.end.is_some()
    }

    /// Whether the readings must have times, for the model or for the noise.
    pub fn needs_times(&self) -> bool {
        self.is_transient() || self.noise.time_scale.is_some()
    }

    /// Whether the time of a reading matters. A correlation by distance holds between readings taken at one time.
    pub fn uses_times(&self) -> bool {
        let is_by_distance = match self.noise.correlation {
            Correlation::Exponential { .. } | Correlation::Separable { .. } => true,
            Correlation::None | Correlation::Constant { .. } => false,
        };
        self.needs_times() || (is_by_distance && self.sensors.times.is_none())
    }

    /// What reads a `column` of times.
    pub fn clock<'a>(&self, column: impl Iterator<Item = &'a Entry>) -> Result<Clock> {
        self.calendar.clock(&self.source, self.end, column)
    }

    /// The files that give the noise of the control file's groups.
    pub fn group_covariances(&self) -> &[GroupCovariance] {
        self.control.as_ref().map_or(&[], |control| &control.group_covariances)
    }

    /// Whether some covariance file has its say before the readings without noise take the median of the others.
    pub fn noise_waits_for_file(&self) -> bool {
        self.noise.waits_for_file() || (self.noise.std.is_none() && !self.group_covariances().is_empty())
    }
}
