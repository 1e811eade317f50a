//! From a study to a design and its assessment.

mod assess;
mod cautions;
mod choice;
mod decision;
mod describe;
mod fresh;
mod growing;
mod held_out;
mod linearizations;
mod luck;
mod proof;
mod steps;
mod true_gain;
mod utilities;
mod worth;

pub use cautions::faint_signal;
pub use linearizations::Linearizations;
pub use utilities::Utilities;
