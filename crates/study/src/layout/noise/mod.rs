//! The problem's noise, as a family on its readings.

mod family;
mod file;
mod timing;

pub use family::build;
