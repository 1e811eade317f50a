//! Where the local searches over `θ` begin.

use rand::RngExt;

use super::WorstCaseOptions;
use super::subproblem::Subproblem;
use crate::parallel::{Purpose, stream};
use crate::scenario::Condition;

/// The place where one descent begins.
#[derive(PartialEq, PartialOrd)]
pub(super) struct Start {
    /// The index of the scenario, and so of its subproblem.
    pub scenario: usize,
    /// A point of that subproblem.
    pub point: Vec<f64>,
}

impl Start {
    /// The start in `subproblem` that is nearest to `theta`.
    pub fn at(subproblem: &Subproblem<'_>, theta: &[f64]) -> Self {
        Self { scenario: subproblem.index, point: subproblem.point_at(theta) }
    }

    /// A uniformly random start in `subproblem`, which depends on `seed` and `index` alone.
    fn random(subproblem: &Subproblem<'_>, seed: u64, index: usize) -> Self {
        let rng = stream(seed, Purpose::WorstCaseStart, index);
        Self { scenario: subproblem.index, point: rng.random_iter().take(subproblem.free.len()).collect() }
    }

    /// A start at a random corner of `subproblem`, which depends on `seed` and `index` alone.
    pub fn random_corner(subproblem: &Subproblem<'_>, seed: u64, index: usize) -> Self {
        let mut start = Self::random(subproblem, seed, index);
        for x in &mut start.point {
            *x = x.round();
        }
        start
    }
}

/// The starts of a first search: each scenario's adverse guess, the given and random points of `options`, and `hint`.
pub(super) fn first_starts(
    subproblems: &[Subproblem<'_>],
    options: &WorstCaseOptions,
    hint: Option<&Condition>,
) -> Vec<Start> {
    let mut starts = Vec::new();
    for subproblem in subproblems {
        starts.push(Start::at(subproblem, &subproblem.scenario.adverse_guess));
        if subproblem.free.is_empty() {
            continue;
        }
        for theta in &options.also_from {
            if theta.len() == subproblem.region.len() {
                starts.push(Start::at(subproblem, theta));
            }
        }
        for index in 0..options.starts {
            starts.push(Start::random(subproblem, options.seed, index));
        }
    }
    if let Some(hint) = hint {
        let hinted = Start::at(&subproblems[hint.scenario], &hint.theta);
        if !starts.contains(&hinted) {
            starts.push(hinted);
        }
    }
    starts
}

/// One start in each scenario: at `theta` if that has the right length there, and otherwise at the adverse guess.
pub(super) fn starts_near(subproblems: &[Subproblem<'_>], theta: &[f64]) -> Vec<Start> {
    let mut starts = Vec::with_capacity(subproblems.len());
    for subproblem in subproblems {
        if theta.len() == subproblem.region.len() {
            starts.push(Start::at(subproblem, theta));
        } else {
            starts.push(Start::at(subproblem, &subproblem.scenario.adverse_guess));
        }
    }
    starts
}
