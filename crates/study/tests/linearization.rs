//! The check of the linearisation, and designs from runs alone.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use approx::assert_relative_eq;
use study::bayes::{self, FnModel, GaussianPrior, Interval};
use study::{Criterion, Event, Linearize, Observer, Options, Outcome, Problem, Study};

/// The true gain of the best four readings of the swing, from nested Monte Carlo on 8,192 by 32,768 Halton points.
const BEST_SWING: f64 = 4.64;
/// The readings that a linearisation prefers, and their true gain from the same source.
const LATE: [&str; 4] = ["s46", "s47", "s48", "s49"];
const LATE_GAIN: f64 = 3.37;

/// A damped oscillation at 60 times, whose unknowns are the logarithms of its frequency and its damping.
fn swing_at(m: &[f64]) -> Vec<f64> {
    let times = (1..=60).map(|step| 0.2 * f64::from(step));
    times.map(|t| (-m[1].exp() * t).exp() * (std::f64::consts::TAU * m[0].exp() * t).cos()).collect()
}

fn swing_by(model: FnModel<'static>) -> Problem {
    let prior = GaussianPrior::from_std(vec![0.0, 0.1_f64.ln()], vec![0.3, 0.3]).unwrap();
    Problem::new(model, prior).with_budget(4).with_noise_std(Interval::known(0.1))
}

fn swing() -> Problem {
    swing_by(FnModel::new(2, 60, |m| Ok(swing_at(m))))
}

/// Each reading is one of three independent unknowns times its slope, so each adds `½ log(1 + slope²/σ²)`.
fn slopes() -> Problem {
    let model = FnModel::new(3, 3, |m| Ok(vec![3.0 * m[0], 0.5 * m[1], 2.0 * m[2]]));
    let prior = GaussianPrior::from_std(vec![0.0; 3], vec![1.0; 3]).unwrap();
    Problem::new(model, prior).with_budget(2).with_noise_std(Interval::new(0.5, 1.0))
}

fn gain_of_slope(slope: f64) -> f64 {
    0.5 * (1.0 + slope * slope).ln()
}

fn run(problem: Problem) -> Outcome {
    Study::new(problem).unwrap().run(&Options::default()).unwrap()
}

fn warns_of_linearity(outcome: &Outcome) -> bool {
    outcome.warnings.iter().any(|warning| warning.contains("linear"))
}

#[derive(Default)]
struct Announcements(Mutex<Vec<usize>>);

impl Observer for Announcements {
    fn hear(&self, event: Event) {
        if let Event::NotLinear { runs, .. } = event {
            self.0.lock().unwrap().push(runs);
        }
    }
}

#[test]
fn a_failed_check_goes_on_from_runs_and_keeps_to_the_runs_that_it_announces() {
    let announcements = Arc::new(Announcements::default());
    let later_runs = Arc::new(AtomicUsize::new(0));
    let heard = announcements.clone();
    let counter = later_runs.clone();
    let model = FnModel::new(2, 60, move |m| {
        counter.fetch_add(heard.0.lock().unwrap().len(), Ordering::Relaxed);
        Ok(swing_at(m))
    });
    let outcome = Study::new(swing_by(model)).unwrap().run(&Options::default().with_observer(&*announcements)).unwrap();
    assert_eq!(outcome.linearization.held, Some(false));
    assert_eq!(outcome.linearize, Some(Linearize::None));
    assert!(!warns_of_linearity(&outcome), "{:?}", outcome.warnings);
    assert_relative_eq!(outcome.worst_case.utility, BEST_SWING, max_relative = 0.05);

    let [announced] = announcements.0.lock().unwrap()[..] else { panic!("there was not one announcement") };
    assert!((1024..=announced).contains(&later_runs.load(Ordering::Relaxed)));
    let asked = run(swing().with_linearize(Linearize::None));
    assert_eq!((asked.design, asked.worst_case.utility), (outcome.design, outcome.worst_case.utility));
    assert_eq!(asked.linearization.held, None);
}

#[test]
fn a_method_that_was_chosen_stays_with_a_warning_and_a_caveat() {
    let study =
        Study::new(swing().with_linearize(Linearize::Prior).with_keys("utility.samples = 128").unwrap()).unwrap();
    let outcome = study.run(&Options::default().with_proof(true)).unwrap();
    assert_eq!(outcome.linearization.held, Some(false));
    assert_eq!(outcome.linearize, Some(Linearize::Prior));
    assert!(warns_of_linearity(&outcome));
    assert!(outcome.optimality.unwrap().statement.contains("did not hold"));
}

#[test]
fn a_variance_says_that_only_the_information_gain_was_checked() {
    let outcome = run(swing().with_criterion(Criterion::Variance).with_keys("utility.samples = 128").unwrap());
    assert_eq!(outcome.criterion, Criterion::Variance);
    assert!(outcome.linearization.statement.contains("Only the information gain"));
}

#[test]
fn a_given_design_gets_its_true_gain_and_a_narrow_bracket() {
    let outcome = Study::new(swing()).unwrap().evaluate(&LATE, &Options::default().with_true_gain(true)).unwrap();
    assert_relative_eq!(outcome.worst_case.utility, LATE_GAIN, max_relative = 0.05);
    let truth = outcome.true_gain.unwrap();
    assert!(truth.upper - truth.lower < 0.07 * truth.upper);
    assert_relative_eq!(truth.lower, LATE_GAIN, max_relative = 0.05);
    assert!(truth.held == Some(false) && outcome.warnings.iter().any(|warning| warning.contains("true gain lies")));
}

