//! The sections of the page. Each has a function `render`, which gives nothing if the outcome lacks what it shows.

pub mod answer;
pub mod budget;
mod checks;
pub mod closeness;
pub mod comparison;
pub mod forecasts;
pub mod fresh_samples;
pub mod method;
pub mod noise;
mod parts;
pub mod progress;
mod ranking;
pub mod records;
pub mod scenarios;
pub mod sensor_map;
pub mod sensors;
mod verdict;
pub mod worth;
mod worth_map;
