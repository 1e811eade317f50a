//! Gaps, and proofs by branch and bound, against the worst case of every design.
#![cfg(feature = "eig")]

use std::ops::ControlFlow;
use std::time::Duration;

use bayes::{GaussianPrior, Interval, NoiseFamily, standard_normals, stream};
use eig::{Criterion, Ensemble, GramUtility, Request, Sample, Sensors};
use rand::RngExt;
use rayon::prelude::*;
use roed::{
    Constraints, DesignSpace, GapOptions, Objective, ProofOptions, ProofStop, Utility, WorstCase, WorstCaseOptions,
    unobserved,
};

const CANDIDATES: usize = 10;

struct Random {
    ensembles: Vec<Ensemble>,
    noise: NoiseFamily,
    sensors: Sensors,
    criterion: Criterion,
    space: DesignSpace,
}

impl Random {
    fn new(seed: u64) -> Self {
        let mut rng = stream(seed, 0);
        let longest = [1, 1, 3, 40][rng.random_range(0..4)];
        let owners: Vec<usize> =
            (0..CANDIDATES).flat_map(|sensor| vec![sensor; rng.random_range(1..=longest)]).collect();
        let places: Vec<[f64; 2]> = owners.iter().map(|_| [rng.random(), rng.random()]).collect();
        let mut noise = NoiseFamily::per_sensor(&owners, Interval::new(0.5, 1.5)).unwrap();
        if longest == 1 && rng.random() {
            noise = noise.with_separable_correlation(&places, Interval::new(0.03, 0.3)).unwrap();
        }
        let (samples, parameters) = (rng.random_range(1..6), rng.random_range(3..12));
        let strength = 10_f64.powf(rng.random_range(-1.5..1.5));
        let prior = GaussianPrior::from_std(vec![0.0; parameters], vec![strength; parameters]).unwrap();
        let (readings, scenarios) = (owners.len(), rng.random_range(1..=2));
        let request = Request::new(0..readings).with_forecasts(readings..readings + 2).with_variance(true);
        let mut sample = |_| {
            Sample::from_jacobian(standard_normals(&mut rng, (readings + 2) * parameters), &prior, &request).unwrap()
        };
        let ensembles =
            (0..scenarios).map(|_| Ensemble::new((0..samples).map(&mut sample).collect()).unwrap()).collect();

        let mut constraints = Constraints::budget_range(2..=4);
        if rng.random() {
            constraints = constraints.with_costs((0..CANDIDATES).map(|_| rng.random_range(0.0..2.0)).collect(), 3.5);
        }
        if rng.random() {
            constraints = constraints.with_installed(vec![3]);
        }
        if rng.random_bool(0.3) {
            constraints = constraints.with_spacing(places[..CANDIDATES].iter().map(Vec::from).collect(), 0.15);
        }
        Self {
            ensembles,
            noise,
            sensors: Sensors::from_owners(&owners).unwrap(),
            criterion: [Criterion::InformationGain, Criterion::Variance, Criterion::Forecast][seed as usize % 3],
            space: DesignSpace::new(CANDIDATES, &constraints).unwrap(),
        }
    }

    fn with_objective<T>(&self, work: impl FnOnce(&Objective<'_>) -> T) -> T {
        let utility = |ensemble| GramUtility::new(ensemble, &self.noise, self.sensors.clone(), self.criterion).unwrap();
        let utilities: Vec<_> = self.ensembles.iter().map(utility).collect();
        work(&Objective::over(&utilities.iter().map(|utility| utility as &dyn Utility).collect::<Vec<_>>()).unwrap())
    }

    /// Every feasible design, the worst first.
    fn ranked(&self, objective: &Objective<'_>) -> Vec<(Vec<usize>, WorstCase)> {
        let options = WorstCaseOptions::default().with_starts(2).with_boxes(0);
        let subsets =
            (0..1 << CANDIDATES).map(|bits| (0..CANDIDATES).filter(|bit| bits >> bit & 1 == 1).collect::<Vec<_>>());
        let judged = |design: Vec<usize>| (design.clone(), roed::worst_case(objective, &design, &options).unwrap());
        let mut all: Vec<_> = subsets.filter(|design| self.space.check(design).is_ok()).map(judged).collect();
        all.sort_by(|a, b| a.1.value.total_cmp(&b.1.value));
        all
    }
}

fn bounded_to_the_end() -> ProofOptions {
    ProofOptions::default().with_leaf_size(1.0)
}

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
