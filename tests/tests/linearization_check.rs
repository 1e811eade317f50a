//! The check of a linearisation holds on linear models, and fails on those that mislead.

use bayes::{FnModel, GaussianPrior, Interval, Model, NoiseFactor, NoiseFamily, Prior};
use eig::{
    Criterion, Ensemble, Error, FEWEST_TO_CHECK, GramUtility, LinearizationCheck, Request, Runs, Sampler, Sensors,
    check_linearization,
};
use fixtures::{GaussianReadings, nonlinear};

/// Linear models from a tiny gain to 60 nats, with up to 200 readings, and with noise of 1e-8 of the signal.
fn linear_models() -> Vec<GaussianReadings> {
    let equal = [(1, 1, 1e-20), (1, 1, 1e-9), (1, 1, 0.3), (3, 3, 2.0), (8, 2, 6.0), (200, 5, 60.0), (200, 200, 60.0)];
    let mut models =
        equal.map(|(readings, directions, gain)| GaussianReadings::with_gain(readings, directions, gain)).to_vec();
    models.push(GaussianReadings { readings: 4, signals: vec![0.0] });
    models.push(GaussianReadings { readings: 4, signals: vec![1e8, 1e8] });
    models.push(GaussianReadings { readings: 40, signals: (0..40).map(|at| 100.0 * 0.8_f64.powi(at)).collect() });
    models
}

/// Checks the information gain of `ensemble` from all its readings against `runs`.
fn check_ensemble(runs: &Runs, ensemble: &Ensemble, noise: &NoiseFamily, seed: u64) -> LinearizationCheck {
    let all: Vec<usize> = (0..ensemble.reading_count()).collect();
    let linearized = |inflation| {
        let noise = noise.inflated(inflation);
        GramUtility::new(ensemble, &noise, Sensors::single(all.len()), Criterion::InformationGain)?.estimate(&all, &[])
    };
    check_linearization(runs, &NoiseFactor::new(noise, &[], &all).unwrap(), seed, linearized).unwrap()
}

/// Counts the seeds for which the check fails, with runs and linearisations at the same `count` draws.
fn failures(model: &dyn Model, prior: &dyn Prior, readings: &[usize], std: f64, count: usize, seeds: u64) -> u64 {
    let noise = NoiseFamily::uniform(readings.len(), Interval::known(std)).unwrap();
    let mut failures = 0;
    for seed in 0..seeds {
        let sampler = Sampler::at_prior_draws(model, prior, seed);
        let points = sampler.points(count).unwrap();
        let ensemble = sampler.ensemble_at(&points, &Request::new(readings.iter().copied())).unwrap();
        let outputs: Vec<Vec<f64>> = points.iter().map(|point| model.evaluate(&point.parameter).unwrap()).collect();
        let rows = readings.iter().flat_map(|&reading| outputs.iter().map(move |output| output[reading])).collect();
        let runs = Runs::new(count, readings.len(), rows).unwrap();
        failures += u64::from(!check_ensemble(&runs, &ensemble, &noise, seed).held);
    }
    failures
}

fn failures_of(problem: &nonlinear::Problem, count: usize, seeds: u64) -> u64 {
    let readings = problem.sensors().unwrap().readings(&problem.linearized.design).unwrap();
    failures(&problem.model, &problem.prior, &readings, problem.noise_std, count, seeds)
}

#[test]
fn linear_models_hold() {
    for model in linear_models() {
        let factor = model.factor().unwrap();
        for (count, seeds) in [(32, 40), (100, 10), (1500, 2)] {
            for seed in 0..seeds {
                let runs = model.runs(count, seed).unwrap();
                let check = check_linearization(&runs, &factor, seed, |inflation| model.estimate(inflation)).unwrap();
                assert!(check.held, "{check:?} on {count} runs of {model:?}");
            }
        }
    }
}

#[test]
fn gaussian_runs_hold_against_their_own_covariance() {
    for model in linear_models() {
        for (count, seeds) in [(32, 10), (300, 2)] {
            for seed in 0..seeds {
                let runs = model.runs(count, seed).unwrap();
                let ensemble = Ensemble::new(vec![runs.sample().unwrap()]).unwrap();
                let check = check_ensemble(&runs, &ensemble, &model.noise().unwrap(), seed);
                assert!(check.held, "{check:?} on {count} runs of {model:?}");
            }
        }
    }
}

#[test]
fn nearly_linear_models_hold() {
    let bent =
        FnModel::new(2, 3, |m| Ok(vec![m[0] + 0.05 * m[1] * m[1], (0.2 * m[1]).exp(), (0.3 * m[0]).tanh() + m[1]]));
    let prior = GaussianPrior::from_std(vec![0.0; 2], vec![1.0; 2]).unwrap();
    for std in [1e-8, 0.1, 1e3] {
        assert_eq!(failures(&bent, &prior, &[0, 1, 2], std, 32, 30), 0, "under noise of {std}");
        assert_eq!(failures(&bent, &prior, &[0, 1, 2], std, 512, 3), 0, "under noise of {std}");
    }
    for problem in [nonlinear::pharmaco(), nonlinear::scalar(), nonlinear::seismic()] {
        let problem = problem.unwrap();
        assert_eq!(failures_of(&problem, 32, 30) + failures_of(&problem, 512, 3), 0, "{}", problem.name);
    }
}

#[test]
fn the_oscillator_and_the_plume_fail() {
    for problem in [nonlinear::oscillator(), nonlinear::plume()] {
        let problem = problem.unwrap();
        assert_eq!(failures_of(&problem, 32, 30), 30, "{}", problem.name);
        assert_eq!(failures_of(&problem, 512, 3), 3, "{}", problem.name);
    }
}

#[test]
fn a_thousand_runs_show_a_gain_that_is_a_sixth_off() {
    let model = GaussianReadings::with_gain(4, 2, 4.0);
    let runs = model.runs(1024, 1).unwrap();
    for wrong_gain in [3.33, 4.67] {
        let wrong = GaussianReadings::with_gain(4, 2, wrong_gain);
        let check =
            check_linearization(&runs, &model.factor().unwrap(), 1, |inflation| wrong.estimate(inflation)).unwrap();
        assert!(!check.held && check.inflation == 1.0, "{check:?}");
    }
}

#[test]
fn bad_input_is_an_error() {
    let model = GaussianReadings::with_gain(2, 2, 1.0);
    let factor = model.factor().unwrap();
    let exact = |inflation| model.estimate(inflation);
    assert!(check_linearization(&model.runs(FEWEST_TO_CHECK - 1, 1).unwrap(), &factor, 1, exact).is_err());
    let runs = model.runs(FEWEST_TO_CHECK, 1).unwrap();
    let too_many_readings = GaussianReadings::with_gain(3, 3, 1.0).factor().unwrap();
    assert!(check_linearization(&runs, &too_many_readings, 1, exact).is_err());
    assert!(matches!(check_linearization(&runs, &factor, 1, |_| Err(Error::Stopped)), Err(Error::Stopped)));
    let not_a_number = |inflation| {
        let mut estimate = model.estimate(inflation)?;
        estimate.value = f64::NAN;
        Ok(estimate)
    };
    assert!(check_linearization(&runs, &factor, 1, not_a_number).is_err());

    let no_readings = NoiseFactor::new(&model.noise().unwrap(), &[], &[]).unwrap();
    assert!(check_linearization(&runs, &no_readings, 1, |_| model.estimate(f64::INFINITY)).unwrap().held);
}
