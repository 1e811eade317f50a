//! The inner problem: a design's least value over `Θ`, by multi-start L-BFGS-B.

use std::cell::RefCell;

use basin::{
    BoxBounds, ConstraintDescription, ConstraintSet, ConstraintSolveError, Constraints, CostFunction, Executor,
    FirstOrderState, Gradient, Lbfgsb,
};
use rand::RngExt;

use crate::error::sorted_sensors;
use crate::objective::{Case, Scenario};
use crate::parallel::{Purpose, map_in_parallel, stream};
use crate::{Error, Objective};

const MAX_ITERATIONS: u64 = 300;

/// Settings of the search for a worst case.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct WorstCaseOptions {
    /// Random starting points for each case, besides the utility's adverse guess. Half as many values of each
    /// entry are then tried from the best end. Default 16.
    pub starts: usize,
    /// Their seed. Default 0.
    pub seed: u64,
    /// More starting points, such as worst cases found before. Each serves every case whose `θ` has its length.
    pub also_from: Vec<Vec<f64>>,
}

impl Default for WorstCaseOptions {
    fn default() -> Self {
        Self { starts: 16, seed: 0, also_from: Vec::new() }
    }
}

/// The least value found for a design, and where.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct WorstCase {
    /// The objective's value there.
    pub value: f64,
    /// The case.
    pub case: usize,
    /// The whole of `θ`. Entries that the design does not depend on hold the adverse guess.
    pub theta: Vec<f64>,
    /// False if the descent that found it ran out of iterations.
    pub converged: bool,
}

impl WorstCase {
    pub(crate) fn scenario(&self) -> Scenario {
        Scenario { case: self.case, theta: self.theta.clone() }
    }
}

/// Minimises the objective for `design` over every case and all of `Θ`.
///
/// The utility need not be convex in `θ`, so this is the best of several local searches, not a certified minimum.
pub fn worst_case(objective: &Objective<'_>, design: &[usize], options: &WorstCaseOptions) -> Result<WorstCase, Error> {
    thorough(objective, &sorted_sensors(design, objective.candidate_count())?, options, None)
}

enum Start<'a> {
    At(&'a [f64]),
    Random { seed: u64, index: usize },
}

/// From the adverse guesses and `hint` only: enough to show that a design is worse than it seemed.
pub(crate) fn quick(objective: &Objective<'_>, design: &[usize], hint: &Scenario) -> Result<WorstCase, Error> {
    thorough(objective, design, &WorstCaseOptions { starts: 0, ..WorstCaseOptions::default() }, Some(hint))
}

pub(crate) fn thorough(
    objective: &Objective<'_>,
    design: &[usize],
    options: &WorstCaseOptions,
    hint: Option<&Scenario>,
) -> Result<WorstCase, Error> {
    let free: Vec<Vec<usize>> =
        objective.cases.iter().map(|case| free_parameters(case, design)).collect::<Result<_, _>>()?;
    let mut starts = Vec::new();
    for (index, case) in objective.cases.iter().enumerate() {
        starts.push((index, Start::At(&case.adverse_guess)));
        starts.extend(
            options
                .also_from
                .iter()
                .filter(|theta| theta.len() == case.bounds.len())
                .map(|theta| (index, Start::At(theta))),
        );
        let random = if free[index].is_empty() { 0 } else { options.starts };
        starts.extend((0..random).map(|start| (index, Start::Random { seed: options.seed, index: start })));
    }
    let differs = |hint: &&Scenario| {
        free[hint.case].iter().any(|&at| hint.theta[at] != objective.cases[hint.case].adverse_guess[at])
    };
    starts.extend(hint.filter(differs).map(|hint| (hint.case, Start::At(&hint.theta))));

    let ends = map_in_parallel(&starts, |(case, start)| {
        Descent::new(&objective.cases[*case], design, &free[*case]).run(*case, start)
    })?;
    let mut worst = ends.into_iter().min_by(|a, b| a.value.total_cmp(&b.value)).expect("there is a case");
    while let Some(lower) = scan(objective, design, &free[worst.case], &worst, options.starts / 2)? {
        let end = Descent::new(&objective.cases[lower.case], design, &free[lower.case])
            .run(lower.case, &Start::At(&lower.theta))?;
        // A utility whose two ways to a value disagree must not keep this going.
        if end.value >= worst.value {
            break;
        }
        worst = end;
    }
    Ok(worst)
}

