//! How much each part of a design matters, and how other designs do.

mod baselines;
mod rivals;
mod worth;

pub use baselines::{Baseline, nominal_baseline, random_baselines, random_designs};
pub use rivals::rivals;
pub use worth::{SensorWorth, Substitute, sensor_worth, sensor_worth_of};
