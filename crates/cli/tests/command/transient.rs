//! The models in time, against FEniCS's values and with bad input.

use super::*;

fn expected(name: &str) -> Value {
    serde_json::from_str(&fs::read_to_string(reference(name)).unwrap()).unwrap()
}

/// An example under backward Euler, by which the reference values were computed.
fn under_euler(example: &str) -> Folder {
    let folder = Folder::with_example(example);
    folder.edit("problem.toml", "scheme = \"second-order\"", "");
    folder
}

/// A pumping test on a small square.
pub fn pumped(edits: &[(&str, &str)]) -> Folder {
    let model = "storage = 2.0\nwells = [{ at = [0.4, 0.5], schedule = [[0, -3], [0.25, 0]] }]\n[time]\nend = 0.5\nstep = 0.05\ngrowth = 1.2\n[prior]";
    let in_time = [("[prior]", model), ("[4, 3]", "[3, 2]\ntimes = [0.1, 0.25, 0.4]"), ("budget = 3", "budget = 2")];
    Folder::with(&small(&[&in_time, edits].concat()))
}

#[test]
fn the_plume_has_the_reference_values() {
    let (folder, expected) = (under_euler("plume"), expected("plume.json"));
    let keys = folder.read("problem.toml");
    for criterion in ["information-gain", "variance"] {
        folder.write(
            "problem.toml",
            format!("{keys}[utility]\ncriterion = '{criterion}'\n[assess]\nrandom_designs = 0\nresolution = false"),
        );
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
    let (folder, expected) = (under_euler("pumping"), expected("pumping.json"));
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
        ("growth = 1.2", "scheme = 'second order'", "did you mean `second-order`?"),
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

/// The model at the prior mean, from an inversion whose one reading, at `time`, tells nothing.
fn at_prior_mean(problem: &str, time: f64) -> Value {
    let folder = Folder::with(&format!("noise.std = 1e9\n{problem}"));
    folder.write("data.csv", format!("name,time,value\ns0,{time},0\n"));
    folder.json("invert . --data data.csv")
}

/// The exponential integral `E₁`, by its series.
fn well_function(u: f64) -> f64 {
    let mut sum = -0.577_215_664_901_532_9 - u.ln();
    let mut power = -1.0;
    for k in (1..60).map(f64::from) {
        power *= -u / k;
        sum += power / k;
    }
    sum
}

#[test]
fn growing_steps_follow_a_recovery() {
    // The aquifer is wide enough for Theis's solution, and the sensor is three cells from the well.
    let theis = |time: f64| -well_function(30.0 * 30.0 / (4.0 * time)) / (4.0 * std::f64::consts::PI);
    for (scheme, tolerance) in [("euler", 0.05), ("second-order", 0.02)] {
        let problem = format!(
            "mesh = {{ size = [600.0, 600.0], cells = [60, 60] }}
            time = {{ end = 12000.0, step = 5.0, growth = 1.2, scheme = '{scheme}' }}
            prior = {{ std = 1e-6, correlation_length = 300.0 }}
            sensors = {{ points = [[330.0, 300.0]], times = [8000.0, 8600.0, 9500.0] }}
            model.kind = 'diffusion'
            model.storage = 1.0
            model.boundary.outline.value = 0.0
            model.wells = [{{ at = [300.0, 300.0], schedule = [[0.0, -1.0], [8000.0, 0.0]] }}]"
        );
        let fit = at_prior_mean(&problem, 8000.0);
        for time in [8600.0, 9500.0] {
            assert_close(&fit, &format!("/predicted/s0~1{time}"), theis(time) - theis(time - 8000.0), tolerance);
        }
        assert_eq!(fit["warnings"], serde_json::json!([]));
    }
}

#[test]
fn steps_restart_only_where_a_reading_needs_it() {
    let steps = |times: &str| {
        let folder = pumped(&[("step = 0.05", "step = 0.01"), ("[0.1, 0.25, 0.4]", times)]);
        let overview = folder.succeed("check .");
        let before = overview.split(" steps;").next().unwrap();
        before.rsplit(|letter: char| !letter.is_ascii_digit()).next().unwrap().parse::<usize>().unwrap()
    };
    // Steps that grow by a fifth from 0.01 need 10 to reach 0.25, and 14 to reach 0.5.
    assert_eq!([steps("[0.1, 0.25]"), steps("[0.1, 0.3]")], [14 + 1, 10 + 10]);
}

#[test]
fn a_reading_early_in_the_first_step_after_a_change_gets_a_warning() {
    let folder = pumped(&[("growth = 1.2", ""), ("step = 0.05", "step = 0.25"), ("[0.1, 0.25, 0.4]", "[0.3]")]);
    assert_mentions(&folder.json("check .")["warnings"], "early in the first step after the change at 0.25");
}

#[test]
fn a_head_does_not_rise_beside_a_pumping_well() {
    let drivers = [
        "model.wells = [{ at = [200.0, 200.0], schedule = [[0.0, -0.01]] }]\nmodel.boundary.outline.value = 0.0",
        "model.wells = [{ at = [200.0, 200.0], rate = -0.01 }]\nmodel.initial = 0.0",
        "model.boundary.right.value = -0.1\nmodel.initial = 0.0",
    ];
    for (driver, x) in drivers.iter().zip([225.0, 225.0, 375.0]) {
        let problem = format!(
            "mesh = {{ size = [400.0, 400.0], cells = [16, 16] }}
            time = {{ end = 1800.0, step = 60.0 }}
            prior = {{ mean = -6.907755, std = 0.3, correlation_length = 200.0 }}
            sensors = {{ points = [[{x:?}, 200.0]], times = [0.0, 600.0, 1800.0] }}
            model.kind = 'diffusion'
            model.storage = 0.1
            {driver}"
        );
        let fit = at_prior_mean(&problem, 0.0);
        for time in [600, 1800] {
            let head = number(&fit, &format!("/predicted/s0~1{time}"));
            assert!((-0.005..0.0).contains(&head), "{head} with {driver}");
        }
        assert_mentions(&fit["warnings"], "before the mesh can resolve it");
    }
}

#[test]
fn a_boundarys_flow_counts_the_wind() {
    let problem = "mesh = { size = [1.0, 0.1], cells = [50, 5] }
        model = { kind = 'transport', diffusivity = 0.01, velocity = [1.0, 0.0], boundary.left.value = 1.0 }
        time = { end = 3.0, step = 0.01, scheme = 'second-order' }
        prior = { std = 1e-6, correlation_length = 0.3 }
        sensors = { points = [[0.5, 0.05]], times = [0.5] }
        utility.forecasts = [{ name = 'in', boundary = 'left', time = 0.4 }, { name = 'out', boundary = 'right', time = 3 }]";
    let fit = at_prior_mean(problem, 0.5);
    assert_close(&fit, "/forecasts/in/value", 0.1, 1e-4);
    assert_close(&fit, "/forecasts/out/value", -0.1, 1e-4);
    let along_the_wind = Folder::with(&format!("noise.std = 1\n{}", problem.replace("'right'", "'top'")));
    assert_mentions(along_the_wind.refusal("check ."), "the flow through `top` is known");
}

#[test]
fn an_open_inflow_keeps_the_boundarys_own_spread() {
    let folder = Folder::with(
        "mesh = { size = [1.0, 1.0], cells = [24, 24] }
        model = { kind = 'transport', diffusivity = 0.0, velocity = [1.0, 0.0] }
        time = { end = 4.0, step = 0.02 }
        prior = { std = 1.0, correlation_length = 0.3 }
        sensors = { grid = [3, 3], times = [0.5, 4.0], budget = 2 }
        noise.std = 0.1
        assess.resolution = false
        utility.forecasts = [{ name = 'later', at = [0.5, 0.5], time = 4 }, { name = 'source', at = [0, 0.5], time = 0 }]",
    );
    let result = folder.json("run .");
    assert_close(&result, "/forecasts/later/prior_std", number(&result, "/forecasts/source/prior_std"), 1e-3);
    assert_mentions(&result["assumptions"], "the wind enters through a boundary that has no `value`");
}

#[test]
fn the_second_order_scheme_does_not_smear_a_plume() {
    let folder = Folder::with(
        "mesh = { size = [400.0, 100.0], cells = [60, 15], refine = 1 }
        model = { kind = 'transport', diffusivity = 0.1, velocity = [1.0, 0.0], boundary.left.value = 0.0 }
        time = { end = 200.0, step = 5.0 }
        prior = { std = 1.0, correlation_length = 60.0 }
        sensors = { points = [[140, 50]], times = [20.0], budget = 1 }
        noise.std = 0.05
        assess.resolution = false
        utility.forecasts = [{ name = 'well', at = [320.0, 50.0], time = 200.0 }]",
    );
    assert_mentions(&folder.json("run .")["warnings"], "numerical diffusivity of about 2.5");
    folder.edit("problem.toml", "step = 5.0", "step = 5.0, scheme = 'second-order'");
    let result = folder.json("run .");
    // A Matérn field that diffusion has smoothed has this variance. The mesh's edges are too near for more digits.
    let smoothing: f64 = 2.0 * 0.1 * 200.0 * 8.0 / (60.0 * 60.0);
    let variance = 1.0 - smoothing * smoothing.exp() * well_function(smoothing);
    assert_close(&result, "/forecasts/well/prior_std", variance.sqrt(), 0.03);
    assert_eq!(result["warnings"], serde_json::json!([]));
}

#[test]
fn only_a_sample_that_changes_gets_another_key() {
    let folder = pumped(&[]);
    folder.succeed("run . --out out");
    folder.edit("problem.toml", "growth", "scheme = 'euler'\ngrowth");
    folder.edit("problem.toml", "cells", "refine = 0\ncells");
    assert_eq!(counts(&folder.json("run . --out out"))[1], 0.0);
    folder.edit("problem.toml", "'euler'", "'second-order'");
    assert_eq!(counts(&folder.json("run . --out out"))[0], 0.0);
    folder.edit("problem.toml", "refine = 0", "refine = 1");
    assert_eq!(counts(&folder.json("run . --out out"))[0], 0.0);
}

#[test]
fn long_precise_records_leave_a_narrow_gap() {
    let folder = Folder::with_example("plume");
    folder.edit("problem.toml", "[noise]", "[search]\nstarts = 0\n[assess]\nresolution = false\n[noise]");
    assert!(number(&folder.json("run ."), "/gap/relative") < 0.05);
}
