//! The models in time, against FEniCS's values and with bad input.

use super::*;

fn expected(name: &str) -> Value {
    serde_json::from_str(&fs::read_to_string(reference(name)).unwrap()).unwrap()
}

/// A pumping test on a small square.
pub fn pumped(edits: &[(&str, &str)]) -> Folder {
    let model = "storage = 2.0\nwells = [{ at = [0.4, 0.5], schedule = [[0, -3], [0.25, 0]] }]\n[time]\nend = 0.5\nstep = 0.05\ngrowth = 1.2\n[prior]";
    let in_time = [("[prior]", model), ("[4, 3]", "[3, 2]\ntimes = [0.1, 0.25, 0.4]"), ("budget = 3", "budget = 2")];
    Folder::with(&small(&[&in_time, edits].concat()))
}

#[test]
fn the_plume_has_the_reference_values() {
    let (folder, expected) = (Folder::with_example("plume"), expected("plume.json"));
    let keys = folder.read("problem.toml");
    for criterion in ["information-gain", "variance"] {
        folder
            .write("problem.toml", format!("{keys}[utility]\ncriterion = '{criterion}'\n[assess]\nrandom_designs = 0"));
        let probe =
            folder.json(&format!("evaluate . --out out --sensors {}", names(&expected["probe_sensors"]).join(",")));
        assert_close(&probe, "/worst_case/utility", number(&expected[criterion], "/probe"), 1e-8);
        let best = folder.json("run . --out out --budget 3 --prove");
        assert_close(&best, "/worst_case/utility", number(&expected[criterion], "/best"), 1e-8);
        assert_eq!(best["design"], expected[criterion]["best_of_three"]);
        assert!(best["exact"] == true && best["samples"] == 1 && best["optimality"]["proven"] == true);
        assert_eq!(counts(&best), [1.0, 0.0]);
    }
    let page = folder.read("out/report.html");
    ["class=\"wind\"", "expected to read", "initial concentration"]
        .iter()
        .for_each(|part| assert_mentions(&page, part));
    assert_eq!(folder.read("out/state.pvd").matches("<DataSet").count(), 41);
    assert!(folder.path("out/state/state040.vtu").is_file());
}

#[test]
fn the_pumping_test_has_the_reference_values() {
    let (folder, expected) = (Folder::with_example("pumping"), expected("pumping.json"));
    let fit = folder.json("invert . --data heads.csv");
    for term in ["/prior_term", "/misfit_term"] {
        assert_close(&fit, term, number(&expected, term), 1e-5);
    }
    for part in ["value", "prior_std", "posterior_std"] {
        assert_close(
            &fit,
            &format!("/forecasts/leakage/{part}"),
            number(&expected["leakage"], &format!("/{part}")),
            1e-5,
        );
    }

    // Data with endless noise leave the model at the prior mean.
    folder.edit("problem.toml", "std = 0.05", "std = 1e12");
    let at_mean = folder.json("invert . --data heads.csv");
    for (head, theirs) in
        at_mean["fitted"].as_object().unwrap().values().zip(expected["heads_at_prior_mean"].as_array().unwrap())
    {
        assert_close(head, "", number(theirs, ""), 1e-11);
    }
    assert_close(&at_mean, "/forecasts/leakage/value", number(&expected, "/leakage_at_prior_mean"), 1e-9);
}

#[test]
fn all_that_serves_a_steady_model_serves_one_in_time() {
    let more = "samples = 3\nlinearize = 'map'\nforecasts = [{ name = 'out', boundary = 'bottom', time = 0.3 }]\n[[scenarios]]\nname = 'tight'\nmodel.storage = 0.5";
    for criterion in ["fixed-map", "information-gain", "variance", "forecast"] {
        let folder = pumped(&[
            ("samples = 6", &format!("criterion = '{criterion}'\n{more}")),
            ("[noise]", "min_distance = 0.3\n[noise]\ntime_scale = 0.1"),
        ]);
        let first = folder.json("run . --prove --out out --threads 1");
        assert_eq!(first["optimality"]["proven"], true, "{criterion}");
        assert_eq!(timeless(folder.json("run . --prove --threads 2")), timeless(first));
        assert_eq!(counts(&folder.json("run . --out out"))[1], 0.0);
        folder.edit("problem.toml", "step = 0.05", "step = 0.04");
        assert_eq!(counts(&folder.json("run . --out out"))[0], 0.0, "other steps make other samples");
    }
}

