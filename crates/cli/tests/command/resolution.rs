//! The check of the time step and the mesh, against runs that state the finer step or mesh themselves.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use serde_json::json;

use super::*;

/// A linear problem, in which one sample is exact.
const PLUME: &str = "mesh = { size = [1.0, 1.0], cells = [8, 8] }
    model = { kind = 'transport', diffusivity = 0.01, velocity = [0.5, 0.2] }
    time = { end = 1.0, step = 0.125 }
    prior = { std = 1.0, correlation_length = 0.5 }
    sensors = { grid = [3, 3], times = [0.25, 0.5, 1.0], budget = 2 }
    noise = { std = { min = 0.01, max = 0.02 }, time_scale = 0.2 }
    utility = { criterion = 'information-gain', forecasts = [{ name = 'f', at = [0.8, 0.7], time = 1.0 }] }
    scenarios = [{ name = 'mixed', model.diffusivity = 0.02 }]
";

fn evaluated(problem: &str) -> Value {
    Folder::with(problem).json("evaluate . --sensors s4,s5")
}

fn change(stated: &Value, varied: &Value) -> f64 {
    (utility(varied) / utility(stated) - 1.0).abs()
}

#[test]
fn the_figures_are_what_half_the_step_and_one_refinement_change() {
    for criterion in ["information-gain", "variance", "forecast"] {
        let problem = PLUME.replace("information-gain", criterion);
        let stated = evaluated(&problem);
        let halved = evaluated(&problem.replace("0.125", "0.0625"));
        let refined = evaluated(&problem.replace("[8, 8]", "[8, 8], refine = 1"));
        assert_close(&stated, "/resolution/step", change(&stated, &halved), 1e-6);
        assert_close(&stated, "/resolution/mesh", change(&stated, &refined), 1e-6);
    }
}

#[test]
fn a_flows_figure_is_what_half_the_step_changes_on_the_same_fields() {
    let equal = [("growth = 1.2", ""), ("samples = 6", "samples = 4")];
    let stated = transient::pumped(&equal).json("evaluate . --sensors s1,s4");
    let halved = transient::pumped(&[equal[0], equal[1], ("step = 0.05", "step = 0.025")]);
    assert_close(&stated, "/resolution/step", change(&stated, &halved.json("evaluate . --sensors s1,s4")), 1e-4);
}

#[test]
fn the_figure_does_not_depend_on_the_route_or_the_threads() {
    let by_grams = Folder::with(SMALL).json("evaluate . --sensors s4,s5 --threads 1");
    assert_eq!(by_grams["resolution"]["step"], Value::Null);
    assert_eq!(
        Folder::with(SMALL).json("evaluate . --sensors s4,s5 --threads 3")["resolution"],
        by_grams["resolution"]
    );
    let matrix_free = evaluated(&small(&[("samples = 6", "samples = 2\nroute = 'matrix-free'")]));
    assert_close(&matrix_free, "/resolution/mesh", number(&by_grams, "/resolution/mesh"), 1e-3);
}

#[test]
fn a_large_change_gets_a_warning_with_its_cure() {
    let coarse = small(&[("[10, 10]", "[2, 2]\nrefine = 1")]);
    let warnings = &evaluated(&coarse)["warnings"];
    assert_mentions(warnings, "refining the mesh once changes the design's value by");
    assert_mentions(warnings, "set `refine = 2` under [mesh]");

    let growing = PLUME.replace("step = 0.125", "step = 0.25, growth = 1.44");
    let warnings = &evaluated(&growing)["warnings"];
    assert_mentions(warnings, "halving every time step changes the design's value by");
    assert_mentions(warnings, "or halve `step` and lower `growth` to 1.2");
}

#[test]
fn a_share_near_one_does_not_hide_a_change_in_what_remains() {
    let problem = PLUME.replace("information-gain", "forecast").replace("at = [0.8, 0.7]", "at = [0.85, 0.52]");
    let result =
        evaluated(&problem.replace("[8, 8]", "[5, 5]").replace("min = 0.01, max = 0.02", "min = 1e-4, max = 2e-4"));
    assert!(utility(&result) > 0.98 && number(&result, "/resolution/mesh") < 0.02, "{}", result["resolution"]);
    assert_mentions(&result["warnings"], "changes the standard deviation that the design leaves by");
}

