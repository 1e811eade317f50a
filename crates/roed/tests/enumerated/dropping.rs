//! The search among the sensors to leave out.

use rayon::prelude::*;
use roed::{Constraints, DesignSpace, SearchOptions, unobserved};

use crate::problem::{CANDIDATES, Random};

#[test]
fn dropping_keeps_the_best_sensors() {
    (0..30).into_par_iter().for_each(|seed| {
        let mut problem = Random::new(seed);
        let kept = Constraints::budget(5 + seed as usize % 3).with_installed(vec![4]).with_excluded(vec![0]);
        problem.space = DesignSpace::new(CANDIDATES, &kept).unwrap();
        problem.with_objective(|objective| {
            let (design, _) = problem.ranked(objective).pop().unwrap();
            let best = roed::worst_case(objective, &design, &Default::default()).unwrap().value;
            let options = SearchOptions::default().with_drops(true);
            let found = roed::search(objective, &problem.space, &options, &mut unobserved).unwrap();
            assert!(problem.space.check(&found.design).is_ok(), "seed {seed}: {found:?}");
            assert!((found.worst_case.value - best).abs() <= 1e-7 * best, "seed {seed}: {found:?} against {best}");
        });
    });
}
