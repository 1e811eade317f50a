//! Utilities and searches on hIPPYlib's Gram matrices, against NumPy and SciPy.

use approx::assert_relative_eq;
use eig::Criterion;
use fixtures::PaperGrams;
use roed::{Constraints, DesignSpace, Method, Objective, SearchOptions, Solution, WorstCaseOptions, unobserved};

const CRITERIA: [(&str, Criterion); 2] =
    [("fixed-map", Criterion::FixedMap), ("information-gain", Criterion::InformationGain)];

fn search(grams: &PaperGrams, criterion: Criterion, method: Method, seed: u64) -> Solution {
    let mut options = SearchOptions::default();
    (options.method, options.seed, options.worst_case.seed) = (method, seed, seed);
    let (utility, space) = (grams.utility(criterion).unwrap(), DesignSpace::new(64, &Constraints::budget(8)).unwrap());
    roed::search(&Objective::new(&utility).unwrap(), &space, &options, &mut unobserved).unwrap()
}

#[test]
fn values_gradients_and_worst_cases_agree() {
    let grams = PaperGrams::load().unwrap();
    let (probe, theta) = grams.probe().unwrap();
    for (name, criterion) in CRITERIA {
        let number = |field| grams.expect::<f64>(&format!("/{name}/{field}")).unwrap();
        let list = |field| grams.expect::<Vec<f64>>(&format!("/{name}/{field}")).unwrap();
        let (utility, mut gradient) = (grams.utility(criterion).unwrap(), vec![0.0; 66]);
        assert_relative_eq!(
            utility.value_and_gradient(&probe, &theta, &mut gradient).unwrap(),
            number("probe_utility"),
            epsilon = 1e-11
        );
        let active: Vec<f64> = probe.iter().chain(&[64, 65]).map(|&at| gradient[at]).collect();
        assert_relative_eq!(active[..], list("probe_gradient_active_std_then_lengths")[..], epsilon = 1e-9);

        let worst = |design: &[usize]| {
            roed::worst_case(&Objective::new(&utility).unwrap(), design, &WorstCaseOptions::default()).unwrap()
        };
        assert_relative_eq!(worst(&probe).value, number("probe_worst_case"), epsilon = 1e-9);
        let best = worst(&grams.expect::<Vec<usize>>(&format!("/{name}/best_design")).unwrap());
        assert_relative_eq!(best.value, number("best_worst_case"), epsilon = 1e-9);
        assert_relative_eq!(best.theta[64..], list("worst_length")[..], epsilon = 1e-4);
    }
}

#[test]
fn exchange_reaches_the_optimum_from_every_seed() {
    let grams = PaperGrams::load().unwrap();
    for (name, criterion) in CRITERIA {
        let best: f64 = grams.expect(&format!("/{name}/best_worst_case")).unwrap();
        for seed in 0..20 {
            let found = search(&grams, criterion, Method::Exchange, seed);
            assert!(
                found.converged && found.worst_case.value > best - 1e-9,
                "{name}, seed {seed}: {}",
                found.worst_case.value
            );
        }
    }
}

#[test]
fn the_policy_gradient_comes_within_three_percent() {
    let grams = PaperGrams::load().unwrap();
    let mut values: Vec<f64> = (0..10)
        .map(|seed| search(&grams, Criterion::FixedMap, Method::PolicyGradient, seed).worst_case.value)
        .collect();
    values.sort_by(f64::total_cmp);
    let best: f64 = grams.expect("/fixed-map/best_worst_case").unwrap();
    assert!((values[4] + values[5]) / 2.0 >= 0.97 * best && values[9] < best + 1e-9, "{values:?}");
}

#[test]
fn the_thread_count_changes_nothing() {
    let grams = PaperGrams::load().unwrap();
    for method in [Method::Exchange, Method::Greedy, Method::PolicyGradient] {
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| search(&grams, Criterion::FixedMap, method, 1))
        });
        assert_eq!(one, three);
    }
}
