//! A criterion on an ensemble. Each value comes from the Gram matrices where those are precise enough and cheaper, and
//! else from the square roots.

mod evaluator;
mod extensions;
mod measured;
mod public;
mod relaxation;
mod rounding;
mod screen;
mod slopes;
mod values;

pub use public::{ForecastStd, GramUtility};
pub use relaxation::{Relaxation, RelaxedPlane};
pub use slopes::Plane;
