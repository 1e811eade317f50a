//! The pair criterion against its definition, and searches on it against enumeration.

use approx::assert_abs_diff_eq;
use bayes::{Correlation, Interval, Noise, NoiseFactor, NoiseFamily, Timing};
use eig::{PairUtility, Runs, Sensors};
use fixtures::{GaussianReadings, nonlinear};
use roed::{Constraints, DesignSpace, Method, Objective, ProofOptions, SearchOptions, WorstCaseOptions, unobserved};

/// Ten sensors with one to three readings each.
const OWNERS: [usize; 16] = [0, 1, 1, 2, 3, 3, 3, 4, 5, 6, 6, 7, 8, 9, 0, 9];
const SENSORS: usize = 10;

fn sensors() -> Sensors {
    Sensors::from_owners(&OWNERS).unwrap()
}

/// The rows of a wavy model of two parameters, and then of one forecast.
fn wavy_rows(count: usize, signal: f64, seed: u64) -> Vec<f64> {
    let mut rng = bayes::stream(seed, 0);
    let draws = bayes::standard_normals(&mut rng, 2 * count);
    let mut rows = Vec::new();
    for _ in 0..=OWNERS.len() {
        let slopes = bayes::standard_normals(&mut rng, 2);
        rows.extend(draws.chunks(2).map(|m| signal * (3.0 + (slopes[0] * m[0] + slopes[1] * m[1]).sin())));
    }
    rows
}

fn wavy_runs(count: usize, signal: f64, seed: u64) -> Runs {
    Runs::new(count, OWNERS.len(), wavy_rows(count, signal, seed)).unwrap()
}

/// Independent noise, noise that is correlated in space, and noise that fades with time.
fn noises() -> [NoiseFamily; 3] {
    let independent = NoiseFamily::per_sensor(&OWNERS, Interval::new(0.2, 0.5)).unwrap();
    let times: Vec<f64> = (0..OWNERS.len()).map(|reading| reading as f64).collect();
    let places: Vec<[f64; 1]> = times.iter().map(|&time| [time]).collect();
    let in_space = independent.clone().with_exponential_correlation(&places, Interval::new(0.5, 4.0)).unwrap();
    let timing = Timing::default().with_series(OWNERS.to_vec()).with_times(times, Interval::new(0.5, 3.0));
    let in_time = independent.clone().with_correlation(Correlation::Full, timing).unwrap();
    [independent, in_space, in_time]
}

/// The definition, pair by pair.
fn plain_criterion(rows: &[f64], count: usize, noise: &NoiseFactor, inflation: f64) -> f64 {
    let mut sum = 0.0;
    for i in 0..count {
        let mut crowd = 0.0;
        for j in 0..count {
            let mut gap: Vec<f64> =
                noise.readings().iter().map(|r| rows[r * count + i] - rows[r * count + j]).collect();
            noise.whiten(&mut gap).unwrap();
            crowd += (-gap.iter().map(|gap| gap * gap).sum::<f64>() / (4.0 * inflation * inflation)).exp();
        }
        sum -= (crowd / count as f64).ln();
    }
    sum / count as f64
}

#[test]
fn values_match_the_definition() {
    for (seed, count) in (0..).zip([2, 3, 31, 64, 101]) {
        let rows = wavy_rows(count, 1.0, seed);
        let runs = Runs::new(count, OWNERS.len(), rows.clone()).unwrap();
        for noise in noises() {
            let theta = noise.mid_range();
            let utility = PairUtility::new(&runs, &noise, sensors()).unwrap().with_inflation(1.5).unwrap();
            assert_eq!(utility.value(&[], &theta).unwrap(), 0.0);
            for design in [&[2][..], &[3, 0], &[9, 1, 4, 6]] {
                let factor = NoiseFactor::new(&noise, &theta, &sensors().readings(design).unwrap()).unwrap();
                let expected = plain_criterion(&rows, count, &factor, 1.5);
                assert_abs_diff_eq!(utility.value(design, &theta).unwrap(), expected, epsilon = 2e-11);
            }
        }
    }
}

