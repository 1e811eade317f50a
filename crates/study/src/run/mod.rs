//! From a study to a design and its assessment. `steps` lists the steps, and each has a file.

mod alternatives;
mod assessment;
mod cautions;
mod choice;
mod context;
mod coverage;
mod decision;
mod describe;
mod entry;
mod fields;
mod gap;
mod growth;
mod held_out;
mod linearization;
mod proof;
mod reported;
mod resolution;
mod rounding;
mod sampling_error;
mod steps;
mod true_gain;
mod utilities;
mod validation;
mod worth;

pub use cautions::faint_signal;
pub use utilities::Utilities;
