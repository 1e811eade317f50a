//! The worth of a design after the worst failure of some of its sensors.

mod after;
mod relaxation;
mod screen;
mod sets;
mod utility;

pub use after::AfterFailures;
pub use sets::Failures;