#[test]
fn data_may_come_at_any_time_of_the_run() {
    let (listed, unlisted) = (pumped(&[("0.25, 0.4]", "0.25, 0.4, 0.33]")]), pumped(&[]));
    let [listed, unlisted] = [&listed, &unlisted].map(|folder| {
        folder.write("data.csv", "name,time,value\ns1,0.1,0.2\ns1,0.33,0.25\n");
        folder.json("invert . --data data.csv")
    });
    assert_close(&unlisted, "/fitted/s1~10.33", number(&listed, "/fitted/s1~10.33"), 1e-9);
}

#[test]
fn a_slug_test_reads_the_field_and_a_river_leaks() {
    let folder = Folder::with(&small(&[
        ("grid = [4, 3]", "file = 's.csv'"),
        ("top = { value = 1.0 }", "top = { value = 1.0, conductance = 3.0 }"),
        ("samples = 6", "samples = 6\nforecasts = [{ name = 'river', boundary = 'TOP' }]"),
    ]));
    folder.write("s.csv", "name,x,y,type\nslug,0.5,0.5,field\nhead,0.5,0.25,head\n");
    folder.write("data.csv", "name,value\nslug,0\n");
    let fit = folder.json("invert . --data data.csv");
    assert_close(&fit, "/forecasts/river/value", 0.75, 1e-12);
    assert_close(&fit, "/predicted/head", 0.1875, 1e-12);
    // The reading is linear in the field, so every sample agrees.
    assert!(number(&folder.json("evaluate . --sensors slug"), "/worst_case/standard_error") < 1e-12);
}

#[test]
fn data_name_a_reading_by_its_type_and_likely_slips_get_a_warning() {
    let folder = pumped(&[("grid = [3, 2]", "file = 's.csv'"), ("[[0, -3], [0.25, 0]]", "[[86400, -3]]")]);
    folder.write("s.csv", "name,x,y,type\nw,0.5,0.5,field\nw,0.5,0.5,head\nW.,0.5,0.5,head\n");
    folder.edit("problem.toml", "correlation = \"exponential\"\nlength = { min = 0.05, max = 1.0 }", "");
    folder.edit("problem.toml", "storage", "boundary.all = { flux = 0, box = [[0, 0], [1, 1]] }\nstorage");
    folder.write("data.csv", "name,time,type,value\nw,0.1,field,1.5\nw,0.1,head,0.5\n");
    let fit = folder.json("invert . --data data.csv");
    assert_close(&fit, "/fitted/w~1field", 1.5, 0.01);
    for caution in ["starts at 86400, outside the run", "count as two sensors", "overlap"] {
        assert_mentions(&fit["warnings"], caution);
    }
}

#[test]
fn each_fault_gets_one_line() {
    let faults = [
        ("0.25, 0.4]", "0.25, 0.7]", "sensors.times: the time 0.7 is outside the run"),
        ("[[0, -3], [0.25, 0]]", "[[0.25, -3], [0, 0]]", "rising order"),
        ("storage = 2.0", "storage = -2.0", "model.storage: the storage is -2"),
        ("storage = 2.0", "", "the model is steady"),
        ("step = 0.05", "step = 0", "time.step"),
        ("growth = 1.2", "growth = 0.5", "time.growth"),
        ("times = [0.1, 0.25, 0.4]", "", "has no time"),
        ("samples = 6", "forecasts = [{ name = 'f', at = [0.5, 0.5], time = 2 }]", "`f`: the time 2 is outside"),
        ("samples = 6", "forecasts = [{ name = 'f', boundary = 'left', time = 0.1 }]", "fixed or a leaky"),
    ];
    for (old, new, cause) in faults {
        let message = pumped(&[(old, new)]).refusal("check .");
        assert!(message.lines().count() == 1 && message.contains(cause), "{message}");
    }
    let plume = Folder::with_example("plume");
    plume.write("wind.csv", plume.read("wind.csv").trim_end().rsplit_once('\n').unwrap().0);
    let message = plume.refusal("check .");
    assert!(message.lines().count() == 1 && message.contains("wind.csv: has no row for the vertex at"), "{message}");
}
