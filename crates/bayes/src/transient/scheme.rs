use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

/// How a model takes one step in time. Each scheme is L-stable, and needs one factorisation for each length of step.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheme {
    /// Backward Euler, whose error is proportional to the step. A reading between two steps is interpolated linearly.
    #[default]
    Euler,
    /// The two-stage SDIRK scheme with `γ = 1 − 1/√2`, whose error is proportional to the square of the step.
    ///
    /// A reading between two steps lies on the parabola through the ends of three, unless a well's rate changes at the
    /// middle one.
    SecondOrder,
}

/// `(1 − γ)/γ`. A second stage has its origin this many times as far from the step's start as the first stage's state.
pub(super) const REACH: f64 = 1.0 + SQRT_2;

impl Scheme {
    /// How many solves one step takes.
    pub fn stages(self) -> usize {
        match self {
            Self::Euler => 1,
            Self::SecondOrder => 2,
        }
    }

    /// Each stage is a backward Euler step whose length is this share of the whole step.
    pub(super) fn gamma(self) -> f64 {
        match self {
            Self::Euler => 1.0,
            Self::SecondOrder => 1.0 - FRAC_1_SQRT_2,
        }
    }
}

/// The origin of a second stage, from the states at the step's `start` and after its `first` stage.
pub(super) fn second_origin(start: &[f64], first: &[f64]) -> Vec<f64> {
    start.iter().zip(first).map(|(start, first)| start + REACH * (first - start)).collect()
}
