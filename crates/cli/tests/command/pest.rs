//! A PEST folder as it is.

use super::*;

const PRIOR: &str = "name,std\nhk1,0.5\nhk2,0.5\nhk3,0.5\nrch,0.1\n";
/// The forecast's standard deviation with `w2` and `w3`.
const WITH_TWO: f64 = 0.1140966547;

fn by_keys(jacobian: &str, prior: &str, sensors: &str) -> Folder {
    let folder = Folder::with_inputs(&format!(
        "model = {{ kind = 'sensitivities', jacobians = ['{jacobian}'] }}\nprior = {{ {prior} }}\nsensors = {{ {sensors} }}\n\
         noise.std = 0.1\nutility = {{ criterion = 'forecast', forecasts = ['flow'] }}\n"
    ));
    folder.write("prior.csv", PRIOR);
    folder
}

#[track_caller]
fn assert_adds(result: &Value, added: &[&str], std: f64) {
    assert_eq!(names(&result["added"]), added);
    assert_close(result, "/forecasts/flow/posterior_std", std, 1e-9);
}

#[test]
fn a_control_file_is_a_whole_problem() {
    let folder = Folder::with_inputs("");
    let result = folder.json("run model.pst --budget 1 --out out");
    assert_adds(&result, &["w3"], 0.2749220449);
    assert_eq!((names(&result["installed"]), &result["criterion"]), (vec!["w1"], &"forecast".into()));
    assert_close(&result, "/forecasts/flow/prior_std", 0.6284902545, 1e-9);
    assert_close(&result, "/forecasts/flow/installed_std", 0.5970301116, 1e-9);
    assert_close(&result, "/installed_utility", 1.0 - (0.5970301116_f64 / 0.6284902545).powi(2), 1e-8);
    assert_mentions(&result["assumptions"], "the noise of 4 new readings is 0.1");
    for (index, std) in [0.378100, 0.274922, 0.462798, 0.460191].into_iter().enumerate() {
        assert_close(&result, &format!("/worth/{index}/forecasts/flow"), std, 2e-6);
    }
    let table = folder.read("out/worth.csv");
    assert!(table.starts_with("name,utility,forecasts.flow\nw2,") && table.lines().count() == 5, "{table}");
    assert_mentions(folder.read("out/report.html"), "What each candidate would add");
    assert_mentions(folder.succeed("run model.pst --budget 2 --budget-curve"), "0: 0.097608");
    assert_mentions(folder.refusal("run model.pst"), "--budget N");
    assert_adds(&folder.json("evaluate model.pst --sensors W3"), &["w3"], 0.2749220449);
}

#[test]
fn flags_choose_the_forecast_and_the_new_noise() {
    let folder = Folder::with_inputs("");
    let result = folder.json("run later.pst --budget 1 --forecast flow --std 1e3");
    assert_eq!(result["forecasts"].as_object().unwrap().keys().collect::<Vec<_>>(), ["flow"]);
    assert_eq!(result["candidates"], 5, "a forecast that is not judged is still no candidate");
    assert_mentions(folder.refusal("check later.pst"), "--std X");
    // The installed reading keeps its own noise.
    assert_close(
        &folder.json("run model.pst --budget 1 --std 1e3"),
        "/forecasts/flow/posterior_std",
        0.5970301116,
        1e-6,
    );
    assert_mentions(folder.refusal("check later.pst --forecast flw"), "did you mean `flow`?");
}

#[test]
fn forecasts_and_prior_information_are_never_candidates() {
    let later = by_keys("later.jcb", "file = 'prior.csv'", "budget = 1");
    assert_adds(&later.json("run ."), &["w3"], 0.31438273453185767);
    let regularised = by_keys("regularised.jcb", "file = 'prior.csv'", "budget = 2");
    regularised.edit("problem.toml", "'forecast'", "'information-gain'");
    assert_close(&regularised.json("run ."), "/worst_case/utility", 2.071344, 1e-6);
    assert_eq!(regularised.json("check regularised.pst --std 1")["candidates"], 5);
}

