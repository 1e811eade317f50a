//! The maximum a posteriori point.

mod cg;
mod newton;
mod objective;
mod options;
mod precondition;

use argmin::core::{Executor, State};
use newton::NewtonCg;
use objective::Objective;
pub use options::{MapOptions, Preconditioner};

use crate::error::{check_length, check_positive};
use crate::{Data, Error, Model, Prior};

/// Why [`find_map`] ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum MapStop {
    /// The tolerance was met.
    Converged,
    /// It took [`max_newton_steps`](MapOptions::max_newton_steps).
    StepLimit,
    /// The line search found no decrease: the derivatives are wrong, or the tolerance is below the model's rounding.
    NoDecrease,
}

/// Where [`find_map`] ended.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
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
    /// Why it ended.
    pub stop: MapStop,
    /// The gradient's norm there, in the norm of `C`.
    pub gradient_norm: f64,
    /// Newton steps taken.
    pub newton_steps: usize,
    /// Conjugate-gradient steps in all, each one Hessian action.
    pub cg_steps: usize,
}

impl MapPoint {
    /// False if the prior and the noise could hardly have given `data`. For a linear model, twice the least objective
    /// is chi-square with one degree of freedom for each reading; this allows five standard deviations, and 5 more.
    pub fn is_plausible(&self, data: &Data) -> bool {
        let freedom = data.values().len() as f64;
        2.0 * (self.prior_term + self.misfit_term) <= freedom + 5.0 * (2.0 * freedom).sqrt() + 5.0
    }
}

/// Minimises `½ ‖F(m) − y‖²_Γ⁻¹ + ½ ‖m − m_pr‖²_C⁻¹` from the prior mean, by inexact Newton-CG with Eisenstat-Walker
/// forcing terms and an Armijo line search.
// Over a third of the time goes to sparse solves with one right-hand side. Only the prior's could share SIMD lanes
// between samples, and 16 in lockstep save a tenth of the time for 16 times the memory.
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
    let stop = match (result.solver.converged(), result.solver.stalled) {
        (true, _) => MapStop::Converged,
        (false, true) => MapStop::NoDecrease,
        (false, false) => MapStop::StepLimit,
    };
    Ok(MapPoint {
        point: objective.point(unknowns),
        prior_term: objective.prior_term(unknowns),
        misfit_term: data.misfit(&readings)?,
        readings,
        converged: stop == MapStop::Converged,
        stop,
        gradient_norm: result.solver.gradient_norm,
        newton_steps: result.state.get_iter() as usize,
        cg_steps: result.solver.cg_steps,
    })
}
