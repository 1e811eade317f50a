//! An own model's runs in a cache, and scenarios of its prior.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use study::bayes::{self, FnModel, GaussianPrior, Interval};
use study::{Options, Outcome, Problem, Study};
use tempfile::TempDir;

/// Counts the runs of the models that it makes, and has a cache for them.
struct Bench {
    runs: Arc<AtomicUsize>,
    cache: TempDir,
}

impl Bench {
    fn new() -> Self {
        Self { runs: Arc::default(), cache: tempfile::tempdir().unwrap() }
    }

    /// The `bend` does not show at the prior mean. One draw in fifteen fails.
    fn problem(&self, bend: f64) -> Problem {
        let runs = self.runs.clone();
        let model = FnModel::new(2, 4, move |m| {
            runs.fetch_add(1, Ordering::Relaxed);
            if m[0] > 1.5 {
                return Err(bayes::Error::unsolvable("no convergence"));
            }
            Ok(vec![m[0] + bend * m[1] * m[1], 2.0 * m[1], 0.3 * (m[0] + m[1]), 0.5 * m[0]])
        });
        let problem = Problem::new(model, prior([1.0, 1.0])).with_redraws(true).with_budget(2);
        problem.with_noise_std(Interval::new(0.4, 0.5)).with_keys("utility.samples = 40").unwrap()
    }

    fn options(&self) -> Options<'static> {
        Options::default().with_cache(self.cache.path())
    }

    fn run(&self, problem: Problem) -> Outcome {
        Study::new(problem).unwrap().run(&self.options()).unwrap()
    }

    /// Since the last time that it was asked.
    fn new_runs(&self) -> usize {
        self.runs.swap(0, Ordering::Relaxed)
    }
}

fn prior(std: [f64; 2]) -> GaussianPrior {
    GaussianPrior::from_std(vec![0.0; 2], std.to_vec()).unwrap()
}

fn uncached(problem: Problem) -> Outcome {
    Study::new(problem).unwrap().run(&Options::default()).unwrap()
}

fn has_warning(outcome: &Outcome, phrase: &str) -> bool {
    outcome.warnings.iter().any(|warning| warning.contains(phrase))
}

#[test]
fn another_question_repeats_only_the_witness() {
    let bench = Bench::new();
    let problem = bench.problem(0.02).with_fingerprint("first");
    bench.run(problem.clone());
    assert!(bench.new_runs() > 200);
    for changed in [problem.clone().with_budget(3), problem.clone().with_noise_std(Interval::new(0.6, 0.9))] {
        let kept = bench.run(changed.clone());
        assert_eq!(bench.new_runs(), 1);
        let fresh = uncached(changed);
        assert_eq!((kept.design, kept.worst_case.utility), (fresh.design, fresh.worst_case.utility));
        bench.new_runs();
    }
    Study::new(problem).unwrap().evaluate(&["s2"], &bench.options()).unwrap();
    assert_eq!(bench.new_runs(), 1);
}

#[test]
fn an_inversion_keeps_its_runs() {
    let bench = Bench::new();
    let study = Study::new(bench.problem(0.02).with_fingerprint("first")).unwrap();
    let data = [("s0".to_owned(), 0.5)];
    let first = study.invert(&data, &bench.options()).unwrap();
    bench.new_runs();
    assert_eq!(study.invert(&data, &bench.options()).unwrap().information_gain, first.information_gain);
    assert_eq!(bench.new_runs(), 1);
}

#[test]
fn a_changed_model_is_run_anew_and_the_old_runs_stay() {
    let bench = Bench::new();
    bench.run(bench.problem(0.02).with_fingerprint("same"));
    let changed = bench.run(bench.problem(0.05).with_fingerprint("same"));
    assert!(has_warning(&changed, "no longer repeats a stored run"));
    assert_eq!(changed.worst_case.utility, uncached(bench.problem(0.05)).worst_case.utility);
    bench.new_runs();
    bench.run(bench.problem(0.02).with_fingerprint("same"));
    assert_eq!(bench.new_runs(), 1);
    bench.run(bench.problem(0.02).with_fingerprint("another"));
    assert!(bench.new_runs() > 200);
}

#[test]
fn a_cache_without_a_fingerprint_is_warned_of() {
    let bench = Bench::new();
    assert!(has_warning(&bench.run(bench.problem(0.0)), "with_fingerprint"));
}

#[test]
fn a_design_is_judged_by_its_worst_prior() {
    let model = FnModel::new(2, 2, |m| Ok(m.to_vec())).with_linear(true);
    let problem = Problem::new(model, prior([2.0, 1.0])).with_budget(1).with_noise_std(Interval::new(0.2, 0.2));
    assert_eq!(uncached(problem.clone()).design, ["s0"]);
    let outcome = uncached(problem.with_prior_scenario("first is known", prior([0.1, 1.0])));
    assert_eq!(outcome.design, ["s1"]);
    assert_eq!(outcome.scenarios[1].name, "first is known");
    assert!((outcome.worst_case.utility - 26.0_f64.ln() / 2.0).abs() < 1e-8);
}

#[test]
fn a_fingerprint_is_refused_without_an_own_model() {
    let keys = "model = { kind = 'ensemble', file = 'runs.csv' }";
    let error = Study::new(Problem::default().with_keys(keys).unwrap().with_fingerprint("first")).unwrap_err();
    assert!(error.to_string().contains("with_fingerprint"), "{error}");
}
