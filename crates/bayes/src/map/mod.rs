//! The maximum a posteriori point.

mod cg;
mod newton;
mod objective;
mod precondition;

use argmin::core::{Executor, State};
use newton::NewtonCg;
use objective::Objective;

use crate::error::{check_length, check_positive};
use crate::{Data, Error, Model, Prior};

/// What stands in for the Hessian's inverse in the conjugate-gradient steps. With either, their number does not grow
/// with the mesh.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Preconditioner {
    /// The prior covariance.
    Prior,
    /// The prior covariance until the steps have cost as much as a whole Jacobian would; from then on the Gauss-Newton
    /// posterior covariance at a recent point, renewed by the same rule.
    #[default]
    Adaptive,
}

/// Settings of [`find_map`].
#[derive(Debug, Clone, PartialEq)]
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

/// Where [`find_map`] ended.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct MapPoint {
    /// The parameter `m`.
    pub point: Vec<f64>,
    /// `F(m)`, for all of the model's readings.
    pub readings: Vec<f64>,
    /// `½ ‖m − m_pr‖²` in the norm of `C⁻¹`.
    pub prior_term: f64,
    /// `½ ‖F(m) − y‖²` in the norm of `Γ⁻¹`.
    pub misfit_term: f64,
    /// Whether the tolerance was met. If not, `point` is the best one found.
    pub converged: bool,
    /// The gradient's norm there, in the norm of `C`.
    pub gradient_norm: f64,
    /// Newton steps taken.
    pub newton_steps: usize,
    /// Conjugate-gradient steps in all, each one Hessian action.
    pub cg_steps: usize,
}

/// Minimises `½ ‖F(m) − y‖²_Γ⁻¹ + ½ ‖m − m_pr‖²_C⁻¹` from the prior mean, by inexact Newton-CG with Eisenstat-Walker
/// forcing terms and an Armijo line search.
pub fn find_map(model: &dyn Model, prior: &dyn Prior, data: &Data, options: &MapOptions) -> Result<MapPoint, Error> {
    check_length("the prior mean", model.parameter_count(), prior.mean().len())?;
    check_positive("the MAP tolerance", options.tolerance)?;
    let objective = Objective::new(model, prior, data);
    let result = Executor::new(&objective, NewtonCg::new(&objective, options))
        .configure(|state| state.param(objective.origin()).max_iters(options.max_newton_steps as u64))
        .run()
        .map_err(|error| error.downcast::<Error>().unwrap_or_else(|other| Error::Model(other.into())))?;

    let unknowns = result.state.get_param().expect("every step leaves a point");
    let readings = objective.linearization(unknowns)?.values().to_vec();
    Ok(MapPoint {
        point: objective.point(unknowns),
        prior_term: objective.prior_term(unknowns),
        misfit_term: data.misfit(&readings)?,
        readings,
        converged: result.solver.converged(),
        gradient_norm: result.solver.gradient_norm,
        newton_steps: result.state.get_iter() as usize,
        cg_steps: result.solver.cg_steps,
    })
}
