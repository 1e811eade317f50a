//! From keys to a typed description. Nothing else reads a key.

mod checks;
mod control;
mod defaults;
mod drivers;
mod files;
mod forecasts;
mod groups;
mod identity;
mod inputs;
mod kinds;
mod leftovers;
mod mesh;
mod method;
mod noise;
mod outline;
mod pde;
mod pest_options;
mod question;
mod ranges;
mod scenarios;
mod sensors;
mod steps;

pub use steps::{Resolved, resolve};