#[test]
fn a_matrix_without_names_is_in_the_control_files_order() {
    let folder = Folder::with_inputs("model = { control = 'model.pst', jacobians = ['j.txt'] }\nsensors.budget = 1");
    folder.edit("model.pst", "w2 1.0 0 head", "flow 1.0 0 forecast\nw2 1.0 0 head");
    folder.edit("model.pst", "w5 1.0 0 head\nflow 1.0 0 forecast", "w5 1.0 0 head");
    folder.write("j.txt", "1 0 0 0\n0 0 0 7\n0 1 0 0\n0 0 0 1\n0 0 1 0\n1 1 1 0\n");
    assert_adds(&folder.json("run ."), &["w3"], 0.7 / 2_f64.sqrt());
}

#[test]
fn new_readings_follow_a_noise_file_and_a_table_offers_no_forecast() {
    let folder = Folder::with_inputs("model.control = 'model.pst'\nsensors = { budget = 1, file = 's.csv' }");
    folder.write("s.csv", "obsnme,weight\nw1,10\nw2,0\nw3,0\nflow,0\n");
    assert_adds(&folder.json("run ."), &["w3"], 0.2749220449);
    folder.write("noise.unc", "START STANDARD_DEVIATION\nw1 0.7\nEND STANDARD_DEVIATION\n");
    folder.edit("model.pst", "++forecasts", "++obscov(noise.unc) ++forecasts");
    assert_mentions(&folder.json("check model.pst")["assumptions"], "the noise of 4 new readings is 0.7");
    folder.edit("problem.toml", "budget = 1", "installed = ['w2']");
    assert_mentions(&folder.json("check .")["assumptions"], "`installed` leaves out 1 reading");
}

#[test]
fn a_weighted_forecast_stays_a_reading() {
    let folder = Folder::with_inputs("");
    folder.edit("model.pst", "flow 1.0 0", "flow 1.0 2");
    let expected = (0.5970301116_f64.powi(-2) + 4.0).powf(-0.5);
    assert_close(&folder.json("run model.pst --budget 1"), "/forecasts/flow/installed_std", expected, 1e-9);
}

#[test]
fn every_layout_gives_the_same_answer() {
    for (jacobian, prior) in [("model.jco.3", "prior.csv"), ("dense.bin", "prior.csv"), ("model.jcb", "prior.unc")] {
        let folder = by_keys(jacobian, &format!("file = '{prior}'"), "budget = 2");
        fs::copy(folder.path("model.jcb"), folder.path("model.jco.3")).unwrap();
        assert_adds(&folder.json("run ."), &["w2", "w3"], WITH_TWO);
    }
    assert_adds(
        &by_keys("model.jcb", "covariance = 'prior.cov'", "budget = 2").json("run ."),
        &["w2", "w3"],
        0.1140915112,
    );
    let sequential = "model = { kind = 'sensitivities', jacobians = ['sequential.jco'] }\nprior.std = 1\nnoise.std = 1";
    assert_close(
        &Folder::with_inputs(sequential).json("run . --budget 1"),
        "/worst_case/utility",
        0.5 * 10_f64.ln(),
        1e-12,
    );
    assert_mentions(by_keys("cut.jcb", "std = 1", "budget = 1").refusal("run ."), "`to_coo`");
}

#[test]
fn version_2_with_its_tables_is_the_same_study() {
    let folder = Folder::with_inputs("");
    let control = "pcf version=2\n* control data keyword\nnoptmax -1\nforecasts flow\n* parameter data external\npar.csv\n\
                   * observation data external\nobs.txt sep=w missing_values=-999\n";
    folder.write("model.pst", control);
    let parameters = "parnme,partrans,parlbnd,parubnd,standard_deviation\nhk1,log,0.1,10,\nhk2,log,1,100,\nhk3,none,0,2,\nrch,log,1,2,0.1\n";
    folder.write("par.csv", parameters);
    let rows: String = ["w2", "w3", "w4", "w5", "flow"].map(|name| format!("{name} 1 0 head -999\n")).concat();
    folder.write("obs.txt", format!("obsnme obsval weight obgnme standard_deviation\nw1 1 77 head 0.1\n{rows}"));
    assert_adds(&folder.json("run model.pst --budget 1"), &["w3"], 0.2749220449);
}

