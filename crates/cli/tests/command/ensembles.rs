//! Runs of a simulator in place of its Jacobian.

use super::*;

fn of_runs(file: &str, forecast: &str, budget_and_noise: &str) -> String {
    format!("model = {{ kind = 'ensemble', file = '{file}' }}\nutility.forecasts = ['{forecast}']\n{budget_and_noise}")
}

fn of_the_paper(file: &str) -> Value {
    Folder::with(&of_runs(&reference(file).display().to_string(), "farm", "sensors.budget = 3\nnoise.std = 0.01"))
        .json("run . --prove")
}

fn small_runs() -> Folder {
    Folder::with_inputs(&of_runs("runs.csv", "flow", "sensors.budget = 2\nnoise.std = 0.1"))
}

#[test]
fn many_runs_hold_on_others_and_few_do_not() {
    let (many, few) = (of_the_paper("model.0.obs.csv"), of_the_paper("few.0.obs.csv"));
    for (result, prior, posterior) in [(&many, 0.2940599, 0.0534480), (&few, 0.3680995, 0.0502075)] {
        assert_eq!(names(&result["design"]), ["h8", "h17", "h37"]);
        assert_close(result, "/forecasts/farm/prior_std", prior, 1e-6);
        assert_close(result, "/forecasts/farm/posterior_std", posterior, 1e-6);
        assert!(number(result, "/forecasts/farm/held_out_std") > posterior);
        assert!(number(result, "/fresh_samples/utility") < utility(result));
    }
    assert_close(&many, "/forecasts/farm/held_out_std", 0.0549, 0.1);
    assert_eq!(many["warnings"], serde_json::json!([]));
    assert_mentions(&few["warnings"], "held-out runs");
}

#[test]
fn held_out_runs_expose_a_choice_among_pure_noise() {
    let mut rng = bayes::stream(1, 0);
    let mut run =
        || bayes::standard_normals(&mut rng, 201).iter().map(|value| format!("{value} ")).collect::<String>() + "\n";
    let folder = Folder::with(&of_runs("runs.txt", "f", "sensors.budget = 3\nnoise.std = 0.01"));
    folder.write("runs.txt", (0..40).map(|_| run()).collect::<String>());
    let result = folder.json("run .");
    assert!(utility(&result) > 0.3 && number(&result, "/fresh_samples/utility") < 0.0, "{result:#}");
}

#[test]
fn failed_runs_are_dropped_and_counted() {
    let folder = small_runs();
    let whole = folder.json("run .");
    assert_close(&whole, "/forecasts/flow/posterior_std", 0.11567951833487838, 1e-9);
    folder.edit("runs.csv", "flow\n", "flow\na,,,,,,\nb,1,2,nan,4,5,6\nc,1,2,3,4,5,-1e30\n");
    let result = folder.json("run .");
    assert_eq!((&result["forecasts"], &result["runs"]["failed"]), (&whole["forecasts"], &3.into()));
    assert_mentions(&result["warnings"], "failed, and were dropped");
}

#[test]
fn only_what_the_study_uses_can_fail_a_run() {
    let folder = small_runs();
    folder.edit("problem.toml", "sensors.budget = 2", "sensors = { budget = 2, excluded = ['w1'] }");
    let whole = folder.json("run .");
    folder.edit("runs.csv", "28.77899", "-1e30");
    assert_eq!(folder.json("run .")["forecasts"], whole["forecasts"]);
    folder.edit("runs.csv", "29.43562", "-999.99");
    let with_code = folder.json("run .");
    assert_mentions(&with_code["warnings"], "`w2` is -999.99 in a run");
    for (old, code) in [("-999.99", "-888"), ("-888", "1e20"), ("1e20", "NaN")] {
        folder.edit("runs.csv", old, code);
        let result = folder.json("run .");
        assert_eq!((&result["forecasts"], &result["runs"]), (&with_code["forecasts"], &with_code["runs"]));
        assert_ne!(result["runs"], whole["runs"]);
    }
    folder.write(
        "runs.csv",
        "a,failed_flag,b,flow\n1,0,2,1.5\n2,0,1,2.5\n3,0,5,3.5\n4,0,1,4.5\n9,1,9,0.5\n1,0,*****,2\n",
    );
    folder.edit("problem.toml", ", excluded = ['w1']", "");
    let result = folder.json("run .");
    assert_eq!((&result["candidates"], &result["runs"]["failed"]), (&2.into(), &2.into()));
}

#[test]
fn a_control_file_finds_its_ensemble() {
    let folder = small_runs();
    fs::rename(folder.path("model.pst"), folder.path("ies.pst")).unwrap();
    fs::copy(folder.path("runs.csv"), folder.path("ies.0.obs.csv")).unwrap();
    folder.edit("problem.toml", "sensors.budget = 2", "sensors = { budget = 2, installed = ['w1'] }");
    assert_eq!(folder.json("run ies.pst --budget 2")["forecasts"], folder.json("run .")["forecasts"]);
}

#[test]
fn runs_are_no_jacobian_and_take_no_prior() {
    let as_jacobian = "model = { kind = 'sensitivities', jacobians = ['runs.csv'] }\nprior.std = 1\nnoise.std = 1";
    assert_mentions(Folder::with_inputs(as_jacobian).refusal("check ."), "kind = \"ensemble\"");
    assert_mentions(
        Folder::with_inputs(&of_runs("runs.csv", "flow", "prior.std = 1")).refusal("check ."),
        "already hold the prior",
    );
}
