//! Design after data, over ranges, after failures and in reverse, against answers by brute force.

use super::*;

/// A folder with one of the problems in `tests/data/questions`, and its answers.
fn question(name: &str) -> (Folder, Value) {
    let folder = Folder::new();
    folder.copy_files_of(&reference("questions").join(name), "");
    let answers = serde_json::from_str(&folder.read("values.json")).unwrap();
    (folder, answers)
}

/// Writes `asked.toml`, which is the file `name` with some text replaced.
fn ask(folder: &Folder, name: &str, edits: &[(&str, &str)]) {
    folder.write("asked.toml", folder.read(name));
    for (old, new) in edits {
        folder.edit("asked.toml", old, new);
    }
}

fn added_gain(result: &Value) -> f64 {
    utility(result) - number(result, "/installed_utility")
}

#[test]
fn after_data_the_design_is_that_of_the_exact_posterior() {
    let (folder, answers) = question("after-data");
    let result = folder.json("run . --data data.csv");
    assert_eq!(result["added"], answers["acceptable"][0]);
    assert_eq!(result["linearize"], "posterior");
    approx::assert_relative_eq!(
        added_gain(&result),
        number(&answers, "/best/posterior/added_gain"),
        max_relative = 0.08
    );
    assert_eq!(folder.json("run .")["added"], answers["best"]["prior"]["design"]);
}

#[test]
fn after_data_the_mean_is_the_map_point() {
    let (folder, answers) = question("after-data");
    ask(&folder, "problem.toml", &[("[noise]", "[utility]\nlinearize = \"mean\"\n[noise]")]);
    for pair in ["s0 s1", "s12 s15", "s7 s8"] {
        let result = folder.json(&format!("evaluate asked.toml --data data.csv --sensors {}", pair.replace(' ', ",")));
        let expected = number(&answers["added_gain"][pair], "/map");
        approx::assert_relative_eq!(added_gain(&result), expected, max_relative = 1e-6);
    }
}

#[test]
fn measured_sensors_count_as_installed_and_their_samples_are_cached_apart() {
    let folder = Folder::with(&small(&[("budget = 3", "budget = 1")]));
    folder.write("data.csv", "name,value\ns1,0.3\ns6,0.45\n");
    let first = folder.json("run . --data data.csv --out out --threads 1");
    assert_eq!((names(&first["installed"]), counts(&first)), (vec!["s1", "s6"], [0.0, 6.0]));
    let again = folder.json("run . --data data.csv --out out --threads 2");
    assert_eq!(counts(&again), [6.0, 0.0]);
    assert_eq!(timeless(first), timeless(again));
    folder.write("data.csv", "name,value\ns1,0.31\ns6,0.45\n");
    assert_eq!(counts(&folder.json("run . --data data.csv --out out")), [0.0, 6.0]);
}

#[test]
fn data_that_the_model_cannot_fit_get_a_warning() {
    let folder = Folder::with(&small(&[("budget = 3", "budget = 1"), ("samples = 6", "samples = 2")]));
    folder.write("data.csv", "name,value\ns1,30\ns6,45\n");
    assert_mentions(&folder.json("run . --data data.csv")["warnings"], "the model cannot fit the data");
}

#[test]
fn data_change_nothing_in_a_linear_model() {
    let (folder, _) = question("ranges");
    ask(&folder, "plume.toml", &[("budget = 3", "budget = 2\ninstalled = [\"s5\"]")]);
    folder.write("data.csv", "name,time,value\ns5,0.4,0.1\ns5,0.8,0.15\ns5,1.2,0.05\n");
    let before = folder.json("run asked.toml");
    let after = folder.json("run asked.toml --data data.csv");
    assert_eq!(after["design"], before["design"]);
    assert_close(&after, "/worst_case/utility", utility(&before), 1e-9);
}