#[test]
fn gradients_extensions_and_screens_agree_with_values() {
    for (seed, signal) in (0..).zip([0.01, 1.0, 5.0]) {
        for noise in noises() {
            let utility = PairUtility::new(&wavy_runs(70, signal, seed), &noise, sensors()).unwrap();
            let utility = utility.with_inflation(2.0).unwrap();
            let check = roed::check_utility(&utility, &[1, 3, 8]).unwrap();
            assert!(check.worst() < 1e-6, "{check:?} at a signal of {signal}");
        }
    }
}

/// Checks the values and the bounds of `base` with every other sensor, and returns the loosest bound's excess.
fn check_extensions(utility: &PairUtility<'_>, base: &[usize], theta: &[f64]) -> f64 {
    let pool: Vec<usize> = (0..utility.sensors().count()).filter(|sensor| !base.contains(sensor)).collect();
    let mut values = vec![0.0; pool.len()];
    utility.extensions(base, &pool, theta, &mut values).unwrap();
    let bounds = utility.extension_bounds(base, &pool, theta).unwrap();
    let mut loosest = 0.0_f64;
    for (at, &sensor) in pool.iter().enumerate() {
        let expected = utility.value(&[base, &[sensor]].concat(), theta).unwrap();
        assert_abs_diff_eq!(values[at], expected, epsilon = 2e-10);
        assert!(bounds[at] >= expected - 1e-14, "the bound {} is under {expected}", bounds[at]);
        loosest = loosest.max(bounds[at] - expected);
    }
    loosest
}

#[test]
fn bounds_hold_at_any_precision_of_the_readings() {
    for (seed, signal) in (0..).zip([1e-6, 0.1, 1.0, 30.0, 1e4, 1e8, 1e60]) {
        for noise in noises() {
            let utility = PairUtility::new(&wavy_runs(90, signal, seed), &noise, sensors()).unwrap();
            for base in [&[][..], &[3], &[6, 0, 2]] {
                let loosest = check_extensions(&utility, base, &noise.mid_range());
                assert!(signal > 30.0 || loosest < 1e-3, "a bound is {loosest} too high");
            }
        }
    }
}

#[test]
fn extensions_hold_for_many_candidates_on_a_table_of_several_batches() {
    let problem = nonlinear::plume().unwrap();
    let noise = problem.noise().unwrap();
    let utility = PairUtility::new(&problem.runs(1100, 1).unwrap(), &noise, problem.sensors().unwrap()).unwrap();
    assert!(check_extensions(&utility, &problem.best.design[1..], &[]) < 1e-3);
}

#[test]
fn clusters_far_apart_keep_their_digits() {
    // Whole numbers stay exact, and a quarter of them lie 2^30 from the rest.
    let count = 80;
    let rows: Vec<f64> = (0..count as u32).map(|run| f64::from(run * run % 13 + ((run % 4 / 3) << 30))).collect();
    let noise = NoiseFamily::uniform(1, Interval::new(0.5, 2.0)).unwrap();
    let utility = PairUtility::new(&Runs::new(count, 1, rows.clone()).unwrap(), &noise, Sensors::single(1)).unwrap();
    let plain = |std: f64| plain_criterion(&rows, count, &NoiseFactor::new(&noise, &[std], &[0]).unwrap(), 1.0);
    let mut gradient = [0.0];
    assert_abs_diff_eq!(utility.value_and_gradient(&[0], &[1.0], &mut gradient).unwrap(), plain(1.0), epsilon = 2e-11);
    assert_abs_diff_eq!(gradient[0], (plain(1.0 + 1e-5) - plain(1.0 - 1e-5)) / 2e-5, epsilon = 1e-6);
    check_extensions(&utility, &[], &[1.0]);
}

