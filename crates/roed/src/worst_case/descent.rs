//! One local search over `θ`, by L-BFGS-B.

use std::cell::{Cell, RefCell};

use basin::{
    BoxBounds, ConstraintDescription, ConstraintSet, ConstraintSolveError, Constraints, CostFunction, Executor,
    FirstOrderState, Gradient, Lbfgsb,
};

use super::slice::Slice;
use crate::Error;
use crate::scenario::Condition;

const MAX_ITERATIONS: u64 = 300;

struct Descent<'a> {
    slice: &'a Slice<'a>,
    corners: [Vec<f64>; 2],
    /// The first utility met, by whose size all are divided so that the tolerances are relative.
    first: Cell<Option<f64>>,
    /// The least utility met, and its point.
    least: RefCell<(f64, Vec<f64>)>,
}

/// A low point of one scenario.
#[derive(Clone)]
pub(super) struct Low {
    pub score: f64,
    pub condition: Condition,
    pub converged: bool,
}

/// The lowest point on the way down from `start`.
pub(super) fn descend(slice: &Slice<'_>, start: Vec<f64>) -> Result<Low, Error> {
    let ((utility, point), converged) = if start.is_empty() {
        ((slice.utility(&start)?, start), true)
    } else {
        let corners = [0.0, 1.0].map(|end| vec![end; start.len()]);
        let descent =
            Descent { slice, corners, first: Cell::new(None), least: RefCell::new((f64::INFINITY, Vec::new())) };
        let converged = minimise(&descent, start)?;
        (descent.least.into_inner(), converged)
    };
    let condition = Condition { scenario: slice.index, theta: slice.theta_at(&point) };
    Ok(Low { score: slice.scenario.score(slice.design, utility)?, condition, converged })
}

impl Descent<'_> {
    fn evaluate(&self, point: &[f64]) -> Result<(f64, Vec<f64>), Error> {
        let (utility, slopes) = self.slice.utility_and_slopes(point)?;
        if utility < self.least.borrow().0 {
            self.least.replace((utility, point.to_vec()));
        }
        let scenario = self.slice.scenario;
        let first = self.first.get().unwrap_or(utility);
        self.first.set(Some(first));
        // The cost is measured from whichever is nearer: no gain, or nothing left.
        let origin = if scenario.less_one.is_some() && first > -0.5 { 0.0 } else { scenario.offset() };
        let size = if (first - origin).is_normal() { (first - origin).abs() } else { 1.0 };
        Ok(((utility - origin) / size, slopes.into_iter().map(|slope| slope / size).collect()))
    }
}

/// Runs L-BFGS-B, and says whether it ended before its limit.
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
        Ok(self.evaluate(x)?.0)
    }
}

impl Gradient for &Descent<'_> {
    type Gradient = Vec<f64>;

    fn gradient(&self, x: &Vec<f64>) -> Result<Vec<f64>, Error> {
        Ok(self.evaluate(x)?.1)
    }

    fn cost_and_gradient(&self, x: &Vec<f64>) -> Result<(f64, Vec<f64>), Error> {
        self.evaluate(x)
    }
}

impl Constraints for &Descent<'_> {
    type Set = ConstraintSet<BoxBounds<Vec<f64>>>;

    fn constraints(&self) -> <Self::Set as ConstraintDescription>::Borrowed<'_> {
        ConstraintSet::new().with_bounds(BoxBounds::new(Some(&self.corners[0]), Some(&self.corners[1])))
    }
}
