//! Unknowns beside the field, rivers, gauges, and files from a GIS.

use serde_json::json;

use super::*;

/// The river is the only outlet of two square kilometres, so it gains all the recharge.
const BASIN: &str = r#"
mesh = { size = [2000.0, 1000.0], cells = [12, 6] }
prior = { mean = 5.7, std = 0.8, correlation_length = 600.0 }
sensors = { grid = [4, 3], budget = 2 }
noise = { std = 0.05 }
utility = { samples = 4, forecasts = [{ name = "gain", boundary = "right", unit = "m³/d" }] }

[model]
kind = "diffusion"
source = { mean = 4e-4, std = 1e-4 }
boundary.right = { value = 49.0, conductance = 3.0 }
"#;

fn basin(edits: &[(&str, &str)]) -> Folder {
    let folder = Folder::with_inputs(BASIN);
    for (old, new) in edits {
        folder.edit("problem.toml", old, new);
    }
    folder
}

/// The basin with the sensors of a table.
fn gauged_basin(table: &str) -> Folder {
    let folder = basin(&[("grid = [4, 3], budget = 2", "file = 'sensors.csv', budget = 1")]);
    folder.write("sensors.csv", table);
    folder
}

#[test]
fn unknown_inflows_give_the_error_of_the_water_balance() {
    let more = "boundary.left.flux = { mean = 0.1, std = 0.12 }\n\
                wells = [{ at = [900.0, 500.0], rate = { mean = -300.0, std = 90.0 } }]\n\
                boundary.right = { value = { mean = 49.0, std = 0.5 }, conductance = { median = 3.0, log_std = 0.5 } }";
    let folder = basin(&[("boundary.right = { value = 49.0, conductance = 3.0 }", more)]);
    for criterion in ["information-gain", "variance", "forecast", "fixed-map"] {
        folder.write(
            "asked.toml",
            folder.read("problem.toml").replace("samples", &format!("criterion = '{criterion}', samples")),
        );
        let result = folder.json("run asked.toml --out out");
        assert_close(
            &result,
            "/forecasts/gain/prior_std",
            f64::sqrt(200.0 * 200.0 + 120.0 * 120.0 + 90.0 * 90.0),
            1e-8,
        );
        assert_eq!(result["parameters"].as_array().unwrap().len(), 5);
    }
    folder.edit("problem.toml", "samples = 4", "linearize = 'mean'");
    assert_close(&folder.json("run ."), "/forecasts/gain/value", -(800.0 + 100.0 - 300.0), 1e-9);
}

#[test]
fn a_gauge_reads_the_recharge() {
    let folder = gauged_basin("name,x,y,type,boundary,std\nweir,,,flow,right,150\n");
    folder.edit("problem.toml", "noise = { std = 0.05 }", "");
    let result = folder.json("run .");
    // Errors of 200 and 150 combine to 120.
    assert_close(&result, "/forecasts/gain/posterior_std", 120.0, 1e-8);
    assert_close(&result, "/parameters/0/posterior_std", 0.6e-4, 1e-8);
    assert!(number(&result, "/forecasts/gain/if_known/source") < 1e-4);

    folder.write("data.csv", "name,value\nweir,-1050\n");
    let inversion = folder.json("invert . --data data.csv --out out");
    assert_close(&inversion, "/forecasts/gain/value", -960.0, 1e-7);
    assert_close(&inversion, "/unknowns/source/value", 4.8e-4, 1e-7);
    folder.edit("problem.toml", "samples = 4", "linearize = 'mean'");
    assert_close(&folder.json("run . --data data.csv --budget 0"), "/forecasts/gain/value", -960.0, 1e-7);
}

#[test]
fn noise_can_be_a_fraction_of_the_reading() {
    let folder = gauged_basin("name,x,y,type,boundary\nweir,,,flow,right\n");
    // A std of 90, and 15% of 800, make 150.
    folder.edit("problem.toml", "std = 0.05", "std = 90.0, fraction = 0.15");
    assert_close(&folder.json("run ."), "/forecasts/gain/posterior_std", 120.0, 1e-8);
    folder.edit("problem.toml", "0.15", "15");
    assert_mentions(folder.refusal("run ."), "for 5%, write 0.05");
}

#[test]
fn a_fraction_that_drowns_the_heads_gets_a_warning() {
    let folder = basin(&[("std = 0.05", "std = 0.05, fraction = 0.05")]);
    assert_mentions(&folder.json("run .")["warnings"], "`fraction` adds a noise of 2.");
    folder.edit("problem.toml", "value = 49.0", "value = 0.0");
    assert!(!folder.json("run .")["warnings"].to_string().contains("`fraction`"));
}

