//! What a study gives. Serialised, these are the command's JSON, so a field may be added but never changed.

mod assessment;
mod fields;
mod inversion;
mod outcome;
mod overview;
mod trust;
mod work;

pub use assessment::{BetterDesign, BudgetPoint, Comparison, Forecast, FreshSamples, ScenarioResult, SensorWorth};
pub use fields::{Fields, Site};
pub use inversion::{FittedForecast, Inversion};
pub use outcome::{Optimality, Outcome, WorstCase};
pub use overview::{MeshOverview, Overview};
pub use trust::{GainBracket, Gap, Sampling, TrueGain};
pub use work::{EnsembleSummary, Round, Search, Seconds};

/// The `version` of every result.
pub const VERSION: u32 = 1;
