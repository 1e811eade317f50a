//! Six small nonlinear problems, on which the true information gain of any design can be computed.
//!
//! The known gains come from nested Monte Carlo in NumPy, on 8,192 Halton truths and up to 32,768 inner draws. They are
//! good to about 0.02 nats. The best designs are the best that were found, and are not proven.

mod diffusion;
mod formulas;
mod problem;

pub use diffusion::diffusion;
pub use formulas::{oscillator, pharmaco, plume, scalar, seismic};
pub use problem::{KnownDesign, Problem};

use crate::Result;

/// All six problems, by name.
pub fn all() -> Result<Vec<Problem>> {
    Ok(vec![diffusion()?, oscillator()?, pharmaco()?, plume()?, scalar()?, seismic()?])
}