#[test]
fn the_key_forces_or_forbids_the_check() {
    let untried = json!({ "step": null, "mesh": null });
    assert_eq!(evaluated(&format!("{PLUME}assess.resolution = false"))["resolution"], untried);

    let costly = small(&[("[10, 10]", "[140, 140]"), ("samples = 6", "samples = 1\n[assess]\nfresh_samples = 0")]);
    assert_eq!(evaluated(&costly)["resolution"], untried);
    assert!(number(&evaluated(&format!("{costly}resolution = true")), "/resolution/mesh") < 0.01);

    let files = Folder::with_example("jacobian");
    assert_eq!(files.json("run .")["warnings"], json!([]));
    files.edit("problem.toml", "[noise]", "[assess]\nresolution = true\n[noise]");
    let result = files.json("run .");
    assert_eq!(result["resolution"], untried);
    assert_mentions(&result["warnings"], "the resolution was not checked");
}

#[test]
fn a_check_that_cannot_be_made_does_not_fail_the_run() {
    let many_steps = PLUME.replace("0.125", "0.0000199").replace("[8, 8]", "[1, 1]");
    let result = evaluated(&format!("{many_steps}assess.resolution = true"));
    assert_eq!(result["resolution"]["step"], Value::Null);
    assert_mentions(&result["warnings"], "the effect of halving every time step was not checked");
}

#[test]
fn a_costly_check_is_cached_under_all_that_it_depends_on() {
    let folder = Folder::with(&small(&[("[10, 10]", "[32, 32]")]));
    let arguments = "evaluate . --sensors s4,s5 --out out";
    let first = folder.json(arguments);
    let count = entries(&folder).len();
    assert_eq!(timeless(folder.json(arguments)), timeless(first));
    assert_eq!(entries(&folder).len(), count);

    folder.edit("problem.toml", "max = 0.03", "max = 0.06");
    assert_eq!(folder.json(arguments)["resolution"], folder.json("evaluate . --sensors s4,s5")["resolution"]);
    assert_eq!(entries(&folder).len(), count + 1);
}

/// Cancels from the time that it is asked for the `limit`th time.
struct Impatient {
    asked: AtomicUsize,
    limit: usize,
    has_cancelled: AtomicBool,
}

impl study::Observer for Impatient {
    fn is_cancelled(&self) -> bool {
        let is_cancelled = self.asked.fetch_add(1, Ordering::Relaxed) >= self.limit;
        self.has_cancelled.fetch_or(is_cancelled, Ordering::Relaxed);
        is_cancelled
    }
}

#[test]
fn a_cancellation_during_the_check_ends_the_run() {
    let run = |problem: &str, limit: usize| {
        let folder = Folder::with(problem);
        let observer = Impatient { asked: AtomicUsize::new(0), limit, has_cancelled: AtomicBool::new(false) };
        let study = study::Study::load(folder.path("")).unwrap();
        let outcome = study.evaluate(&["s4"], &study::Options::default().with_observer(&observer));
        assert_eq!(matches!(outcome, Err(study::Error::Cancelled)), observer.has_cancelled.into_inner());
        observer.asked.into_inner()
    };
    let without = run(&format!("{PLUME}assess.resolution = false"), usize::MAX);
    let with = run(PLUME, usize::MAX);
    assert!(with > without);
    for limit in [without, without.midpoint(with), with - 1] {
        run(PLUME, limit);
    }
}

#[test]
fn every_built_in_example_is_resolved() {
    for example in ["paper", "two-sensors", "aquifer", "boreholes", "plume", "pumping", "reaction"] {
        let folder = Folder::with_example(example);
        let keys = folder.read("problem.toml");
        let keys = if keys.contains("[assess]") { keys } else { keys + "\n[assess]" };
        folder.write("problem.toml", keys.replace("[assess]", "[assess]\nresolution = true"));
        let result = folder.json("run .");
        assert!(number(&result, "/resolution/mesh") < 0.05, "{example}");
        assert!(!result["warnings"].to_string().contains(" changes the "), "{example}: {}", result["warnings"]);
    }
}
