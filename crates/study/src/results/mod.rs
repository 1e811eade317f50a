//! The results of a study. Serialised, they are the command's JSON, so a field may be added but never changed.

mod assessment;
mod checks;
mod fields;
mod inversion;
mod outcome;
mod overview;
mod questions;
mod trust;
mod work;

pub use assessment::{
    BetterDesign, BudgetPoint, CandidateWorth, Comparison, Forecast, FreshSamples, ScenarioResult, SensorWorth,
};
pub use checks::{LinearizationCheck, Resolution};
pub use fields::{Fields, Frame, Landmark, LandmarkKind, Record, Site};
pub use inversion::{FittedForecast, Inversion};
pub use outcome::{Optimality, Outcome, WorstCase};
pub use overview::{Entity, MeshOverview, Overview};
pub use questions::{ParameterStd, TargetResult};
pub use trust::{GainBracket, Gap, Sampling, TrueGain};
pub use work::{EnsembleSummary, Round, RunCounts, Search, Seconds};

/// The version of the results' format, which every result carries in its `version` field.
pub const VERSION: u32 = 1;
