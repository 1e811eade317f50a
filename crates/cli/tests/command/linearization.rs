//! The checks that every run makes, as the command shows them.

use super::*;

const INDEPENDENT: (&str, &str) = ("correlation = \"exponential\"\nlength = { min = 0.05, max = 1.0 }", "");

pub fn from_runs() -> String {
    small(&[("samples = 6", "samples = 128\nlinearize = \"none\"\n[assess]\nfresh_samples = 256")])
}

/// The runs of two unknowns in which `wide` varies most, but jumps between just two values and so tells at most one bit.
fn jumping_runs(count: usize) -> String {
    let mut text = String::from("wide,smooth\n");
    for run in 0..count {
        // Multiples of the golden ratio fill the interval evenly.
        let uniform = (run as f64 * 0.618_033_988_75).fract() - 0.5;
        text += &format!("{},{}\n", if run % 2 == 0 { 50 } else { -50 }, 20.0 * uniform);
    }
    text
}

#[test]
fn runs_are_cached_and_give_one_result_on_any_number_of_threads() {
    let folder = Folder::with(&from_runs());
    let first = folder.json("run . --out out --threads 1");
    assert_eq!(counts(&first), [0.0, 384.0]);
    let again = folder.json("run . --out out --threads 3");
    assert_eq!(counts(&again), [384.0, 0.0]);
    assert_eq!(timeless(first), timeless(again));
    assert_mentions(folder.read("out/report.html"), "Linearisation: not used");
}

#[test]
fn runs_and_linearisations_agree_on_a_mild_model_with_relative_scenarios() {
    let scenario = "relative = true\n[[scenarios]]\nname = \"narrow\"\nprior.std = 0.2";
    let mild = |keys: &str| {
        let problem =
            small(&[INDEPENDENT, ("std = 1.0", "std = 0.4"), ("samples = 6", &format!("{keys}\n{scenario}"))]);
        Folder::with(&problem).json("evaluate . --sensors s4,s5,s6")
    };
    let linearized = mild("samples = 256");
    let by_runs = mild("linearize = \"none\"");
    assert_eq!(linearized["linearization"]["held"], true);
    for path in ["/scenarios/0/utility", "/scenarios/1/utility", "/worst_case/utility"] {
        assert_close(&by_runs, path, number(&linearized, path), 0.1);
    }
}

#[test]
fn an_ensembles_gain_is_called_an_upper_bound_and_its_runs_can_do_better() {
    let problem = "model = { kind = 'ensemble', file = 'runs.csv' }\nsensors.budget = 1\nnoise.std = 1.0\n";
    let folder = Folder::with(problem);
    folder.write("runs.csv", jumping_runs(400));
    let gaussian = folder.json("run .");
    assert!(names(&gaussian["design"]) == ["wide"] && gaussian["linearization"]["held"] == false);
    assert_mentions(&gaussian["warnings"], "upper bound");
    let summary = folder.succeed("run . --out out");
    assert_mentions(&summary, "an upper bound");
    assert!(!summary.contains("proven best") && !folder.read("out/report.html").contains("Proven best"));

    folder.write("problem.toml", format!("{problem}utility.linearize = 'none'"));
    assert_eq!(names(&folder.json("run .")["design"]), ["smooth"]);
    assert_close(&folder.json("evaluate . --sensors wide"), "/worst_case/utility", 2_f64.ln(), 0.03);
}

#[test]
fn what_runs_alone_cannot_give_is_refused() {
    let refusal =
        |keys: &str| Folder::with(&small(&[("samples = 6", &format!("linearize = 'none'\n{keys}"))])).refusal("run .");
    assert_mentions(refusal("criterion = 'variance'"), "only the information gain");
    assert_mentions(refusal("samples = 6"), "give from 16");
    assert_mentions(refusal("route = 'matrix-free'"), "utility.route");
    let folder = Folder::with_example("jacobian");
    assert!(folder.json("run .")["linearization"]["held"].is_null());
    folder.edit("problem.toml", "[utility]", "[utility]\nlinearize = 'none'");
    assert_mentions(folder.refusal("run ."), "needs runs of the model");
}

#[test]
fn the_linearisation_at_the_mean_has_its_own_cache_and_no_seed() {
    let folder = Folder::with(&small(&[("samples = 6", "samples = 1")]));
    let at_draw = folder.json("run . --out out");
    folder.edit("problem.toml", "samples = 1", "linearize = 'mean'");
    let at_mean = folder.json("run . --out out");
    assert_eq!(counts(&at_mean), [0.0, 1.0]);
    assert!(utility(&at_mean) != utility(&at_draw) && at_mean["linearization"]["held"].is_boolean());
    assert_close(&folder.json("run . --seed 9"), "/worst_case/utility", utility(&at_mean), 1e-6);
}

#[test]
fn samples_stored_without_their_readings_get_the_same_check() {
    let folder = Folder::new();
    folder.copy_files_of(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored/v1-flow"), "");
    let stored = folder.json("run . --out out");
    assert!(number(&stored, "/ensemble/computed") == 0.0 && stored["linearization"]["held"].is_boolean());
    assert_eq!(stored["linearization"], folder.json("run .")["linearization"]);
}

#[test]
fn few_designs_are_covered_unasked_and_many_are_not() {
    let folder = Folder::with_example("pumping");
    let unasked = folder.json("run .");
    assert!(unasked["optimality"]["proven"] == true && number(&unasked, "/gap/relative") == 0.0);
    assert_eq!(unasked["optimality"]["covered"], 165.0);

    let many = small(&[INDEPENDENT, ("[4, 3]", "[7, 7]"), ("budget = 3", "budget = 8")]);
    assert!(Folder::with(&many).json("run .")["optimality"].is_null());
}

#[test]
fn a_forecasts_deviations_all_come_from_the_worst_scenario() {
    for noise in ["std = 1.0", "std = 1.0, correlation = 'constant', rho = { min = 0.0, max = 0.5 }"] {
        let folder = Folder::with(&format!(
            "model = {{ kind = 'sensitivities', jacobians = ['jacobian.csv'] }}\nprior.std = 3.0\nsensors.budget = 1\n\
             noise = {{ {noise} }}\nutility = {{ criterion = 'forecast', forecasts = ['flow'] }}\n\
             [[scenarios]]\nname = 'narrow'\nprior.std = 1.0"
        ));
        folder.write("jacobian.csv", "name,a,b\nnear,1,0\nfar,0,1\nflow,1,0\n");
        let result = folder.json("run .");
        assert_eq!(result["worst_case"]["scenario"], "narrow");
        assert_close(&result, "/forecasts/flow/prior_std", 1.0, 1e-12);
        assert_close(&result, "/forecasts/flow/installed_std", 1.0, 1e-12);
        assert_close(&result, "/forecasts/flow/posterior_std", 0.5_f64.sqrt(), 1e-12);
        assert_close(&result, "/worth/1/forecasts/flow", 1.0, 1e-12);
    }
}