#[test]
fn gaussian_readings_give_the_closed_form_within_the_standard_error() {
    let model = GaussianReadings { readings: 2, signals: vec![2.0, 0.7] };
    let of_direction = |signal: &f64| {
        let variance = signal * signal / 2.0;
        (variance.ln_1p() + variance / (1.0 + variance)) / 2.0
    };
    let expected: f64 = model.signals.iter().map(of_direction).sum();
    let noise = model.noise().unwrap();
    let mut squares = 0.0;
    for seed in 0..60 {
        let utility = PairUtility::new(&model.runs(512, seed).unwrap(), &noise, Sensors::single(2)).unwrap();
        let estimate = utility.estimate(&[0, 1], &[]).unwrap();
        squares += ((estimate.value - expected) / estimate.standard_error.unwrap()).powi(2) / 60.0;
    }
    assert!((0.5..2.0).contains(&squares), "the mean square of the errors is {squares} variances");
}

#[test]
fn the_least_inflation_is_the_first_to_leave_a_nat() {
    let [noise, ..] = noises();
    let theta = noise.mid_range();
    let ceiling = 100.0_f64.ln() - 1.0;
    for signal in [0.0, 0.1, 10.0, 1e8, 1e100] {
        let utility = PairUtility::new(&wavy_runs(100, signal, 1), &noise, sensors()).unwrap();
        let value_at = |inflation| utility.clone().with_inflation(inflation).unwrap().value(&[1, 3], &theta).unwrap();
        let least = utility.least_inflation(&[1, 3], &theta).unwrap();
        assert!(value_at(least) <= ceiling);
        assert!(least == 1.0 || value_at(least / 2.0_f64.sqrt()) > ceiling);
        let inflated = noise.inflated(least);
        let same = PairUtility::new(&wavy_runs(100, signal, 1), &inflated, sensors()).unwrap();
        assert_abs_diff_eq!(same.value(&[1, 3], &theta).unwrap(), value_at(least), epsilon = 1e-10);
    }
}

#[test]
fn searches_and_proofs_find_what_enumeration_does() {
    let quick = WorstCaseOptions::default().with_starts(4);
    let constraints = Constraints::budget(2).with_installed(vec![4]).with_excluded(vec![7]);
    let costs: Vec<f64> = (0..SENSORS).map(|sensor| 1.0 + (sensor % 3) as f64).collect();
    let space = DesignSpace::new(SENSORS, &constraints.with_costs(costs.clone(), 4.0)).unwrap();
    let open = [0, 1, 2, 3, 5, 6, 8, 9];
    for (seed, noise) in (0..).zip(noises()) {
        let utility = PairUtility::new(&wavy_runs(48, 0.5, seed), &noise, sensors()).unwrap();
        let objective = Objective::new(&utility).unwrap();
        let mut best = 0.0_f64;
        for a in open {
            for b in open.into_iter().filter(|&b| a < b && costs[a] + costs[b] <= 4.0) {
                best = best.max(roed::worst_case(&objective, &[4, a, b], &quick).unwrap().value);
            }
        }
        let found = roed::search(&objective, &space, &SearchOptions::default(), &mut unobserved).unwrap();
        assert_abs_diff_eq!(found.worst_case.value, best, epsilon = 1e-6);
        assert_eq!(found.worst_case.certified, noise.is_independent());
        let worths = roed::sensor_worth(&objective, &space, &found.design, &quick).unwrap();
        assert!(worths.iter().all(|worth| worth.loss > 0.0));

        let proof = roed::prove(&objective, &space, &[0, 4, 6], &ProofOptions::default(), &mut unobserved).unwrap();
        assert_abs_diff_eq!(proof.worst_case.value, best, epsilon = 1e-6);
        assert!(proof.proven || !noise.is_independent());
    }
}

#[test]
fn the_greedy_search_takes_the_best_value_at_each_step() {
    let [noise, ..] = noises();
    let theta = noise.adverse_guess();
    let space = DesignSpace::new(SENSORS, &Constraints::budget(4)).unwrap();
    // The weakest signal leaves every value within the bounds' allowance of the others.
    for (seed, signal) in (0..).zip([1e-3, 0.3, 1.0]) {
        let utility = PairUtility::new(&wavy_runs(64, signal, seed), &noise, sensors()).unwrap();
        let mut design: Vec<usize> = Vec::new();
        while design.len() < 4 {
            let value_with = |sensor: &usize| utility.value(&[&design[..], &[*sensor]].concat(), &theta).unwrap();
            let pool = (0..SENSORS).filter(|sensor| !design.contains(sensor));
            design.push(pool.max_by(|a, b| value_with(a).total_cmp(&value_with(b))).unwrap());
        }
        design.sort_unstable();
        let options = SearchOptions::default().with_method(Method::Greedy);
        let found = roed::search(&Objective::new(&utility).unwrap(), &space, &options, &mut unobserved).unwrap();
        assert_eq!(found.design, design);
    }
}