#[test]
fn the_worst_case_over_a_range_is_found_to_half_a_percent() {
    let (folder, answers) = question("ranges");
    let wind = "{ speed = 0.3, direction = { min = -45, max = 115 } }";
    let cases = [
        ("wind_direction", "model.velocity.direction", "[0.24574561328669753, 0.1720729309053138]", wind),
        ("correlation_length", "prior.correlation_length", "length = 0.4", "length = { min = 0.1, max = 1.6 }"),
        ("prior_std", "prior.std", "std = 0.2", "std = { min = 0.05, max = 0.8 }"),
    ];
    for (name, key, old, new) in cases {
        for (acceptable, keys) in
            [("acceptable", "[noise]"), ("acceptable_relative", "[utility]\nrelative = true\n[noise]")]
        {
            ask(&folder, "plume.toml", &[(old, new), ("[noise]", keys)]);
            let result = folder.json("run asked.toml");
            let mut designs = answers[name][acceptable].as_array().unwrap().iter();
            let found = designs.find(|each| each["design"] == result["design"]);
            let found = found.unwrap_or_else(|| panic!("{name}, {acceptable}: {}", result["design"]));
            assert_close(&result, "/worst_case/utility", number(found, "/value"), 0.005);
            assert!(result["worst_case"]["parameters"][key].is_number());
            assert_eq!(result["worst_case"]["certified"], false);
        }
    }
}

#[test]
fn the_design_survives_its_worst_failures() {
    let (folder, answers) = question("failure");
    for criterion in ["information-gain", "forecast"] {
        for (failures, kind, reliable) in [(1, "new", "['w15']"), (2, "new", "['w15']"), (2, "new_or_installed", "[]")]
        {
            let keys = format!("[sensors]\nfailures = {failures}\nreliable = {reliable}");
            ask(&folder, "problem.toml", &[("[sensors]", &keys), ("\"forecast\"", &format!("'{criterion}'"))]);
            let result = folder.json("run asked.toml --prove");
            let answer = &answers[criterion][format!("any_{failures}_{kind}")];
            assert_close(&result, "/worst_case/utility", number(answer, "/value"), 1e-6);
            assert_eq!(result["optimality"]["proven"], true);
            assert_eq!(names(&result["worst_case"]["failed"]).len(), failures);
            if answer["runner_up"]["value"] != answer["value"] {
                assert_eq!((&result["added"], &result["worst_case"]["failed"]), (&answer["design"], &answer["failed"]));
                assert_close(&result, "/intact_utility", number(answer, "/intact"), 1e-6);
            }
        }
    }
}

#[test]
fn failures_and_the_noise_are_worst_together() {
    let (folder, answers) = question("failure");
    for criterion in ["information-gain", "forecast"] {
        let keys = "[sensors]\nfailures = 1\nreliable = ['w15']";
        ask(&folder, "correlated.toml", &[("[sensors]", keys), ("\"forecast\"", &format!("'{criterion}'"))]);
        let result = folder.json("run asked.toml");
        let answer = &answers[criterion]["correlated_any_1_new"];
        assert_eq!((&result["added"], &result["worst_case"]["failed"]), (&answer["design"], &answer["failed"]));
        assert_close(&result, "/worst_case/utility", number(answer, "/value"), 1e-6);
    }
}

#[test]
fn the_sensors_that_are_missed_least_are_dropped() {
    let (folder, answers) = question("reverse");
    for (case, answer) in answers["drop"].as_object().unwrap() {
        let (criterion, count) = case.split_once(", ").unwrap();
        ask(&folder, "network.toml", &[("\"forecast\"", &format!("'{criterion}'"))]);
        let result = folder.json(&format!("run asked.toml --drop {count}"));
        assert_eq!(result["dropped"], answer["dropped"], "{case}");
        assert_eq!(names(&result["design"]).len() + names(&result["dropped"]).len(), 16);
        assert_close(&result, "/worst_case/utility", number(answer, "/value"), 1e-6);
        assert_close(&result, "/forecasts/farm/posterior_std", number(answer, "/std/farm"), 1e-6);
        assert_close(&result, "/forecasts/farm/installed_std", number(&answers, "/all_on/std/farm"), 1e-6);
    }
    assert_mentions(folder.refusal("run network.toml --drop 17"), "16");
}

