use super::*;

/// The text to replace, what replaces it, and what the message must hold.
const CASES: &[(&str, &str, &str)] = &[
    ("budget = 3", "budget = 13", "line 18: sensors.budget: 13 is above the 12 candidates"),
    ("budget = 3", "", "`budget` is missing"),
    ("budget = 3", "budget = -1", "line 18: invalid value"),
    ("budget = 3", "budget = { min = 3, max = 2 }", "not reversed"),
    ("budget = 3", "budget = { min = 1, mx = 2 }", "line 18: unknown key `mx`; did you mean `max`?"),
    ("budget = 3", "budget = 3\ninstalled = \"s1\"", "put it in [brackets]"),
    ("grid = [4, 3]", "file = \"data\\new.csv\"", "write paths with /"),
    ("budget = 3", "budgit = 3", "line 18: unknown key `budgit`; did you mean `budget`?"),
    (
        "grid = [4, 3]",
        "points = [[0.5, 0.5],\n[0.5, 1.5], [0.1, 0.1]]",
        "line 18: sensors.points: sensor `s1` at [0.5, 1.5] is outside the mesh",
    ),
    ("grid = [4, 3]", "points = [[0.5, 0.5], [0.1, 0.1], [0.5, 0.5]]", "`s0` and `s2` are so close"),
    ("grid = [4, 3]", "grid = [100000, 100000]", "at most 2000000 points"),
    ("grid = [4, 3]", "file = \"absent.csv\"", "absent.csv"),
    ("min = 0.01, max = 0.03", "min = 0.03, max = 0.01", "line 21: noise.std: the range from 0.03 to 0.01 is reversed"),
    ("min = 0.01, max = 0.03", "min = 0.0, max = 0.03", "singular"),
    (
        "\"exponential\"\nlength = { min = 0.05, max = 1.0 }",
        "\"constant\"\nrho = { min = 0.0, max = 1.0 }",
        "line 23: noise.rho: rho = 1 makes",
    ),
    ("\"exponential\"", "\"exponentail\"", "did you mean `exponential`?"),
    (
        "boundary.bottom = { value = 0.0 }\nboundary.top = { value = 1.0 }",
        "boundary.top = { flux = 1.0 }",
        "no fixed value",
    ),
    ("{ value = 1.0 }", "{ value = 0.0 }", "nothing drives a flow"),
    ("{ value = 1.0 }", "{ value = nan }", "line 10: model.boundary.top.value is NaN"),
    ("boundary.top", "boundary.tip", "line 10: model.boundary: the mesh has no boundary \"tip\""),
    ("std = 1.0", "std = -1.0", "must be a positive number"),
    ("std = 1.0", "std = 1.0\ngamma = 1.0", "give either"),
    ("version = 1", "version = 2\nnew_key = 1", "reads version 1, not 2"),
    ("cells = [10, 10]", "cells = [4000000, 4000000]", "of memory"),
    ("samples = 6", "samples = 0", "at least 1"),
    ("samples = 6", "samples = 1000000", "above the limit"),
    ("samples = 6", "criterion = \"forecast\"", "`forecasts`"),
    (
        "samples = 6",
        "criterion = \"forecast\"\nforecasts = [{ name = \"edge\", at = [0.55, 1.0] }]",
        "`edge` does not depend on the field",
    ),
    ("samples = 6", "[[scenarios]]\nname = \"wet\"\nmodel.boundary.roof = { value = 2.0 }", "line 28: model.boundary"),
    ("budget = 3", "budget = 3\ninstalled = [\"s99\"]", "no candidate is named `s99`"),
    ("budget = 3", "budget = 3\ninstalled = [\"s1\"]\nexcluded = [\"s1\"]", "`s1` is listed twice"),
    ("budget = 3", "budget = 3\nmin_distance = 0.9", "no 3 candidates are at least 0.9 from each other"),
    ("budget = 3", "budget = 3\nmax_cost = 2\ncosts = [1,1,1,1,1,1,1,1,1,1,1,1]", "the 3 cheapest candidates cost 3"),
    (
        "budget = 3",
        "budget = 3\nmin_distance = 0.1\n[search]\nmethod = \"policy-gradient\"",
        "cannot honour `min_distance`",
    ),
];

#[test]
fn each_bad_problem_gets_one_line_and_status_2() {
    for (old, new, expected) in CASES {
        let message = Folder::with(&small(&[(old, new)])).refusal("run problem.toml --json");
        assert!(message.contains(expected) && message.lines().count() == 1, "{new}: {message}");
    }
}

#[test]
fn every_bad_row_is_reported_at_once() {
    let folder = Folder::with(&small(&[("grid = [4, 3]", "file = \"wells.csv\"")]));
    folder.write("wells.csv", "name,x,y\na,0.1,0.1\nb,7,0.5\na,0.2,0.2\nc,,0.3\n");
    let message = folder.refusal("check problem.toml");
    let lines: Vec<&str> = message.lines().collect();
    assert!(
        lines.len() == 3
            && lines[0].contains("line 3: sensor `b`")
            && lines[1].contains("line 4")
            && lines[2].contains("line 5"),
        "{message}"
    );
}

#[test]
fn users_files_are_not_replaced() {
    let folder = Folder::with(&small(&[("grid = [4, 3]", "file = \"design.csv\""), ("budget = 3", "budget = 1")]));
    folder.write("design.csv", "name,x,y\na,0.1,0.1\n");
    assert!(folder.refusal("init").contains("already exists"));
    assert!(folder.refusal("run problem.toml --out .").contains("is an input"));
    assert!(folder.refusal("run problem.toml --out design.csv/out").contains("cannot write there"));
    assert!(folder.read("problem.toml").contains("design.csv") && folder.read("design.csv").starts_with("name,x,y"));
}

/// Seeded damage to each line of a problem file: it runs or is refused, and never panics.
#[test]
fn no_value_in_a_problem_file_causes_a_panic() {
    use rand::seq::IndexedRandom;
    let values = [
        "0",
        "-1",
        "1e-300",
        "1e300",
        "[]",
        "[0, 0]",
        "[1, 1]",
        "[[]]",
        "\"\"",
        "{}",
        "true",
        "9223372036854775807",
        "{ min = 0, max = 1e308 }",
    ];
    let (lines, mut rng): (Vec<&str>, _) = (SMALL.lines().collect(), bayes::stream(1, 0));
    for (index, key) in lines.iter().enumerate().filter_map(|(index, line)| Some((index, line.split_once(" = ")?.0))) {
        for value in values.sample(&mut rng, 6) {
            let changed = format!("{key} = {value}");
            let folder = Folder::with(&[&lines[..index], &[&changed], &lines[index + 1..]].concat().join("\n"));
            let output = folder.command("run problem.toml").output().unwrap();
            assert!(
                matches!(output.status.code(), Some(0..=2)) && !String::from_utf8_lossy(&output.stdout).contains("NaN"),
                "{changed}: {output:?}"
            );
        }
    }
}
