//! Upper bounds on every design, from the utilities' relaxations.

mod ascent;
mod gap;
mod polytope;

pub(crate) use ascent::Ascent;
pub use gap::{Gap, GapOptions, gap};
pub(crate) use polytope::Selection;
