/// What stands in for the Hessian's inverse in the conjugate-gradient steps. With either, their number does not grow
/// with the mesh.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Preconditioner {
    /// The prior covariance.
    Prior,
    /// The prior covariance until the steps have cost as much as a whole Jacobian would; from then on the Gauss-Newton
    /// posterior covariance at a recent point, renewed by the same rule.
    #[default]
    Adaptive,
}

/// Settings of [`find_map`](crate::find_map).
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct MapOptions {
    /// Stop when the gradient, in the norm of `C`, has fallen by this factor and is below 0.01. Default 1e-6.
    pub tolerance: f64,
    /// Default 100.
    pub max_newton_steps: usize,
    /// For each Newton step. Default 500.
    pub max_cg_steps: usize,
    /// How many steps leave out the model's second derivatives, which mislead far from the minimum. Default 5.
    pub gauss_newton_steps: usize,
    /// Default [`Preconditioner::Adaptive`].
    pub preconditioner: Preconditioner,
}

impl Default for MapOptions {
    fn default() -> Self {
        Self {
            tolerance: 1e-6,
            max_newton_steps: 100,
            max_cg_steps: 500,
            gauss_newton_steps: 5,
            preconditioner: Preconditioner::default(),
        }
    }
}

impl MapOptions {
    /// Sets [`tolerance`](Self::tolerance).
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Sets [`max_newton_steps`](Self::max_newton_steps).
    pub fn with_max_newton_steps(self, max_newton_steps: usize) -> Self {
        Self { max_newton_steps, ..self }
    }

    /// Sets [`max_cg_steps`](Self::max_cg_steps).
    pub fn with_max_cg_steps(self, max_cg_steps: usize) -> Self {
        Self { max_cg_steps, ..self }
    }

    /// Sets [`gauss_newton_steps`](Self::gauss_newton_steps).
    pub fn with_gauss_newton_steps(self, gauss_newton_steps: usize) -> Self {
        Self { gauss_newton_steps, ..self }
    }

    /// Sets [`preconditioner`](Self::preconditioner).
    pub fn with_preconditioner(self, preconditioner: Preconditioner) -> Self {
        Self { preconditioner, ..self }
    }
}
