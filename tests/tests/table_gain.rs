//! The true gain from a table of runs, against closed forms and an independent nested Monte Carlo.

use std::ops::ControlFlow;

use bayes::{FnModel, GaussianPrior, Interval, NoiseFactor, NoiseFamily};
use eig::{Error, MonteCarloProgress, Runs, TableGain, TrueGain, TrueGainOptions, true_gain};
use fixtures::{GaussianReadings, nonlinear};

/// The known gains of the nonlinear problems are good to about this many nats.
const KNOWN_TO: f64 = 0.02;

fn gains_of(model: &GaussianReadings, count: usize, seeds: u64) -> Vec<TableGain> {
    let factor = model.factor().unwrap();
    (0..seeds).map(|seed| model.runs(count, seed).unwrap().gain(&factor, seed).unwrap()).collect()
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

fn go_on(_: MonteCarloProgress) -> ControlFlow<()> {
    ControlFlow::Continue(())
}

#[test]
fn a_resolved_gain_matches_the_closed_form() {
    for (readings, directions, gain) in [(1, 1, 1e-8), (4, 4, 0.01), (1, 1, 0.5), (6, 2, 4.0), (20, 20, 2.5)] {
        let gains = gains_of(&GaussianReadings::with_gain(readings, directions, gain), 8192, 8);
        let errors = gains.iter().map(|found| ((found.value - gain) / found.standard_error).powi(2));
        assert!(mean(errors) < 3.0, "{gains:?} for {gain}");
        assert!((mean(gains.iter().map(|found| found.value)) / gain - 1.0).abs() < 0.03, "{gains:?} for {gain}");
        assert!(gains.iter().all(|found| found.is_resolved), "{gains:?} for {gain}");
    }
}

#[test]
fn a_table_that_is_too_small_says_so_and_errs_low() {
    for (readings, directions, gain) in [(2, 2, 7.0), (30, 30, 6.5), (60, 30, 60.0), (3, 3, 55.0), (40, 40, 700.0)] {
        let gains = gains_of(&GaussianReadings::with_gain(readings, directions, gain), 512, 4);
        for found in gains {
            assert!(!found.is_resolved && found.value == found.lower, "{found:?} for {gain}");
            assert!(4.0 < found.value && found.value < gain, "{found:?} for {gain}");
            assert!(gain < found.upper && found.upper.is_finite(), "{found:?} for {gain}");
        }
    }
}

#[test]
fn correlated_noise_matches_the_closed_form() {
    // Both readings are the one direction, whose noise is then the mean of theirs.
    let model = GaussianReadings { readings: 2, signals: vec![10.0] };
    let noise = model.noise().unwrap().with_constant_correlation(Interval::known(0.8)).unwrap();
    let found = model.runs(4096, 1).unwrap().gain(&NoiseFactor::new(&noise, &[], &[0, 1]).unwrap(), 1).unwrap();
    assert!((found.value - model.gain(1.8_f64.sqrt())).abs() < 3.0 * found.standard_error, "{found:?}");
}

#[test]
fn no_readings_and_constant_readings_give_nothing() {
    let noise = NoiseFamily::uniform(2, Interval::known(1e-8)).unwrap();
    let runs = Runs::new(50, 1, vec![0.1; 100]).unwrap();
    let gain_from = |readings: &[usize]| runs.gain(&NoiseFactor::new(&noise, &[], readings).unwrap(), 1);
    for readings in [&[][..], &[0]] {
        let found = gain_from(readings).unwrap();
        assert!(found.value == 0.0 && found.upper == 0.0 && found.is_resolved);
    }
    // The second row is a forecast.
    assert!(gain_from(&[1]).is_err());
    let (_, one_run) = runs.split(|run| run == 0).unwrap();
    assert!(one_run.gain(&NoiseFactor::new(&noise, &[], &[0]).unwrap(), 1).is_err());
}

#[test]
fn designs_share_their_noise() {
    let problem = nonlinear::pharmaco().unwrap();
    for seed in 0..4 {
        let runs = problem.runs(2048, seed).unwrap();
        let gain_of = |design| runs.gain(&problem.noise_of(design).unwrap(), seed).unwrap();
        let best = gain_of(&problem.best.design);
        let other = gain_of(&problem.linearized.design);
        assert!((best.value - other.value).abs() < best.standard_error / 2.0, "{best:?} and {other:?}");
    }
}

#[test]
fn the_nonlinear_problems_have_their_known_gains_in_narrow_brackets() {
    let options = TrueGainOptions::default().with_table_runs(24_000).with_seed(1);
    for problem in nonlinear::all().unwrap() {
        let runs = problem.runs(8192, 1).unwrap();
        for known in [&problem.best, &problem.linearized] {
            let noise = problem.noise_of(&known.design).unwrap();
            let quick = runs.gain(&noise, 1).unwrap();
            assert!(quick.is_resolved && (quick.value / known.gain - 1.0).abs() < 0.05, "{}: {quick:?}", problem.name);

            let found = true_gain(&problem.model, &problem.prior, &noise, &options, go_on).unwrap();
            let margin = 2.0 * found.standard_error.unwrap();
            let reach = margin + 2.0 * KNOWN_TO;
            assert!((found.lower - reach..found.upper + reach).contains(&known.gain), "{}: {found:?}", problem.name);
            assert!(found.upper - found.lower + 2.0 * margin < 0.07 * known.gain, "{}: {found:?}", problem.name);
        }
    }
}

/// Brackets the gain of reading a standard normal parameter. The model fails where the parameter passes `limit`.
fn bracket_one_reading(
    std: f64,
    limit: f64,
    table_runs: usize,
    observer: impl FnMut(MonteCarloProgress) -> ControlFlow<()>,
) -> Result<TrueGain, Error> {
    let model = FnModel::new(1, 1, |m| Ok(vec![if m[0] < limit { m[0] } else { f64::NAN }]));
    let prior = GaussianPrior::from_std(vec![0.0], vec![1.0])?;
    let noise = NoiseFactor::new(&NoiseFamily::uniform(1, Interval::known(std))?, &[], &[0])?;
    true_gain(&model, &prior, &noise, &TrueGainOptions::default().with_table_runs(table_runs), observer)
}

#[test]
fn proposals_take_over_where_the_table_is_too_small() {
    let found = bracket_one_reading(1e-8, f64::INFINITY, 500, go_on).unwrap();
    assert_eq!(found, bracket_one_reading(1e-8, f64::INFINITY, 0, go_on).unwrap());
    assert!((found.lower - 1e8_f64.ln()).abs() < 0.3, "{found:?}");
}

#[test]
fn a_few_unsolvable_draws_are_left_out() {
    for std in [0.5, 1e-6] {
        assert!(bracket_one_reading(std, 2.2, 0, go_on).is_err());
        let found = bracket_one_reading(std, 2.2, 2000, go_on).unwrap();
        let unbounded = std.powi(-2).ln_1p() / 2.0;
        assert!(found.lower <= found.upper && (found.lower / unbounded - 1.0).abs() < 0.1, "{found:?}");
        let too_many = bracket_one_reading(std, 1.0, 2000, go_on);
        assert!(matches!(too_many, Err(Error::Bayes(bayes::Error::Unsolvable { .. }))));
    }
    assert!(bracket_one_reading(1.0, f64::INFINITY, 1, go_on).is_err());
}

#[test]
fn progress_rises_to_its_total_and_can_be_stopped() {
    for std in [0.5, 1e-6] {
        let mut heard = Vec::new();
        let listen = |progress: MonteCarloProgress| {
            heard.push([progress.solved, progress.total]);
            ControlFlow::Continue(())
        };
        bracket_one_reading(std, f64::INFINITY, 1000, listen).unwrap();
        assert!(heard.is_sorted() && heard.last() == Some(&[1256; 2]));
        assert!(matches!(
            bracket_one_reading(std, f64::INFINITY, 1000, |_| ControlFlow::Break(())),
            Err(Error::Stopped)
        ));
    }
}