fn target_flags(answer: &Value) -> String {
    let targets = answer["targets"].as_object().unwrap();
    targets.iter().map(|(name, std)| format!(" --target {name}={std}")).collect()
}

#[test]
fn targets_are_met_at_the_least_cost() {
    let (folder, answers) = question("reverse");
    for case in ["farm_only", "both", "both_swapped", "thin_the_network"] {
        let answer = &answers["cheapest"][case];
        let result = folder.json(&format!("run empty.toml --prove{}", target_flags(answer)));
        assert_eq!(number(&result, "/cost"), number(answer, "/least"), "{case}");
        assert_eq!(result["design"], answer["designs"][0]["design"]);
        assert_eq!(result["optimality"]["proven"], true);
        assert_close(&result, "/targets/farm/worst_std", number(answer, "/designs/0/std/farm"), 1e-6);
        assert_close(&result, "/targets/farm/installed_std", number(&result, "/forecasts/farm/prior_std"), 1e-9);
    }
}

#[test]
fn without_costs_the_fewest_sensors_meet_the_targets() {
    let (folder, answers) = question("reverse");
    let table = folder.read("sensors.csv");
    let without_costs: Vec<&str> = table.lines().map(|line| line.rsplit_once(',').unwrap().0).collect();
    folder.write("sensors.csv", without_costs.join("\n"));
    let answer = &answers["cheapest"]["fewest_sensors"];
    let result = folder.json(&format!("run empty.toml{}", target_flags(answer)));
    assert!(answer["designs"].as_array().unwrap().iter().any(|each| each["design"] == result["design"]));
}

#[test]
fn a_target_out_of_reach_is_refused_with_the_best_that_can_be_had() {
    let (folder, answers) = question("reverse");
    let message = folder.refusal(&format!("run empty.toml{}", target_flags(&answers["cheapest"]["out_of_reach"])));
    assert_mentions(&message, "farm");
    assert_mentions(&message, "0.03122");
}

#[test]
fn each_parameter_and_each_group_gets_its_closed_form() {
    let keys = "model = { kind = 'sensitivities', jacobians = ['j.csv'] }\nprior.file = 'prior.csv'\nnoise.std = 1.0\n\
                sensors = { installed = ['a'], budget = 1 }\nutility.forecasts = ['sum']";
    let folder = Folder::with(keys);
    folder.write("j.csv", "name,k,r\na,1,0\nb,0,1\nc,0,0.1\nsum,1,1\n");
    folder.write("prior.csv", "name,std,group\nk,1,rock\nr,2,rain\n");
    let result = folder.json("run . --out out");
    // A reading of one parameter with variance v, under unit noise, leaves v / (1 + v).
    let expected = [
        ("/parameters/0/installed_std", 0.5),
        ("/parameters/0/posterior_std", 0.5),
        ("/parameters/1/prior_std", 4.0),
        ("/parameters/1/installed_std", 4.0),
        ("/parameters/1/posterior_std", 0.8),
        ("/forecasts/sum/if_known/rock", 0.8),
        ("/forecasts/sum/if_known/rain", 0.5),
        ("/sensors/0/forecasts/sum", 1.8),
        ("/sensors/1/forecasts/sum", 4.5),
    ];
    for (path, variance) in expected {
        assert_close(&result, path, f64::sqrt(variance), 1e-12);
    }
    assert!(folder.read("out/parameters.csv").starts_with("name,prior_std,installed_std,posterior_std\nk,1.0,0.7071"));
}

#[test]
fn questions_that_cannot_go_together_say_why() {
    let (folder, _) = question("reverse");
    assert_mentions(folder.refusal("run network.toml --drop 2 --target farm=0.1"), "drop");
    assert_mentions(folder.refusal("run empty.toml --target lake=0.1"), "lake");
    assert_mentions(folder.refusal("run empty.toml --drop 1"), "installed");
}
