//! How many samples a study takes, and what it says of their luck and of the linearisation.

use rayon::prelude::*;
use study::bayes::{FnModel, GaussianPrior, Interval, NoiseFamily};
use study::eig::{self, Ensemble, GramUtility, Request, Sampler, Sensors};
use study::{Options, Outcome, Problem, Study};

const SENSORS: usize = 9;
const NOISE: f64 = 0.3;

/// Sensors that look in directions around a plane, and saturate. Many pairs are nearly as good as the best.
fn readings(field: &[f64]) -> Vec<f64> {
    let reading = |sensor: usize| {
        let (sin, cos) = (0.37 * sensor as f64).sin_cos();
        (1.0 + 0.01 * sensor as f64) * (cos * field[0] + sin * field[1]).tanh()
    };
    (0..SENSORS).map(reading).collect()
}

fn prior() -> GaussianPrior {
    GaussianPrior::from_std(vec![0.0; 2], vec![1.0; 2]).unwrap()
}

fn run_model(model: fn(&[f64]) -> Vec<f64>, keys: &str, options: &Options<'_>) -> Outcome {
    let problem = Problem::new(FnModel::new(2, SENSORS, move |field| Ok(model(field))), prior());
    let problem = problem.with_budget(2).with_noise_std(Interval::known(NOISE)).with_keys(keys).unwrap();
    Study::new(problem).unwrap().run(options).unwrap()
}

fn run(keys: &str) -> Outcome {
    run_model(readings, keys, &Options::default())
}

/// Each pair's value on so many other samples that it counts as true.
fn true_values() -> Vec<(Vec<String>, f64)> {
    let (model, prior) = (FnModel::new(2, SENSORS, |field| Ok(readings(field))), prior());
    let (sampler, request) = (Sampler::at_prior_draws(&model, &prior, 999_999), Request::new(0..SENSORS));
    let sample = |index| sampler.sample(&sampler.point(index).unwrap(), &request).unwrap();
    let ensemble = Ensemble::new((0..40_000).into_par_iter().map(sample).collect()).unwrap();
    let noise = NoiseFamily::uniform(SENSORS, Interval::known(NOISE)).unwrap();
    let sensors = Sensors::from_owners(&Vec::from_iter(0..SENSORS)).unwrap();
    let utility = GramUtility::new(&ensemble, &noise, sensors, eig::Criterion::InformationGain).unwrap();
    let pairs = (0..SENSORS).flat_map(|second| (0..second).map(move |first| [first, second]));
    pairs.map(|pair| (pair.map(|sensor| format!("s{sensor}")).into(), utility.value(&pair, &[]).unwrap())).collect()
}

#[test]
fn the_possible_gain_covers_the_true_loss_as_often_as_it_claims() {
    const RUNS: usize = 400;
    let truth = true_values();
    let best = truth.iter().map(|pair| pair.1).fold(0.0, f64::max);
    let loss_over_claim = |seed| {
        let keys = format!("seed = {seed}\nutility.samples = 32\nassess = {{ fresh_samples = 0, random_designs = 0 }}");
        let outcome = run(&keys);
        let loss = best - truth.iter().find(|pair| pair.0 == outcome.design).unwrap().1;
        loss / (outcome.sampling.unwrap().possible_gain.unwrap() * outcome.worst_case.utility).max(1e-300)
    };
    let ratios: Vec<f64> = (0..RUNS).into_par_iter().map(loss_over_claim).collect();
    let covered = |scale: f64| ratios.iter().filter(|&&ratio| ratio <= scale).count();
    println!("covered {} of {RUNS}; a third of the claim covers {}", covered(1.0), covered(1.0 / 3.0));
    assert!(100 * covered(1.0) >= 95 * RUNS, "{}", covered(1.0));
    // A claim that was far too wide would pass that too.
    assert!(100 * covered(1.0 / 3.0) < 95 * RUNS, "{}", covered(1.0 / 3.0));
}

#[test]
fn a_grown_ensemble_is_precise_and_equals_one_of_that_size() {
    let grown = run("utility = { precision = 0.02, max_samples = 5000 }");
    let sampling = grown.sampling.as_ref().unwrap();
    assert!(grown.samples > 32 && !sampling.capped && grown.warnings.is_empty(), "{grown:?}");
    assert!(sampling.relative_error <= 0.02 && sampling.possible_gain.unwrap() <= 0.02);
    assert!(sampling.relative_error > 0.01, "far more samples than it needs: {}", grown.samples);
    assert_eq!(grown.problem["utility"]["samples"], grown.samples);

    let fixed = run(&format!("utility.samples = {}", grown.samples));
    assert_eq!((&fixed.design, fixed.worst_case.utility), (&grown.design, grown.worst_case.utility));
}

#[test]
fn a_cap_is_reported_with_what_more_would_take() {
    let capped = run("utility = { precision = 0.02, max_samples = 100 }");
    let needed = capped.sampling.unwrap().samples_needed.unwrap();
    assert_eq!(capped.samples, 100);
    assert!(capped.warnings[0].contains(&format!("max_samples = {needed}")), "{:?}", capped.warnings);
    let enough = run("utility = { precision = 0.02, max_samples = 5000 }").samples as f64;
    assert!((0.5..2.0).contains(&(needed as f64 / enough)), "{needed} against {enough}");
}

#[test]
fn a_precision_that_can_have_no_effect_is_pointed_out() {
    let outcome = run("utility = { precision = 0.001, samples = 8 }");
    assert!(outcome.samples == 8 && outcome.warnings[0].contains("no effect"));
}

#[test]
fn a_linear_model_needs_no_more_samples_and_its_linearisation_holds() {
    let linear = |field: &[f64]| (0..SENSORS).map(|sensor| 30.0 * field[sensor % 2]).collect();
    let outcome = run_model(linear, "", &Options::default().with_true_gain(true));
    let (truth, exact) = (outcome.true_gain.unwrap(), (1.0 + (30.0 / NOISE).powi(2)).ln());
    assert_eq!((outcome.samples, truth.held), (32, Some(true)));
    assert!((truth.lower - exact).abs() < 3.0 * truth.standard_error, "{truth:?}");
    // Six tenths of the proposal are only 1.25 times too wide, in two directions. That bounds the variance of its 16 weights.
    let widest = (1.25_f64.powi(4) / (2.0 * 1.25_f64.powi(2) - 1.0) / 0.6 - 1.0) / 16.0;
    assert!(truth.upper - truth.lower < widest, "{truth:?}");
    assert!(truth.standard_error < 0.01 * exact);
}

/// The sign of each parameter stays unknown, which no linearisation can see.
#[test]
fn a_linearisation_that_misleads_is_not_said_to_hold() {
    let squares = |field: &[f64]| (0..SENSORS).map(|sensor| 30.0 * (field[sensor % 2] + 0.1).powi(2)).collect();
    let truth = run_model(squares, "", &Options::default().with_true_gain(true)).true_gain.unwrap();
    assert_ne!(truth.held, Some(true), "{truth:?}");
}
