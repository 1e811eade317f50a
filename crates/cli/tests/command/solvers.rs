//! Multigrid, against the direct solver.

use super::*;

/// The heads stand far above their datum, which an iteration must not lose digits to.
const CUBE: &str = r#"
mesh = { size = [1.0, 1.0, 1.0], cells = [8, 8, 8] }
prior = { std = 1.0, correlation_length = 0.5 }
sensors = { grid = [2, 2, 3], budget = 3 }
noise = { std = 0.02 }
assess = { resolution = false }

[utility]
samples = 2
forecasts = [{ name = "flow", boundary = "top" }]

[model]
kind = "diffusion"
solver = "direct"
boundary = { top = { value = 1001.0 }, bottom = { value = 1000.0 } }
"#;

/// The results of a command under the direct solver and under multigrid, with one cache for both.
fn under_both(edits: &[(&str, &str)], command: &str) -> [Value; 2] {
    let folder = Folder::with(CUBE);
    for (old, new) in edits {
        folder.edit("problem.toml", old, new);
    }
    let direct = folder.json(command);
    folder.edit("problem.toml", "direct", "multigrid");
    [direct, folder.json(command)]
}

#[test]
fn multigrid_gives_the_direct_solvers_answers() {
    let in_time = [
        ("kind =", "storage = 1.0\nwells = [{ at = [0.5, 0.5, 0.5], schedule = [[0.0, -1.0]] }]\nkind ="),
        ("assess =", "time = { end = 0.4, step = 0.1 }\nassess ="),
        ("\"top\" }]", "\"top\", time = 0.4 }]"),
        ("budget = 3", "budget = 3, times = [0.2, 0.4]"),
    ];
    let cases: [&[(&str, &str)]; 5] = [
        &[],
        &[("samples = 2", "samples = 2\ncriterion = 'variance'")],
        &[("samples = 2", "samples = 2\ncriterion = 'forecast'")],
        &[("samples = 2", "samples = 2\ncriterion = 'fixed-map'\nlinearize = 'map'")],
        &in_time,
    ];
    for edits in cases {
        let [direct, iterated] = under_both(edits, "run . --prove --out out");
        assert_eq!(iterated["design"], direct["design"], "{edits:?}");
        assert_eq!(iterated["optimality"]["proven"], true, "{edits:?}");
        assert_eq!(iterated["ensemble"]["cached"], 0);
        for path in ["/worst_case/utility", "/forecasts/flow/posterior_std", "/forecasts/flow/value"] {
            assert_close(&iterated, path, number(&direct, path), 1e-7);
        }
    }
}

#[test]
fn no_proof_rests_on_digits_below_the_tolerance() {
    // What a second sensor adds lies in the small difference between two readings.
    let neighbours = "points = [[0.5, 0.5, 0.5], [0.501, 0.5, 0.5], [0.5, 0.501, 0.5]], budget = 2";
    let edits = [("std = 0.02", "std = 1e-6"), ("grid = [2, 2, 3], budget = 3", neighbours)];
    let [direct, iterated] = under_both(&edits, "run . --prove");
    assert!(!direct["warnings"].to_string().contains("rounding"));
    assert_mentions(&iterated["warnings"], "the tolerance of multigrid");
}

#[test]
fn check_names_the_solver_and_other_models_refuse_multigrid() {
    let [direct, iterated] = under_both(&[], "check .");
    assert_eq!([&direct["solver"], &iterated["solver"]], ["direct", "multigrid"]);
    let folder = Folder::with_example("plume");
    folder.edit("problem.toml", "[model]", "[model]\nsolver = 'multigrid'");
    assert_mentions(folder.refusal("check ."), "multigrid serves only kind = \"diffusion\"");
}
