//! Designs that must withstand failures, against a utility that tries every failure.

use bayes::{standard_normals, stream};
use eig::GramUtility;
use rayon::prelude::*;
use roed::{AfterFailures, Failures, GapOptions, ProofOptions, SearchOptions, Utility, UtilityError, unobserved};

use crate::problem::{Random, bounded_to_the_end, over};

struct EveryFailure<'a, U> {
    intact: &'a U,
    failures: Failures,
}

impl<U: Utility> EveryFailure<'_, U> {
    /// The least value after up to `count` more failures, and the sensors that are then left.
    fn least(&self, design: &[usize], theta: &[f64], count: usize) -> (f64, Vec<usize>) {
        let mut least = (self.intact.value(design, theta).unwrap(), design.to_vec());
        for place in (0..design.len()).filter(|&place| count > 0 && self.failures.may_fail(design[place])) {
            let found = self.least(&[&design[..place], &design[place + 1..]].concat(), theta, count - 1);
            if found.0 < least.0 {
                least = found;
            }
        }
        least
    }
}

impl Utility for EveryFailure<'_, GramUtility<'_>> {
    fn candidate_count(&self) -> usize {
        self.intact.candidate_count()
    }

    fn bounds(&self) -> &[(f64, f64)] {
        self.intact.bounds()
    }

    fn parameters_of(&self, design: &[usize]) -> Vec<usize> {
        self.intact.parameters_of(design)
    }

    fn narrow(&self, design: &[usize], region: &mut [(f64, f64)]) -> bool {
        self.intact.narrow(design, region)
    }

    fn value_and_gradient(&self, design: &[usize], theta: &[f64], gradient: &mut [f64]) -> Result<f64, UtilityError> {
        let (_, survivors) = self.least(design, theta, self.failures.count());
        Ok(self.intact.value_and_gradient(&survivors, theta, gradient)?)
    }
}

/// Returns whether the search found the best design, and whether the gap is within half its value.
fn judge(seed: u64) -> [bool; 2] {
    let problem = Random::new(seed);
    let reliable = [vec![], vec![], vec![3], vec![1, 6]][seed as usize % 4].clone();
    let failures = Failures::any(if seed.is_multiple_of(5) { 2 } else { 1 }).with_reliable(reliable);
    let intact = problem.utilities();
    let plain: Vec<_> = intact.iter().map(|intact| EveryFailure { intact, failures: failures.clone() }).collect();
    let ranked = problem.ranked(&over(&plain));
    let (poor, _) = &ranked[0];
    let best = roed::worst_case(&over(&plain), &ranked[ranked.len() - 1].0, &Default::default()).unwrap().value;
    let slack = 1e-7 * best;

    let utilities: Vec<_> = intact.iter().map(|intact| AfterFailures::new(intact, failures.clone())).collect();
    let objective = over(&utilities);
    for options in [ProofOptions::default(), bounded_to_the_end()] {
        let proof = roed::prove(&objective, &problem.space, poor, &options, &mut unobserved).unwrap();
        let truth = roed::worst_case(&over(&plain), &proof.design, &Default::default()).unwrap().value;
        assert!(proof.proven && proof.covered == proof.designs, "seed {seed}: {proof:?}");
        assert!(truth >= best - slack, "seed {seed}: {truth} below {best}");
        assert!(proof.worst_case.value <= truth + slack, "seed {seed}: {proof:?} above {truth}");
    }
    let found = roed::search(&objective, &problem.space, &SearchOptions::default(), &mut unobserved).unwrap();
    let gap = roed::gap(&objective, &problem.space, &found.design, &found.worst_case, &GapOptions::default()).unwrap();
    let bound = gap.map_or(f64::INFINITY, |gap| gap.upper_bound);
    assert!(bound >= best - slack, "seed {seed}: {bound} below {best}");
    [found.worst_case.value >= best - slack, bound < 1.5 * best]
}

#[test]
fn no_proof_or_gap_misses_the_design_that_withstands_failures_best() {
    let results: Vec<_> = (0..40).into_par_iter().map(judge).collect();
    let [found, bounded] = [0, 1].map(|kind| results.iter().filter(|result| result[kind]).count());
    assert!(found >= 38 && bounded >= 20, "{found} found, {bounded} bounded");
}

/// How many directions the sensors span, softly: the sum over the axes of `log(1 + Σ weights)`.
struct Coverage(Vec<Vec<f64>>);

impl Utility for Coverage {
    fn candidate_count(&self) -> usize {
        self.0[0].len()
    }

    fn bounds(&self) -> &[(f64, f64)] {
        &[]
    }

    fn value_and_gradient(&self, design: &[usize], _: &[f64], _: &mut [f64]) -> Result<f64, UtilityError> {
        Ok(self.0.iter().map(|axis| design.iter().map(|&sensor| axis[sensor].powi(6)).sum::<f64>().ln_1p()).sum())
    }
}

#[test]
fn the_failures_that_a_large_design_skips_are_never_the_worst() {
    for seed in 0..10 {
        let mut rng = stream(seed, 0);
        let intact = Coverage((0..6).map(|_| standard_normals(&mut rng, 24)).collect());
        let failures = Failures::any(2 + seed as usize % 2).with_reliable(vec![2, 11]);
        let plain = EveryFailure { intact: &intact, failures: failures.clone() };
        let utility = AfterFailures::new(&intact, failures.clone());
        let design: Vec<usize> = (0..20).collect();
        assert_eq!(utility.survivors(&design, &[]).unwrap(), plain.least(&design, &[], failures.count()).1);

        let mut values = [0.0; 4];
        utility.extensions(&design, &[20, 21, 22, 23], &[], &mut values).unwrap();
        for (value, sensor) in values.into_iter().zip(20..) {
            let (truth, _) = plain.least(&[&design[..], &[sensor]].concat(), &[], failures.count());
            assert!((value - truth).abs() < 1e-12, "seed {seed}: {value} against {truth}");
        }
    }
}
