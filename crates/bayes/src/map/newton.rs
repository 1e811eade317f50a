//! Gauss-Newton steps solved in data space converge only linearly, and take four times as many steps.

use argmin::core::{
    Executor, Gradient, IterState, KV, LineSearch, Problem, Solver, State, TerminationReason, TerminationStatus,
};
use argmin::solver::linesearch::BacktrackingLineSearch;
use argmin::solver::linesearch::condition::ArmijoCondition;

use super::cg::newton_step;
use super::objective::{Objective, Pair, halves};
use super::precondition::{RecentJacobian, correct, through_prior};
use super::{MapOptions, Preconditioner};
use crate::Error;
use crate::dense::{add_scaled, dot};

type Iterate = IterState<Pair, Vec<f64>, (), (), (), f64>;
type Outcome<T> = Result<T, argmin::core::Error>;

/// The gradient's norm bounds the distance to the minimum in prior standard deviations. Very precise data make the
/// first gradient so large that a relative test alone would stop far away.
const LARGEST_FINAL_GRADIENT: f64 = 1e-2;
const NEGLIGIBLE_GRADIENT: f64 = 1e-10;

/// A decrease below this fraction of the objective is lost in the rounding of the PDE solve.
const RESOLUTION: f64 = 1e-11;

const MAX_HALVINGS: u64 = 30;

/// Preconditioned inexact Newton-CG (Nocedal and Wright, algorithm 7.1), as an `argmin` solver.
pub(super) struct NewtonCg<'a, 'b> {
    objective: &'a Objective<'b>,
    options: &'a MapOptions,
    jacobian: Option<RecentJacobian>,
    steps_since_jacobian: usize,
    /// The pair of `−C · gradient`.
    descent: Pair,
    first_gradient_norm: f64,
    pub stalled: bool,
    pub gradient_norm: f64,
    pub cg_steps: usize,
}

impl<'a, 'b> NewtonCg<'a, 'b> {
    pub fn new(objective: &'a Objective<'b>, options: &'a MapOptions) -> Self {
        Self {
            objective,
            options,
            jacobian: None,
            steps_since_jacobian: 0,
            descent: Vec::new(),
            first_gradient_norm: 0.0,
            stalled: false,
            gradient_norm: 0.0,
            cg_steps: 0,
        }
    }

    pub fn converged(&self) -> bool {
        self.gradient_norm
            <= (self.options.tolerance * self.first_gradient_norm).clamp(NEGLIGIBLE_GRADIENT, LARGEST_FINAL_GRADIENT)
    }

    fn arrive(&mut self, state: Iterate, point: Pair) -> Outcome<Iterate> {
        let (cost, padded) = (self.objective.value(&point)?, self.objective.gradient(&point)?);
        let downhill: Vec<f64> = halves(&padded).0.iter().map(|entry| -entry).collect();
        self.descent = through_prior(self.objective.prior, &downhill)?;
        self.gradient_norm = dot(&downhill, halves(&self.descent).0).abs().sqrt();
        Ok(state.param(point).cost(cost).gradient(padded))
    }

    fn direction(&mut self, point: &[f64], gradient: &[f64], second_order: bool) -> Result<Pair, Error> {
        let Objective { prior, data, .. } = *self.objective;
        let at = self.objective.linearization(point)?;
        let renew = RecentJacobian::cost_in_steps(self.objective).is_some_and(|cost| self.steps_since_jacobian >= cost);
        if renew && self.options.preconditioner == Preconditioner::Adaptive {
            self.jacobian = None;
            self.jacobian = RecentJacobian::new(self.objective, &*at)?;
            self.steps_since_jacobian = 0;
        }
        let full = if second_order { at.hessian(&data.weights(at.values())?)? } else { None };
        let misfit_hessian = |direction: &[f64], out: &mut [f64]| match &full {
            Some(full) => full.apply(direction, &|block| data.noise().apply_precision(block, at.values().len()), out),
            None => data.noise().apply_gauss_newton(&*at, direction.len(), direction, out),
        };
        // Eisenstat and Walker: solve loosely far away, and ever more tightly for a superlinear end.
        let forcing = (self.gradient_norm / self.first_gradient_norm).sqrt().min(0.5);
        let (step, taken) = newton_step(
            misfit_hessian,
            |residual| correct(prior, self.jacobian.as_ref(), through_prior(prior, residual)?),
            gradient,
            correct(prior, self.jacobian.as_ref(), std::mem::take(&mut self.descent))?,
            forcing,
            self.options.max_cg_steps,
        )?;
        self.cg_steps += taken;
        self.steps_since_jacobian += taken;
        Ok(step)
    }

    /// The first of 1, ½, ¼, … times `step` that decreases the objective enough.
    fn line_search(&self, state: &Iterate, mut point: Pair, gradient: Vec<f64>, step: Pair) -> Outcome<Option<Pair>> {
        if dot(&gradient, &step).abs() <= RESOLUTION * state.get_cost() {
            add_scaled(&mut point, 1.0, &step);
            return Ok(Some(point));
        }
        let mut search = BacktrackingLineSearch::new(ArmijoCondition::new(1e-4)?).rho(0.5)?;
        search.search_direction(step);
        let mut end = Executor::new(self.objective, search)
            .configure(|start| start.param(point).gradient(gradient).cost(state.get_cost()).max_iters(MAX_HALVINGS))
            .run()?
            .state;
        let accepted = end.get_termination_reason() == Some(&TerminationReason::SolverConverged);
        Ok(end.take_param().filter(|_| accepted))
    }
}

impl<O> Solver<O, Iterate> for NewtonCg<'_, '_> {
    fn name(&self) -> &str {
        "Preconditioned inexact Newton-CG"
    }

    fn init(&mut self, _: &mut Problem<O>, state: Iterate) -> Outcome<(Iterate, Option<KV>)> {
        let state = self.arrive(state, self.objective.origin())?;
        self.first_gradient_norm = self.gradient_norm;
        Ok((state, None))
    }

    fn next_iter(&mut self, _: &mut Problem<O>, mut state: Iterate) -> Outcome<(Iterate, Option<KV>)> {
        let (point, gradient) =
            state.get_param().cloned().zip(state.take_gradient()).expect("every step leaves a point and its gradient");
        let second_order = state.get_iter() >= self.options.gauss_newton_steps as u64;
        let step = self.direction(&point, halves(&gradient).0, second_order)?;
        match self.line_search(&state, point, gradient, step)? {
            Some(next) => state = self.arrive(state, next)?,
            None => self.stalled = true,
        }
        Ok((state, None))
    }

    fn terminate(&mut self, _: &Iterate) -> TerminationStatus {
        if self.converged() {
            TerminationStatus::Terminated(TerminationReason::SolverConverged)
        } else if self.stalled {
            TerminationStatus::Terminated(TerminationReason::SolverExit("the line search found no decrease".into()))
        } else {
            TerminationStatus::NotTerminated
        }
    }
}
