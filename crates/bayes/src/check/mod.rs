//! Tests to run on your own [`Model`](crate::Model), [`Prior`](crate::Prior) or [`Noise`](crate::Noise).

mod compare;
mod model;
mod noise;
mod prior;

pub use model::{DerivativeCheck, check_derivatives};
pub use noise::{NoiseCheck, check_noise};
pub use prior::{PriorCheck, check_prior};
