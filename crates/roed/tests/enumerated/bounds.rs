//! Gaps, and proofs by branch and bound.

use std::ops::ControlFlow;
use std::time::Duration;

use rayon::prelude::*;
use roed::{GapOptions, ProofStop, WorstCaseOptions, unobserved};

use crate::problem::{Random, bounded_to_the_end};

#[test]
fn no_bound_lies_below_the_best_design_and_none_rules_it_out() {
    let judge = |seed| {
        let problem = Random::new(seed);
        problem.with_objective(|objective| {
            let ranked = problem.ranked(objective);
            let (poor, (design, best)) = (&ranked[0], &ranked[ranked.len() - 1]);
            // Those worst cases are local minima, and so may be a little too high.
            let best = roed::worst_case(objective, design, &WorstCaseOptions::default())
                .map_or(best.value, |worst| worst.value);
            let slack = 1e-9 * best;

            let gap = roed::gap(objective, &problem.space, &poor.0, &poor.1, &GapOptions::default()).unwrap();
            let bound = gap.map_or(f64::INFINITY, |gap| gap.upper_bound);
            assert!(bound >= best - slack, "seed {seed}: {bound} below {best}");

            let proof =
                roed::prove(objective, &problem.space, &poor.0, &bounded_to_the_end(), &mut unobserved).unwrap();
            assert!(proof.proven && proof.is_bounded && proof.covered == proof.designs, "seed {seed}: {proof:?}");
            assert!(proof.worst_case.value >= best - slack, "seed {seed}: {proof:?} below {best}");

            let mut stop_at_once = |_: roed::Event| ControlFlow::Break(());
            let cut =
                roed::prove(objective, &problem.space, &poor.0, &bounded_to_the_end(), &mut stop_at_once).unwrap();
            assert!(cut.gap.is_none_or(|gap| gap.upper_bound >= best - slack), "seed {seed}: {cut:?} below {best}");
            [bound < 1.05 * best, cut.gap.is_some()]
        })
    };
    let results: Vec<_> = (0..90).into_par_iter().map(judge).collect();
    // Bounds that were all loose, or absent, would pass too.
    let [tight, unfinished] = [0, 1].map(|kind| results.iter().filter(|result| result[kind]).count());
    assert!(tight >= 30 && unfinished >= 30, "{tight} tight, {unfinished} unfinished");
}

#[test]
fn branch_and_bound_is_the_same_on_any_number_of_threads() {
    let problem = Random::new(0);
    let on = |threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            problem.with_objective(|objective| {
                let poor = &problem.ranked(objective)[0].0;
                let proof =
                    roed::prove(objective, &problem.space, poor, &bounded_to_the_end(), &mut unobserved).unwrap();
                (proof.design, proof.worst_case, proof.survivors)
            })
        })
    };
    assert_eq!(on(1), on(3));
}

/// The utility's bounds rest on its worst noise, which an objective at mid-range never meets.
#[test]
fn a_narrower_range_is_not_bounded_by_the_whole() {
    for seed in 0..6 {
        let problem = Random::new(seed);
        problem.with_objective(|objective| {
            let nominal = objective.at_mid_range();
            let ranked = problem.ranked(&nominal);
            let proof =
                roed::prove(&nominal, &problem.space, &ranked[0].0, &bounded_to_the_end(), &mut unobserved).unwrap();
            assert!(proof.worst_case.value >= (1.0 - 1e-9) * ranked[ranked.len() - 1].1.value, "seed {seed}");
        });
    }
}

#[test]
fn with_no_time_nothing_is_claimed() {
    let problem = Random::new(0);
    problem.with_objective(|objective| {
        let (poor, options) = (&problem.ranked(objective)[0].0, bounded_to_the_end().with_time_limit(Duration::ZERO));
        let proof = roed::prove(objective, &problem.space, poor, &options, &mut unobserved).unwrap();
        assert_eq!((proof.stop, proof.gap), (ProofStop::TimeLimit, None));
    });
}
