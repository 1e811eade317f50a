//! From a study to a design and its assessment. `steps` lists the steps, and each has a file.

mod alternatives;
mod assessment;
mod cautions;
mod choice;
mod context;
mod coverage;
mod data;
mod decision;
mod describe;
mod entry;
mod failures;
mod fields;
mod forecasts;
mod gap;
mod growth;
mod held_out;
mod landmarks;
mod linearization;
mod parameters;
mod proof;
mod ranges;
mod reported;
mod resolution;
mod rounding;
mod sampling_error;
mod steps;
mod targets;
mod true_gain;
mod utilities;
mod validation;
mod worth;

pub use cautions::faint_signal;
pub use utilities::Utilities;