#[test]
fn parameters_may_be_fixed_or_known() {
    let folder = by_keys("model.jcb", "file = 'prior.csv'", "budget = 2");
    folder.write("prior.csv", format!("{PRIOR}porosity,0.3\n"));
    let result = folder.json("run .");
    assert_adds(&result, &["w2", "w3"], WITH_TWO);
    assert_mentions(&result["warnings"], "porosity");
    folder.write("prior.csv", PRIOR.replace("rch,0.1", "rch,0"));
    assert_adds(&folder.json("run ."), &["w2", "w3"], 0.09494843718833941);
    folder.write("prior.csv", ",rch,hk1,HK2,hk3\nrch,0,0,0,0\nhk1,0,.25,0,0\nHK2,0,0,.25,0\nhk3,0,0,0,.25\n");
    folder.edit("problem.toml", "file =", "covariance =");
    assert_adds(&folder.json("run ."), &["w2", "w3"], 0.09494843718833941);
}

#[test]
fn a_prior_in_natural_logarithms_is_noticed() {
    let folder = by_keys("model.jcb", "file = 'prior.csv'", "budget = 2");
    folder.write("prior.csv", PRIOR.replace("0.5", "1.151").replace("0.1\n", "0.2303\n"));
    assert_mentions(&folder.json("check .")["warnings"], "natural logarithms");
}

#[test]
fn names_groups_and_wildcards_choose_in_any_case() {
    assert_adds(
        &by_keys("model.jcb", "file = 'prior.csv'", "budget = 1, installed = ['W1']").json("run ."),
        &["w3"],
        0.27492204492191985,
    );
    let folder = Folder::with_inputs(
        "model.control = 'model.pst'\nsensors = { budget = 2, installed = [], candidates = ['HEAD'] }",
    );
    assert_adds(&folder.json("run ."), &["w2", "w3"], WITH_TWO);
    folder.edit("problem.toml", "['HEAD']", "['w?'], excluded = ['*2', '*3']");
    assert_adds(&folder.json("run ."), &["w4", "w5"], 0.3386746739267026);
}

#[test]
fn joined_readings_are_one_well_with_a_place() {
    let folder = Folder::with_example("pest");
    let wells = folder.json("evaluate . --sensors w0107 --out out");
    let readings = folder.json("evaluate valley.pst --sensors w0107_wet,w0107_dry");
    assert_close(&wells, "/worst_case/utility", utility(&readings), 1e-12);
    assert_mentions(folder.read("out/design.csv"), "w0107,new,750,150");
    assert_mentions(folder.read("out/report.html"), "class=\"dot\"");
}

#[test]
fn an_exported_study_gives_the_same_numbers() {
    let correlated = Folder::with_inputs("");
    correlated.edit("model.pst", "++forecasts", "++parcov(prior.cov) ++forecasts");
    for (folder, control) in [
        (Folder::with_example("pest"), "valley.pst"),
        (Folder::with_inputs(""), "model.pst"),
        (correlated, "model.pst"),
    ] {
        folder.succeed(&format!("init --from {control} copy"));
        let [direct, copied] = [control, "copy"].map(|problem| folder.json(&format!("run {problem} --budget 2")));
        for field in ["design", "worst_case", "forecasts", "worth"] {
            assert_eq!(direct[field], copied[field], "{field} of {control}");
        }
        assert_mentions(folder.refusal(&format!("init --from {control} copy")), "already exists");
    }
}

#[test]
fn each_candidate_is_worth_what_evaluating_it_gives() {
    let scenario = "samples = 6\nrelative = true\nforecasts = [{ name = 'f', at = [0.3, 0.3] }]\n[[scenarios]]\nname = 'short'\nprior.correlation_length = 0.2";
    let correlated = small(&[("budget = 3", "budget = 1\ninstalled = ['s5']"), ("samples = 6", scenario)]);
    let independent = correlated.replace("correlation = \"exponential\"\nlength = { min = 0.05, max = 1.0 }", "");
    for folder in [Folder::with(&correlated), Folder::with(&independent)] {
        let result = folder.json("run .");
        assert_eq!(result["worth"].as_array().unwrap().len(), 11);
        for (index, name) in [(0, "s0"), (5, "s6")] {
            let alone = folder.json(&format!("evaluate . --sensors {name}"));
            assert_close(&result, &format!("/worth/{index}/utility"), utility(&alone), 1e-6);
            assert_close(
                &result,
                &format!("/worth/{index}/forecasts/f"),
                number(&alone, "/forecasts/f/posterior_std"),
                1e-4,
            );
        }
    }
}
