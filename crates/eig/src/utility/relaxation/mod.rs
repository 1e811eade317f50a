//! Bounds on every design, from sensors that are partly on.
//!
//! Under independent noise, a share `w` of a sensor is that sensor with its noise variance over `w`. The criteria are then
//! concave in the shares, so each tangent plane lies above every design. For the information, the number of readings in a
//! design also limits its rank, which gives a lower concave function that agrees at every design: the factorisation
//! bound of maximum-entropy sampling (Nikolov; Li and Xie).

mod by_grams;
mod by_roots;
mod directions;
mod pool_rows;
mod public;
mod rescaled;
mod spectrum;
mod tangent;

pub use public::{Relaxation, RelaxedPlane};
