//! The typed description of a problem. `problem::resolve` makes it from the keys, and nothing changes it afterwards.

mod calendar;
mod description;
mod forecasts;
mod frame;
mod geometry;
mod method;
mod noise;
mod question;
mod ranges;
mod sensors;

pub use calendar::{Calendar, Clock};
pub use description::Spec;
pub use forecasts::{Forecast, ForecastSpec, Target};
pub use frame::{Frame, into_plane};
pub use geometry::{Entities, boundaries_like, misplacement};
pub use method::{Assessing, MAX_SAMPLES, Route, SampleCount, Sampling};
pub use noise::{Correlation, NoiseSpec};
pub use question::{DataSource, Question};
pub use ranges::{Range, RangePoint, Ranges};
pub use sensors::{Join, Limits, Placement, SensorSpec};