#[test]
fn a_gauge_needs_a_boundary_and_a_noise_of_its_own() {
    let folder = gauged_basin("name,x,y,type,boundary\nw1,500,500,,\nweir,,,flow,right\n");
    assert_mentions(&folder.json("run .")["warnings"], "the gauge `weir` has the same noise");
    folder.edit("sensors.csv", "flow,right", "flow,brook");
    assert_mentions(folder.refusal("run ."), "line 3: the mesh has no boundary `brook`");
    folder.edit("sensors.csv", "flow,brook", "flow,top");
    assert_mentions(folder.refusal("run ."), "the flow through `top` is known");
}

#[test]
fn an_unknown_storage_adds_to_a_drawdowns_error() {
    let folder = Folder::with_example("pumping");
    let arguments = "evaluate . --sensors , --seed 3";
    folder.edit("problem.toml", "[utility]", "[utility]\nlinearize = 'mean'");
    let known = number(&folder.json(arguments), "/forecasts/leakage/prior_std");
    // The slope by the storage's logarithm, from two runs.
    let mut values = Vec::new();
    for (old, new) in [("= 0.002 ", "= 0.002002001 "), ("= 0.002002001 ", "= 0.001998001 ")] {
        folder.edit("problem.toml", old, new);
        values.push(number(&folder.json(arguments), "/forecasts/leakage/value"));
    }
    folder.edit("problem.toml", "= 0.001998001 ", "= { median = 0.002, log_std = 0.7 } ");
    let slope = (values[0] - values[1]) / 0.002;
    assert_close(&folder.json(arguments), "/forecasts/leakage/prior_std", known.hypot(0.7 * slope), 1e-5);
}

#[test]
fn the_flow_through_several_boundaries_is_their_sum() {
    let folder = basin(&[
        ("size = [2000.0, 1000.0], cells = [12, 6]", "file = 'reaches.msh'"),
        ("boundary.right", "boundary.west.value = 54.0\nboundary.reach"),
        ("\"right\"", "'reach'"),
        ("grid = [4, 3]", "grid = [3, 3]"),
    ]);
    let whole = folder.json("run .");
    let parts = "boundary.lower = { value = 49.0, conductance = 3.0 }\nboundary.upper";
    folder.edit("problem.toml", "boundary.reach", parts);
    for (old, new) in [("'reach'", "'reach'"), ("'reach'", "['upper', 'Lower']"), ("['upper', 'Lower']", "'*er'")] {
        folder.edit("problem.toml", old, new);
        let result = folder.json("run .");
        for path in ["/forecasts/gain/value", "/forecasts/gain/posterior_std"] {
            assert_close(&result, path, number(&whole, path), 1e-9);
        }
    }
}

#[test]
fn a_sloping_stage_gives_a_plane_of_heads() {
    let rivers = "boundary.bottom.value = 'south.csv'\nboundary.top.value = 'north.csv'\n\
                  boundary.left.value = 50.0\nboundary.right = { value = 46.0 }";
    let folder = basin(&[
        ("source = { mean = 4e-4, std = 1e-4 }\nboundary.right = { value = 49.0, conductance = 3.0 }", rivers),
        ("boundary = \"right\"", "at = [700.0, 400.0]"),
        ("samples = 4", "linearize = 'mean'"),
    ]);
    folder.write("south.csv", "x,y,value\n0,0,50\n2000,0,46\n");
    folder.write("north.csv", "Easting,Northing,Stage\n2000,1010,46\n500,990,49\n0,1000,50\n");
    assert_close(&folder.json("run . --out out"), "/forecasts/gain/value", 48.6, 1e-10);
    assert_mentions(folder.read("out/fields.vtu"), "Name=\"state\"");
    folder.edit("south.csv", "46", "47");
    assert_eq!(counts(&folder.json("run . --out out"))[0], 0.0);
    folder.write("south.csv", "x,y,value\n9.1,4800,50\n");
    assert_mentions(folder.refusal("run ."), "south.csv: half its points lie");
}

/// The example `site`, made quick.
fn valley() -> Folder {
    let folder = Folder::with_example("site");
    folder.edit("problem.toml", "cell_size = 90.0", "cell_size = 200.0");
    folder.edit("problem.toml", "[utility]", "[assess]\nresolution = false\n[utility]\nsamples = 2");
    folder
}

