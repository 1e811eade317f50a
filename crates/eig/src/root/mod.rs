//! The criteria from square roots. Where a Gram matrix squares the condition number, and costs the cube of a design's
//! readings, these do neither.

mod criterion;
mod factor;
mod posterior;
mod records;
mod whitening;

pub(crate) use criterion::Rooted;
pub(crate) use factor::Root;
pub(crate) use posterior::{Part, Target};
pub(crate) use records::{LEFT_OUT, Records, variance};
