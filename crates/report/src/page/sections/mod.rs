//! The sections of the page. Each has a function `render`, which gives nothing if the outcome lacks what it shows.

pub mod answer;
pub mod budget;
pub mod checks;
pub mod comparison;
pub mod conditions;
mod coordinates;
pub mod forecasts;
pub mod fresh_samples;
pub mod method;

mod parts;
pub mod progress;
mod ranking;
pub mod records;
pub mod scenarios;
pub mod sensor_map;
pub mod sensors;
pub mod terms;
pub mod unknowns;
pub mod value;
pub mod worth;
mod worth_map;
