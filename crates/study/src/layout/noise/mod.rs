//! The problem's noise, as a family on its readings.

mod family;
mod file;
mod fraction;
mod timing;

pub use family::build;
