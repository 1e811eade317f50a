//! The parts of an outcome that say whether the assumptions behind its value held.

use serde::{Deserialize, Serialize};

/// Whether runs of the model itself confirm the linearised information gain.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LinearizationCheck {
    /// Whether the linearisation held, or `None` where there are no runs to check it on.
    pub held: Option<bool>,
    /// What was checked and what was found, in whole sentences. It is empty in a result that was stored without it.
    pub statement: String,
}

/// How much the design's value depends on the time step and on the mesh of a built-in model.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Resolution {
    /// The size of the change in the value when every step is halved, as a share of the value. It is `None` for a model
    /// that takes no steps, and where it was not tried.
    pub step: Option<f64>,
    /// The size of the change in the value when the mesh is refined once, as a share of the value. It is `None` for a model
    /// without a mesh of roed's, and where it was not tried.
    pub mesh: Option<f64>,
}

impl Resolution {
    /// A change above this share of the value earns a warning.
    pub const TOLERANCE: f64 = 0.05;
}
