//! The cheapest design that is good enough.

use rayon::prelude::*;
use roed::{Alone, Constraints, DesignSpace, Goal, ProofOptions, SearchOptions, unobserved};

use crate::problem::{CANDIDATES, Random};

/// A problem in which a design has up to four new sensors, with each sensor's price.
fn priced(seed: u64) -> (Random, Constraints, Vec<f64>) {
    let mut problem = Random::new(seed);
    let mut constraints = Constraints::budget_range(0..=4).with_installed(vec![3]);
    let mut prices = vec![1.0; CANDIDATES];
    if seed.is_multiple_of(2) {
        prices = bayes::standard_normals(&mut bayes::stream(seed, 1), CANDIDATES).iter().map(|x| x.exp()).collect();
        constraints = constraints.with_costs(prices.clone(), 8.0);
    }
    problem.space = DesignSpace::new(CANDIDATES, &constraints).unwrap();
    prices[3] = 0.0;
    (problem, constraints, prices)
}

/// Returns whether the search alone found the least price.
fn judge(seed: u64) -> bool {
    let (problem, constraints, prices) = priced(seed);
    problem.with_objective(|objective| {
        let certified = |design: Vec<usize>| {
            let value = roed::worst_case(objective, &design, &Default::default()).unwrap().value;
            (value, design.iter().map(|&sensor| prices[sensor]).sum::<f64>())
        };
        let mut all: Vec<(f64, f64)> = problem.designs().map(certified).collect();
        all.sort_by(|a, b| a.0.total_cmp(&b.0));
        let first_good = all.len() * (1 + seed as usize % 9) / 10;
        let level = (all[first_good - 1].0 + all[first_good].0) / 2.0;
        let least = all[first_good..].iter().map(|design| design.1).fold(f64::INFINITY, f64::min);

        let goal = Goal::new(level, constraints.clone());
        let found = roed::cheapest(objective, &goal, &SearchOptions::default(), &mut unobserved).unwrap();
        assert!(found.is_met && found.price >= least - 1e-9, "seed {seed}: {found:?} against {least}");
        let was_least = found.price <= least + 1e-9;

        // The proof must also mend a poor start.
        let higher = Goal::new((level + 99.0 * all[all.len() - 1].0) / 100.0, constraints.clone());
        let dear = roed::cheapest(objective, &higher, &SearchOptions::default(), &mut unobserved).unwrap();
        let options = ProofOptions::default();
        let proof = roed::prove_cheapest(objective, &goal, dear, &options, &Alone, &mut unobserved).unwrap();
        assert!((proof.cheapest.price - least).abs() < 1e-9, "seed {seed}: {proof:?} against {least}");
        assert!(proof.cheaper.is_none_or(|cheaper| cheaper.proven && cheaper.worst_case.value < level));

        let best = all[all.len() - 1].0;
        let too_high = Goal::new(1.001 * best, constraints);
        let closest = roed::cheapest(objective, &too_high, &SearchOptions::default(), &mut unobserved).unwrap();
        assert!(!closest.is_met && closest.worst_case.value > 0.99 * best, "seed {seed}: {closest:?} against {best}");
        was_least
    })
}

#[test]
fn nothing_cheaper_than_a_proven_design_meets_the_goal() {
    let found = (0..30).into_par_iter().filter(|&seed| judge(seed)).count();
    assert!(found >= 28, "the search alone found {found}");
}