/// A clearly lower point that differs from `worst` in one entry, if one of `steps + 1` across its range is. This finds
/// the narrow dips that random starts miss when a range spans decades.
fn scan(
    objective: &Objective<'_>,
    design: &[usize],
    free: &[usize],
    worst: &WorstCase,
    steps: usize,
) -> Result<Option<Scenario>, Error> {
    let (mut trial, mut lowest) = (worst.scenario(), (worst.value - objective.tolerance(worst.value), None));
    for &at in free.iter().filter(|_| steps > 0) {
        for step in 0..=steps {
            trial.theta[at] = from_unit(objective.cases[worst.case].bounds[at], step as f64 / steps as f64).0;
            let value = objective.value(design, &trial)?;
            if value < lowest.0 {
                lowest = (value, Some(trial.clone()));
            }
        }
        trial.theta[at] = worst.theta[at];
    }
    Ok(lowest.1)
}

fn free_parameters(case: &Case<'_>, design: &[usize]) -> Result<Vec<usize>, Error> {
    let mut free = case.utility.parameters_of(design);
    if let Some(&last) = free.iter().max() {
        crate::error::check_length("theta", case.bounds.len().max(last + 1), case.bounds.len())?;
    }
    free.retain(|&at| case.bounds[at].0 < case.bounds[at].1);
    Ok(free)
}

/// One local search, in variables that run from 0 to 1. They are logarithmic for a positive range, since standard
/// deviations and lengths act by their ratios.
struct Descent<'a> {
    case: &'a Case<'a>,
    design: &'a [usize],
    free: &'a [usize],
    corners: [Vec<f64>; 2],
    state: RefCell<State>,
}

struct State {
    theta: Vec<f64>,
    gradient: Vec<f64>,
    /// The first value's size, by which all are divided so that the tolerances are relative.
    size: Option<f64>,
    /// The least utility met, and the free entries of `θ` there.
    least: (f64, Vec<f64>),
}

/// The parameter at `x`, and its derivative in `x`.
fn from_unit((min, max): (f64, f64), x: f64) -> (f64, f64) {
    let (value, slope) = if min > 0.0 {
        let span = (max / min).ln();
        let value = min * (span * x).exp();
        (value, value * span)
    } else {
        (min + x * (max - min), max - min)
    };
    (if x >= 1.0 { max } else { value.clamp(min, max) }, slope)
}

fn to_unit((min, max): (f64, f64), value: f64) -> f64 {
    (if min > 0.0 { (value / min).ln() / (max / min).ln() } else { (value - min) / (max - min) }).clamp(0.0, 1.0)
}

impl<'a> Descent<'a> {
    fn new(case: &'a Case<'a>, design: &'a [usize], free: &'a [usize]) -> Self {
        let theta = case.adverse_guess.to_vec();
        let state = RefCell::new(State {
            gradient: vec![0.0; theta.len()],
            theta,
            size: None,
            least: (f64::INFINITY, Vec::new()),
        });
        Self { case, design, free, corners: [0.0, 1.0].map(|end| vec![end; free.len()]), state }
    }

    fn run(self, case: usize, start: &Start<'_>) -> Result<WorstCase, Error> {
        if self.free.is_empty() {
            let theta = self.state.into_inner().theta;
            let value = self
                .case
                .measure(self.design, self.case.utility.value(self.design, &theta).map_err(Error::Utility)?)?;
            return Ok(WorstCase { value, case, theta, converged: true });
        }
        let start = match *start {
            Start::At(theta) => self.free.iter().map(|&at| to_unit(self.case.bounds[at], theta[at])).collect(),
            Start::Random { seed, index } => {
                stream(seed, Purpose::WorstCaseStart, index).random_iter().take(self.free.len()).collect()
            }
        };
        let converged = minimise(&self, start)?;
        let State { mut theta, least: (utility, entries), .. } = self.state.into_inner();
        self.free.iter().zip(entries).for_each(|(&at, entry)| theta[at] = entry);
        Ok(WorstCase { value: self.case.measure(self.design, utility)?, case, theta, converged })
    }

    fn evaluate(&self, x: &[f64]) -> Result<(f64, Vec<f64>), Error> {
        let State { theta, gradient, size, least } = &mut *self.state.borrow_mut();
        let mut slopes = vec![0.0; x.len()];
        for ((&at, &x), slope) in self.free.iter().zip(x).zip(&mut slopes) {
            (theta[at], *slope) = from_unit(self.case.bounds[at], x);
        }
        let utility = self.case.utility.value_and_gradient(self.design, theta, gradient).map_err(Error::Utility)?;
        let gain = utility - self.case.utility.offset();
        let size = *size.get_or_insert(if gain.is_normal() { gain.abs() } else { 1.0 });
        slopes.iter_mut().zip(self.free).for_each(|(slope, &at)| *slope *= gradient[at] / size);
        if !(utility.is_finite() && slopes.iter().all(|slope| slope.is_finite())) {
            return Err(Error::NotFinite { design: self.design.to_vec() });
        }
        if utility < least.0 {
            *least = (utility, self.free.iter().map(|&at| theta[at]).collect());
        }
        Ok((gain / size, slopes))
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
