//! One local search over `θ`, by L-BFGS-B.

use std::cell::{Cell, RefCell};

use basin::{
    BoxBounds, ConstraintDescription, ConstraintSet, ConstraintSolveError, Constraints, CostFunction, Executor,
    FirstOrderState, Gradient, Lbfgsb,
};

use super::subproblem::{Evaluation, Subproblem};
use crate::Error;
use crate::scenario::Condition;

const MAX_ITERATIONS: u64 = 300;

/// The lowest point that a descent met in one scenario.
#[derive(Clone)]
pub(super) struct LowPoint {
    pub score: f64,
    pub condition: Condition,
    /// Whether the descent ended before its limit of iterations.
    pub converged: bool,
}

/// A point of a subproblem, and the utility's value there.
struct Visited {
    point: Vec<f64>,
    value: f64,
}

/// A subproblem in the form that the solver takes, with a record of what the solver has asked of it.
struct Descent<'a> {
    subproblem: &'a Subproblem<'a>,
    /// The lower bound on each axis, which is 0.
    lower: Vec<f64>,
    /// The upper bound on each axis, which is 1.
    upper: Vec<f64>,
    /// The first value met. All values are divided by its size, so that the solver's tolerances are relative.
    first_value: Cell<Option<f64>>,
    /// The point with the least value met so far.
    least: RefCell<Visited>,
}

/// Finds the lowest point on the way down from `start`.
pub(super) fn descend(subproblem: &Subproblem<'_>, start: Vec<f64>) -> Result<LowPoint, Error> {
    if start.is_empty() {
        let value = subproblem.value(&start)?;
        return low_point(subproblem, Visited { point: start, value }, true);
    }
    let descent = Descent {
        subproblem,
        lower: vec![0.0; start.len()],
        upper: vec![1.0; start.len()],
        first_value: Cell::new(None),
        least: RefCell::new(Visited { point: Vec::new(), value: f64::INFINITY }),
    };
    let converged = minimise(&descent, start)?;
    low_point(subproblem, descent.least.into_inner(), converged)
}

fn low_point(subproblem: &Subproblem<'_>, least: Visited, converged: bool) -> Result<LowPoint, Error> {
    let condition = Condition { scenario: subproblem.index, theta: subproblem.theta_at(&least.point) };
    let score = subproblem.scenario.score(subproblem.design, least.value)?;
    Ok(LowPoint { score, condition, converged })
}

impl Descent<'_> {
    /// The value and slopes at `point`, scaled for the solver. The point is kept if it is the lowest yet.
    fn evaluate(&self, point: &[f64]) -> Result<Evaluation, Error> {
        let Evaluation { value, slopes } = self.subproblem.evaluate(point)?;
        if value < self.least.borrow().value {
            self.least.replace(Visited { point: point.to_vec(), value });
        }
        let first = self.first_value.get().unwrap_or(value);
        self.first_value.set(Some(first));

        // The cost is measured from whichever is nearer: no gain, or nothing left.
        let scenario = self.subproblem.scenario;
        let origin = if scenario.less_one.is_some() && first > -0.5 { 0.0 } else { scenario.offset() };
        let size = if (first - origin).is_normal() { (first - origin).abs() } else { 1.0 };
        let slopes = slopes.into_iter().map(|slope| slope / size).collect();
        Ok(Evaluation { value: (value - origin) / size, slopes })
    }
}

/// Runs L-BFGS-B, and says whether it ended before its limit of iterations.
fn minimise(descent: &Descent<'_>, start: Vec<f64>) -> Result<bool, Error> {
    let solver =
        Lbfgsb::new().with_absolute_projected_gradient_tolerance(1e-8).with_relative_cost_reduction_tolerance(1e-12);
    let result = Executor::new(descent, solver, FirstOrderState::new(start)).max_iter(MAX_ITERATIONS).run();
    match result {
        Ok(result) => Ok(result.iter() < MAX_ITERATIONS),
        Err(ConstraintSolveError::Evaluation(error)) => Err(error),
        Err(other) => unreachable!("the unit box is valid: {other}"),
    }
}

impl CostFunction for &Descent<'_> {
    type Param = Vec<f64>;
    type Output = f64;
    type Error = Error;

    fn cost(&self, x: &Vec<f64>) -> Result<f64, Error> {
        Ok(self.evaluate(x)?.value)
    }
}

impl Gradient for &Descent<'_> {
    type Gradient = Vec<f64>;

    fn gradient(&self, x: &Vec<f64>) -> Result<Vec<f64>, Error> {
        Ok(self.evaluate(x)?.slopes)
    }

    fn cost_and_gradient(&self, x: &Vec<f64>) -> Result<(f64, Vec<f64>), Error> {
        let Evaluation { value, slopes } = self.evaluate(x)?;
        Ok((value, slopes))
    }
}

impl Constraints for &Descent<'_> {
    type Set = ConstraintSet<BoxBounds<Vec<f64>>>;

    fn constraints(&self) -> <Self::Set as ConstraintDescription>::Borrowed<'_> {
        ConstraintSet::new().with_bounds(BoxBounds::new(Some(&self.lower), Some(&self.upper)))
    }
}
