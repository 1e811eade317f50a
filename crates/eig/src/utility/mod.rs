//! A criterion on an ensemble. Each value comes from the Gram matrices where those are precise enough and cheaper, and
//! else from the square roots.

mod evaluator;
mod extensions;
mod forecasts;
mod measured;
mod public;
mod relaxation;
mod removals;
mod rounding;
mod route;
mod screen;
mod slopes;
mod values;

pub use forecasts::ForecastStd;
pub use public::GramUtility;
pub use relaxation::{Relaxation, RelaxedPlane};
pub use slopes::Plane;