#[test]
fn the_oscillators_design_is_nearly_the_best() {
    let problem = nonlinear::oscillator().unwrap();
    let noise = problem.noise().unwrap();
    let utility = PairUtility::new(&problem.runs(512, 1).unwrap(), &noise, problem.sensors().unwrap()).unwrap();
    let space = DesignSpace::new(problem.names.len(), &Constraints::budget(problem.budget)).unwrap();
    let options = SearchOptions::default().with_starts(4);
    let found = roed::search(&Objective::new(&utility).unwrap(), &space, &options, &mut unobserved).unwrap();
    let gain = problem.runs(8192, 2).unwrap().gain(&problem.noise_of(&found.design).unwrap(), 2).unwrap();
    assert!(gain.value > 0.975 * problem.best.gain, "{gain:?}");
}

#[test]
fn the_number_of_threads_changes_no_bit() {
    let [_, noise, _] = noises();
    let theta = noise.mid_range();
    let runs = wavy_runs(300, 1.0, 1);
    let utility = PairUtility::new(&runs, &noise, sensors()).unwrap();
    let everything = || {
        let mut numbers = vec![0.0; theta.len()];
        let value = utility.value_and_gradient(&[1, 3], &theta, &mut numbers).unwrap();
        let pool = [0, 2, 3, 4, 5, 6, 7, 8];
        let mut values = [0.0; 8];
        utility.extensions(&[1], &pool, &theta, &mut values).unwrap();
        let bounds = utility.extension_bounds(&[1], &pool, &theta).unwrap();
        let gain = runs.gain(&NoiseFactor::new(&noise, &theta, &[0, 5]).unwrap(), 1).unwrap();
        (value, numbers, values, bounds, gain)
    };
    let on_threads =
        |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(everything);
    assert_eq!(on_threads(1), on_threads(3));
}

#[test]
fn bad_input_is_an_error() {
    let [noise, ..] = noises();
    let theta = noise.mid_range();
    let runs = wavy_runs(10, 1.0, 1);
    assert!(PairUtility::new(&runs, &noise, Sensors::single(3)).is_err());
    assert!(PairUtility::new(&runs, &noise.subset(&[0]).unwrap(), sensors()).is_err());
    let utility = PairUtility::new(&runs, &noise, sensors()).unwrap();
    for inflation in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(utility.clone().with_inflation(inflation).is_err());
    }
    assert!(utility.value(&[1, 1], &theta).is_err());
    assert!(utility.value(&[SENSORS], &theta).is_err());
    assert!(utility.value(&[1], &[]).is_err());
    assert!(utility.value(&[1], &[f64::NAN; SENSORS]).is_err());
    assert!(utility.value(&[1], &[0.0; SENSORS]).is_err());
    assert!(utility.value_and_gradient(&[1], &theta, &mut []).is_err());
    assert!(utility.extensions(&[1], &[1], &theta, &mut [0.0]).is_err());
    assert!(utility.extensions(&[1], &[2], &theta, &mut []).is_err());
    assert!(utility.extension_bounds(&[1], &[SENSORS], &theta).is_err());

    let two_runs = PairUtility::new(&wavy_runs(2, 1.0, 1), &noise, sensors()).unwrap();
    assert!(two_runs.least_inflation(&[1], &theta).is_err());
    let vast = PairUtility::new(&wavy_runs(10, 1e300, 1), &noise, sensors()).unwrap();
    assert!(vast.value(&[1], &theta).is_err());
    assert!(vast.extension_bounds(&[], &[1], &theta).is_err());
}
