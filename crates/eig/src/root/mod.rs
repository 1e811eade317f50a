//! The criteria from square roots. Where a Gram matrix squares the condition number, and costs the cube of a design's
//! readings, these do neither.
//!
//! A root writes each reading as a linear function of some standard normal *unknowns*, so a reading is a *row* of
//! coefficients. To *absorb* rows is to condition on them, and to change to unknowns that are standard normal again.

mod compression;
mod evaluator;
mod extensions;
mod factor;
mod gradient;
mod posterior;
mod records;
mod removals;
mod sensor_rows;
mod series;
mod whitening;

pub(crate) use compression::LEFT_OUT;
pub(crate) use evaluator::RootEvaluator;
pub(crate) use factor::Root;
pub(crate) use posterior::{Contribution, Target};
pub(crate) use records::Records;
pub(crate) use series::Series;