#[test]
fn every_figure_from_runs_is_a_true_gain_at_the_worst_noise() {
    let study = Study::new(slopes().with_linearize(Linearize::None)).unwrap();
    let outcome = study.run(&Options::default().with_budget_curve(true)).unwrap();
    let gains = [3.0, 0.5, 2.0].map(gain_of_slope);
    let close = |found: f64, expected: f64| assert!((found - expected).abs() < 0.1, "{found} is not {expected}");
    assert_eq!(outcome.design, ["s0", "s2"]);
    assert!(outcome.worst_case.certified && outcome.worst_case.parameters.values().all(|&std| std == 1.0));
    close(outcome.worst_case.utility, gains[0] + gains[2]);
    close(outcome.sensors[0].loss, gains[0]);
    close(outcome.sensors[0].substitute_worst_case.unwrap(), gains[1] + gains[2]);
    close(outcome.budget_curve[0].worst_case, gains[0]);
    assert_eq!(outcome.worth.len(), 3);
    for (worth, gain) in outcome.worth.iter().zip(gains) {
        close(worth.utility, gain);
    }
    assert!(outcome.gap.is_none() && outcome.installed_utility == Some(0.0));
}

#[test]
fn a_design_from_runs_keeps_the_constraints() {
    let keys = "sensors = { costs = [5.0, 1.0, 1.0], max_cost = 2.0 }";
    assert_eq!(run(slopes().with_linearize(Linearize::None).with_keys(keys).unwrap()).design, ["s1", "s2"]);
    let keys = "sensors = { installed = ['s1'], excluded = ['s0'], budget = 1 }";
    assert_eq!(run(slopes().with_linearize(Linearize::None).with_keys(keys).unwrap()).design, ["s1", "s2"]);
}

#[test]
fn a_gain_beyond_the_runs_is_called_too_low() {
    let outcome = run(slopes().with_linearize(Linearize::None).with_noise_std(Interval::known(1e-4)));
    assert!(outcome.worst_case.utility < gain_of_slope(3e4) + gain_of_slope(2e4));
    assert!(outcome.warnings.iter().any(|warning| warning.contains("at least")), "{:?}", outcome.warnings);
}

#[test]
fn a_linear_model_passes_the_check_for_every_seed() {
    for seed in 0..20 {
        let outcome = run(slopes().with_seed(seed));
        assert_eq!(outcome.linearization.held, Some(true), "{}", outcome.linearization.statement);
    }
}

#[test]
fn runs_that_fail_are_drawn_again() {
    let model =
        FnModel::new(
            2,
            60,
            |m| if m[1] > -1.9 { Err(bayes::Error::unsolvable("too damped")) } else { Ok(swing_at(m)) },
        );
    let problem = swing_by(model).with_linearize(Linearize::None).with_keys("utility.samples = 128").unwrap();
    assert!(Study::new(problem.clone()).unwrap().run(&Options::default()).is_err());
    assert_eq!(run(problem.with_redraws(true)).design.len(), 4);
}

/// Two readings and the forecast `100 exp(m₀)`, whose slope at the mean gives it a standard deviation of 80.
fn exponentials(is_declared_linear: bool) -> Problem {
    let model = FnModel::new(2, 3, |m| Ok(vec![(-m[0]).exp(), (-m[0]).exp() + (-m[1]).exp(), 100.0 * m[0].exp()]));
    let prior = GaussianPrior::from_std(vec![0.0; 2], vec![0.8; 2]).unwrap();
    let problem = Problem::new(model.with_linear(is_declared_linear), prior).with_forecasts(["flow"]);
    problem.with_criterion(Criterion::Forecast).with_budget(1).with_noise_std(Interval::known(0.05))
}

#[test]
fn one_linearisation_is_at_the_mean_and_is_not_exact_for_a_bent_model() {
    for seed in 1..4 {
        for problem in [exponentials(true), exponentials(false).with_linearize(Linearize::Mean)] {
            let outcome = run(problem.with_seed(seed));
            assert_relative_eq!(outcome.forecasts["flow"].prior_std, 80.0, max_relative = 1e-6);
            assert!(outcome.samples == 1 && !outcome.exact && outcome.linearization.held.is_some());
        }
        assert!(warns_of_linearity(&run(exponentials(true).with_seed(seed))));
    }
}

#[test]
fn no_symmetry_hides_a_bend_and_a_plane_has_none() {
    let is_exact = |output: fn(f64) -> f64| {
        let model = FnModel::new(2, 2, move |m| Ok(vec![m[0] + m[1], output(m[0])])).with_linear(true);
        let prior = GaussianPrior::from_std(vec![0.0; 2], vec![1.0; 2]).unwrap();
        let problem = Problem::new(model, prior).with_derivative_check(false);
        run(problem.with_budget(1).with_noise_std(Interval::known(0.1))).exact
    };
    assert!(is_exact(|x| 1e6 - 3.0 * x));
    assert!(!is_exact(|x| x.powi(3)) && !is_exact(|x| x * x) && !is_exact(f64::abs));
}
