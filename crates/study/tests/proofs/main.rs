//! Proofs on small random problems, against an enumeration in parameter space.

mod oracle;
mod problem;
mod questions;

use oracle::{Objective, Theta, Truth};
use problem::Small;
use rayon::prelude::*;
use study::{Options, Outcome, Study};
use twofloat::TwoFloat as Wide;

/// What a result promises: six digits of a gain, or of a standard deviation.
const DIGITS: f64 = 2e-6;

/// The result then gives a lower bound, and says that the worst case may be anywhere down to it.
const OPEN_AND_MISSED: &str = "a missed worst case that was not certified";

fn run(problem: &Small) -> Result<Outcome, study::Error> {
    run_with(problem, &Options::default().with_proof(true))
}

fn run_with(problem: &Small, options: &Options<'_>) -> Result<Outcome, study::Error> {
    let folder = tempfile::tempdir().unwrap();
    problem.write(folder.path());
    Study::load(&folder)?.run(options)
}

/// Whether `high` is above `low` by more than is promised. A reported value is an `f64`, which near 1 has 16 digits.
fn exceeds(high: Wide, low: Wide, stake: f64, is_reported: bool) -> bool {
    (high - low).hi() > DIGITS * stake + if is_reported { 4.0 * f64::EPSILON } else { 1e-24 }
}

fn differ(reported: f64, truth: &Truth) -> bool {
    exceeds(reported.into(), truth.value, truth.stake, true) || exceeds(truth.value, reported.into(), truth.stake, true)
}

/// Each thing that `outcome` gets wrong. The oracle can miss a worst case too, so it searches far harder before it objects.
fn faults(problem: &Small, outcome: &Outcome) -> Vec<&'static str> {
    let suspected = faults_by(problem, outcome, [4, 0]);
    if suspected.is_empty() { suspected } else { faults_by(problem, outcome, [128, 64]) }
}

fn faults_by(problem: &Small, outcome: &Outcome, descents: [usize; 2]) -> Vec<&'static str> {
    let design: Vec<usize> = outcome.design.iter().map(|name| name.parse().unwrap()).collect();
    let alone = |scenario| Objective { problem, scenarios: vec![(scenario, Wide::from(1.0))], descents };
    let own_best: Vec<Truth> =
        (0..problem.jacobians.len()).filter(|_| problem.relative).map(|index| alone(index).best(&design)).collect();
    let unit = |scenario: usize| own_best.get(scenario).map_or(Wide::from(1.0), |best| best.value);
    let objective = Objective {
        problem,
        scenarios: (0..problem.jacobians.len()).map(|index| (index, unit(index))).collect(),
        descents,
    };

    let worst = &outcome.worst_case;
    let given: &Theta = &worst.parameters;
    let theta: Vec<f64> =
        problem.ranges(&design).iter().map(|(name, range)| *given.get(name).unwrap_or(&range.1)).collect();
    let scenario = objective.scenarios[usize::from(worst.scenario.as_deref() == Some("other"))];
    let there = objective.at(scenario, &design, &theta);
    let least = objective.worst(&design, Wide::from(-1.0));
    let best = objective.best_given(&design, there.clone());
    let deviations = outcome.forecasts.values().zip(&there.forecasts);
    let own_bests = outcome.scenarios.iter().zip(&own_best);
    let checks = [
        ("an infeasible design", !problem.designs().contains(&design)),
        ("a wrong value", differ(worst.utility, &there)),
        (
            "a wrong standard deviation",
            deviations.into_iter().any(|(found, std)| (found.posterior_std / std - 1.0).abs() > DIGITS / 2.0),
        ),
        (
            if worst.certified { "a false certificate" } else { OPEN_AND_MISSED },
            exceeds(there.value, least.value, least.stake, false),
        ),
        (
            "a wrong bound",
            worst.lower_bound.is_none_or(|bound| exceeds(bound.into(), least.value, 1e-2 * least.stake, true)),
        ),
        ("a wrong design", exceeds(best.value, there.value, best.stake, false)),
        ("a wrong own best", own_bests.into_iter().any(|(found, best)| differ(found.best_utility.unwrap(), best))),
    ];
    checks.into_iter().filter(|(_, failed)| *failed).map(|(fault, _)| fault).collect()
}

/// Whether a run without a proof has a gap, and if so whether its bound lies below the value that was proven.
fn gap_is_wrong(problem: &Small, proven: &Outcome) -> Option<bool> {
    let gap = run_with(problem, &Options::default()).unwrap().gap?;
    let least = proven.worst_case.lower_bound?;
    Some(gap.upper_bound < least - 1e-9 * least.abs())
}

fn check(seeds: std::ops::Range<u64>) {
    let judge = |seed| {
        let problem = Small::new(seed);
        let outcome = match run(&problem) {
            // Too close to the installed sensor, every candidate may be out of reach.
            Err(_) if problem.relative && problem.designs().iter().all(Vec::is_empty) => return None,
            outcome => outcome.unwrap_or_else(|error| panic!("seed {seed}: {error}")),
        };
        let optimality = outcome.optimality.as_ref().unwrap();
        let (mut faults, wrong_gap) = (faults(&problem, &outcome), gap_is_wrong(&problem, &outcome));
        faults.extend((wrong_gap == Some(true)).then_some("a wrong gap"));
        Some((seed, optimality.proven, !optimality.conditional, faults, wrong_gap.is_some()))
    };
    let results: Vec<_> = seeds.into_par_iter().filter_map(judge).collect();
    let unproven: Vec<u64> = results.iter().filter(|result| !result.1).map(|result| result.0).collect();
    let certified = results.iter().filter(|result| result.2).count();
    let (missed, wrong): (Vec<_>, Vec<_>) =
        results.iter().filter(|result| !result.3.is_empty()).partition(|result| result.3 == [OPEN_AND_MISSED]);
    let gaps = results.iter().filter(|result| result.4).count();
    println!(
        "{} problems: {certified} certified, {gaps} gaps, {} wrong, not proven: {unproven:?}",
        results.len(),
        wrong.len()
    );
    println!("not certified, and missed: {missed:?}");
    assert!(wrong.is_empty() && 1000 * missed.len() <= results.len(), "{wrong:?}, {missed:?}");
    assert!(100 * unproven.len() <= results.len() && 10 * certified >= 8 * results.len() && 2 * gaps >= results.len());
}

#[test]
fn no_design_value_or_bound_is_wrong() {
    check(0..300);
}

#[test]
#[ignore = "takes several minutes"]
fn nor_on_thousands_more() {
    check(300..5000);
}

#[test]
fn the_oracle_finds_fault_with_a_spoilt_result() {
    let (problem, outcome) = (0..)
        .map(Small::new)
        .find(|problem| problem.budget[0] == 2 && !problem.relative)
        .map(|problem| {
            let outcome = run(&problem).unwrap();
            (problem, outcome)
        })
        .unwrap();
    let spoilt = |spoil: &dyn Fn(&mut Outcome)| {
        let mut outcome = outcome.clone();
        spoil(&mut outcome);
        faults(&problem, &outcome)
    };
    assert_eq!(spoilt(&|outcome| outcome.worst_case.utility *= 1.0 + 1e-5), ["a wrong value"]);
    assert_eq!(
        spoilt(&|outcome| outcome.worst_case.lower_bound = Some(outcome.worst_case.utility * (1.0 + 1e-6))),
        ["a wrong bound"]
    );
    assert!(spoilt(&|outcome| outcome.design.truncate(1)).contains(&"a wrong design"));
}