#[test]
fn the_design_goes_back_in_the_inputs_degrees() {
    let folder = valley();
    let result = folder.json("run . --out out");
    assert_mentions(&result["assumptions"], "UTM zone 32N");
    let written: Value = serde_json::from_str(&folder.read("out/design.geojson")).unwrap();
    let features = written["features"].as_array().unwrap();
    let table = folder.read("wells.csv");
    assert_eq!(features.len(), table.lines().count() - 1);
    for (feature, row) in features.iter().zip(table.lines().skip(1)) {
        let cells: Vec<&str> = row.split(',').collect();
        assert_eq!(feature["properties"]["name"], cells[0]);
        assert_eq!(feature["properties"]["role"] == "new", names(&result["added"]).contains(&cells[0]));
        assert_close(feature, "/geometry/coordinates/0", cells[2].parse().unwrap(), 1e-9);
        assert_close(feature, "/geometry/coordinates/1", cells[1].parse().unwrap(), 1e-9);
    }

    // What it wrote serves as a table of sensors.
    folder.edit("problem.toml", "wells.csv", "out/design.geojson");
    let again = folder.json("run .");
    assert_eq!(again["design"], result["design"]);
    assert_close(&again, "/worst_case/utility", utility(&result), 1e-5);
}

#[test]
fn the_summary_and_the_report_open_with_the_answer() {
    let folder = valley();
    let summary = folder.succeed("run . --out out");
    let lines: Vec<&str> = summary.lines().collect();
    assert_eq!(lines[0], "Observation wells for the valley");
    assert!(lines[2].starts_with("Add W") && lines[2].contains("m³/d today, and ± "), "{summary}");
    assert!(lines.len() <= 24 && lines[lines.len() - 1].ends_with("report.html"), "{summary}");
    let report = folder.read("out/report.html");
    for class in ["outline", "water", "zone", "forecast", "contour", "spot well"] {
        assert_mentions(&report, &format!("<path class=\"{class}\""));
    }
    assert!(!(summary + &report).to_lowercase().contains("worst"));
}

#[test]
fn a_forgotten_line_and_a_latitude_put_first_are_pointed_out() {
    let folder = valley();
    folder.edit("problem.toml", "boundary.lake = { value = 55.0 }", "");
    assert_mentions(folder.succeed("check ."), "gives no condition for `lake`");
    folder.edit("problem.toml", "9.316847, 48.208993", "48.208993, 9.316847");
    assert_mentions(folder.refusal("check ."), "write [longitude, latitude]");
}

#[test]
fn an_outline_that_crosses_itself_is_refused_with_the_place() {
    let folder = valley();
    let bow_tie =
        json!({ "type": "Polygon", "coordinates": [[[9.3, 48.2], [9.34, 48.22], [9.34, 48.2], [9.3, 48.22]]] });
    folder.write("valley.geojson", bow_tie.to_string());
    let message = folder.refusal("run .");
    assert_mentions(&message, "crosses itself");
    assert_mentions(&message, "(9.32000");
}

#[test]
fn a_study_from_files_shows_its_layers() {
    let folder = Folder::with(
        "layers = ['brook.geojson']\nmodel = { kind = 'sensitivities', jacobians = ['j.txt'] }\n\
                               prior.std = 1.0\nnoise.std = 0.1\nsensors = { file = 'sensors.csv', budget = 1 }",
    );
    folder.write("j.txt", "1 0\n0 2\n");
    folder.write("sensors.csv", "name,lat,lon\na,-33.90,151.20\nb,-33.91,151.22\n");
    let line = json!({ "type": "LineString", "coordinates": [[151.2, -33.905], [151.22, -33.9]] });
    let brook = json!({ "type": "Feature", "properties": { "name": "<Brook>" }, "geometry": line });
    folder.write("brook.geojson", brook.to_string());
    assert_mentions(&folder.json("run . --out out")["assumptions"], "UTM zone 56S");
    let report = folder.read("out/report.html");
    assert_mentions(&report, "<path class=\"layer\" d=\"M");
    assert_mentions(&report, "&lt;Brook&gt;");
    assert_mentions(folder.read("out/design.csv"), "151.2200000,-33.9100000");
}

#[test]
fn the_tutorial_goes_through_two_rounds() {
    let folder = Folder::with_example("site");
    let first = folder.json("run .");
    assert_eq!((names(&first["added"]), names(&first["warnings"])), (vec!["W7", "W12", "W22"], vec![]));
    let second = folder.json("run . --data heads.csv --budget 2");
    assert_eq!((names(&second["added"]), names(&second["warnings"])), (vec!["W16", "W19"], vec![]));
    let fitted = folder.json("invert . --data heads.csv");
    let gain = "/forecasts/the river's gain";
    assert_close(&second, &format!("{gain}/installed_std"), number(&fitted, &format!("{gain}/posterior_std")), 0.05);
}
