//! Failures, dropping and targets, against the same enumeration.

use rayon::prelude::*;
use study::{Criterion, Options, Outcome, Problem, Study};
use twofloat::TwoFloat as Wide;

use crate::oracle::{Objective, Truth};
use crate::problem::{Correlation, Small};
use crate::{DIGITS, differ, exceeds};

const SEEDS: u64 = 60;

/// A problem whose worst noise the oracle is sure to find, with records of unequal lengths.
fn small(seed: u64) -> Small {
    let mut problem = Small::new(seed);
    problem.relative = false;
    if problem.correlation != Correlation::None {
        problem.correlation = Correlation::Constant((0.5, 0.5));
        problem.has_scale = true;
    }
    problem
}

fn prove(problem: &Small, pose: impl FnOnce(Problem) -> Problem) -> Result<Outcome, study::Error> {
    let folder = tempfile::tempdir().unwrap();
    problem.write(folder.path());
    Study::new(pose(Problem::load(&folder)?))?.run(&Options::default().with_proof(true))
}

fn numbers(names: &[String]) -> Vec<usize> {
    names.iter().map(|name| name.parse().unwrap()).collect()
}

/// The least over the noise and the scenarios.
fn worst(problem: &Small, design: &[usize]) -> Truth {
    let scenarios = (0..problem.jacobians.len()).map(|scenario| (scenario, Wide::from(1.0))).collect();
    let objective = Objective { problem, scenarios, descents: [0, 0] };
    // More noise is never better here, so the top of every range is the worst.
    let theta: Vec<f64> = problem.ranges(design).iter().map(|(_, range)| range.1).collect();
    least(objective.scenarios.iter().map(|&scenario| objective.at(scenario, design, &theta)))
}

fn least(truths: impl Iterator<Item = Truth>) -> Truth {
    truths.min_by(|a, b| a.value.partial_cmp(&b.value).unwrap()).unwrap()
}

/// Every way to leave this many sensors out of a design.
fn without(design: &[usize], count: usize) -> Vec<Vec<usize>> {
    let masks = (0..1_usize << design.len()).filter(|mask| mask.count_ones() as usize == count.min(design.len()));
    masks.map(|mask| (0..design.len()).filter(|at| mask >> at & 1 == 0).map(|at| design[at]).collect()).collect()
}

/// The result has the value that `judge` gives its design, and is proven best unless one of `designs` is better.
#[track_caller]
fn assert_best(outcome: &Outcome, designs: &[Vec<usize>], judge: impl Fn(&[usize]) -> Truth, seed: u64) {
    let design = numbers(&outcome.design);
    let own = judge(&design);
    assert!(designs.contains(&design), "seed {seed}: {design:?} is not allowed");
    assert!(!differ(outcome.worst_case.utility, &own), "seed {seed}: {} for {}", outcome.worst_case.utility, own.value);
    let is_beaten = designs.iter().any(|other| exceeds(judge(other).value, own.value, own.stake, false));
    assert!(!(is_beaten && is_proven(outcome)), "seed {seed}: {design:?} is not the best");
}

fn is_proven(outcome: &Outcome) -> bool {
    outcome.optimality.as_ref().is_some_and(|proof| proof.proven)
}

#[track_caller]
fn assert_mostly_proven(proven: Vec<bool>) {
    assert!(proven.len() > SEEDS as usize / 3, "only {} problems were posed", proven.len());
    assert!(10 * proven.iter().filter(|&&is_proven| is_proven).count() >= 9 * proven.len(), "{proven:?}");
}

#[test]
fn no_design_does_better_after_its_worst_failures() {
    let proven = (0..SEEDS).into_par_iter().filter_map(|seed| {
        let problem = small(seed);
        let failures = 1 + seed as usize % 2;
        let designs = problem.designs();
        designs.iter().find(|design| design.len() > failures)?;
        let outcome = prove(&problem, |posed| posed.with_failures(failures)).unwrap();
        let judge = |design: &[usize]| least(without(design, failures).iter().map(|left| worst(&problem, left)));
        assert_best(&outcome, &designs, judge, seed);
        assert!(!differ(outcome.intact_utility.unwrap(), &worst(&problem, &numbers(&outcome.design))), "seed {seed}");
        Some(is_proven(&outcome))
    });
    assert_mostly_proven(proven.collect());
}

#[test]
fn no_other_sensors_are_missed_less() {
    let proven = (0..SEEDS).into_par_iter().map(|seed| {
        let mut problem = small(seed);
        problem.installed = problem.sensors - problem.excluded;
        problem.budget = [0, 0];
        problem.min_distance = None;
        let count = 1 + seed as usize % 3;
        let outcome = prove(&problem, |posed| posed.with_drop(count)).unwrap();
        let installed: Vec<usize> = (0..problem.installed).collect();
        assert_best(&outcome, &without(&installed, count), |design| worst(&problem, design), seed);
        is_proven(&outcome)
    });
    assert_mostly_proven(proven.collect());
}

/// Each forecast's greatest standard deviation over the scenarios.
fn deviations(problem: &Small, design: &[usize]) -> Vec<f64> {
    let theta: Vec<f64> = problem.ranges(design).iter().map(|(_, range)| range.1).collect();
    let truths: Vec<Truth> = (0..problem.jacobians.len()).map(|at| problem.truth(at, design, &theta)).collect();
    (0..problem.forecasts).map(|at| truths.iter().map(|truth| truth.forecasts[at]).fold(0.0, f64::max)).collect()
}

#[test]
fn no_cheaper_design_meets_the_targets() {
    let proven = (0..SEEDS).into_par_iter().map(|seed| {
        let mut problem = small(seed);
        problem.criterion = Criterion::Forecast;
        problem.budget = [0, problem.sensors - problem.installed - problem.excluded];
        let designs = problem.designs();
        let some_design = &designs[seed as usize * 7 % designs.len()];
        let targets: Vec<f64> = deviations(&problem, some_design).iter().map(|std| 1.01 * std).collect();
        let meets = |design: &[usize], slack: f64| {
            deviations(&problem, design).iter().zip(&targets).all(|(std, target)| *std <= target * (1.0 + slack))
        };
        let price = |design: &[usize]| -> f64 {
            let added = design[problem.installed..].iter();
            added.map(|&sensor| problem.costs.as_ref().map_or(1.0, |(costs, _)| costs[sensor])).sum()
        };

        let pose = |posed| {
            (0..).zip(&targets).fold(posed, |posed: Problem, (at, &std)| posed.with_target(format!("f{at}"), std))
        };
        let outcome = prove(&problem, pose).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        let design = numbers(&outcome.design);
        assert!(designs.contains(&design) && meets(&design, DIGITS), "seed {seed}");
        let is_beaten = designs.iter().any(|other| price(other) < price(&design) - 1e-9 && meets(other, -DIGITS));
        assert!(!(is_beaten && is_proven(&outcome)), "seed {seed}");
        is_proven(&outcome)
    });
    assert_mostly_proven(proven.collect());
}
