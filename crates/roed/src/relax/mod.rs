//! Upper bounds on every design, from the utilities' relaxations.

mod ascent;
mod gap;
mod mixture;
mod odds;
mod polytope;

pub(crate) use ascent::{Ascent, shares_of};
pub use gap::{Gap, GapOptions, gap};
pub(crate) use mixture::{DesignFamily, Kind};
pub(crate) use polytope::Selection;
