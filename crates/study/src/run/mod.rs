//! From a study to a design and its assessment.

mod assess;
mod cautions;
mod choice;
mod describe;
mod fresh;
mod linearizations;
mod proof;
mod steps;
mod utilities;

pub use linearizations::Linearizations;
pub use utilities::ScenarioUtility;
