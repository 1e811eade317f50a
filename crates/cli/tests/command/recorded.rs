//! The command still gives what the second release gave. `tests/recorded/README.md` describes the record.

use super::compatibility::{assert_kept, is_about_resolution, without_later_checks};
use super::*;

fn recorded(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/recorded").join(name)
}

fn read_recorded(name: &str) -> String {
    fs::read_to_string(recorded(name)).unwrap()
}

/// Runs the recorded problem file of an example on the data that the example has today.
fn assert_example_is_kept(example: &str, arguments: &str) {
    let folder = Folder::with_example(example);
    folder.write("problem.toml", read_recorded(&format!("examples/{example}.toml")));
    let command = arguments.split(' ').next().unwrap();
    let name = format!("examples/{example}.{command}.json");
    let mut before = portable(serde_json::from_str(&read_recorded(&name)).unwrap());
    let now = portable(without_later_checks(folder.json(arguments)));
    // Few designs are now covered unasked, which closes the gap.
    if before["optimality"].is_null() && now["optimality"]["proven"] == true {
        before["optimality"] = now["optimality"].clone();
        before["gap"] = serde_json::json!({ "upper_bound": utility(&before), "relative": 0.0 });
    }
    // A bound may have become tighter, but still lies above the design's value.
    if let [Some(old), Some(new)] = [&before, &now].map(|result| result["gap"]["upper_bound"].as_f64())
        && (utility(&now)..old).contains(&new)
    {
        before["gap"] = now["gap"].clone();
    }
    assert_kept(&before, &now, &name);
}

/// Without the times, and without the steps of solvers whose path another processor's rounding changes.
fn portable(result: Value) -> Value {
    let mut result = timeless(result);
    let mut paths = vec!["/cg_steps", "/ensemble/mean_cg_steps"];
    if result["search"]["method"] == "policy-gradient" {
        paths.extend(["/search/rounds", "/search/policy_steps"]);
    }
    for path in paths {
        result.pointer_mut(path).map(Value::take);
    }
    result
}

#[test]
fn the_papers_examples_give_the_recorded_results() {
    assert_example_is_kept("paper", "run .");
    assert_example_is_kept("two-sensors", "run . --prove");
}

#[test]
fn the_steady_examples_give_the_recorded_results() {
    assert_example_is_kept("aquifer", "run .");
    assert_example_is_kept("aquifer", "invert . --data readings.csv");
    assert_example_is_kept("boreholes", "run .");
    assert_example_is_kept("reaction", "run .");
}

#[test]
fn the_examples_in_time_give_the_recorded_results() {
    assert_example_is_kept("plume", "run .");
    assert_example_is_kept("pumping", "run .");
    assert_example_is_kept("pumping", "invert . --data heads.csv");
}

#[test]
fn the_examples_from_files_give_the_recorded_results() {
    assert_example_is_kept("jacobian", "run . --prove");
    assert_example_is_kept("jacobian", "evaluate . --sensors well02,well06");
    assert_example_is_kept("pest", "run . --prove");
}

/// One paragraph of `messages.txt`.
struct Case<'a> {
    problem: String,
    arguments: &'a str,
    /// The exit status, and then the lines of standard error.
    reply: Vec<&'a str>,
}

impl<'a> Case<'a> {
    fn parse(paragraph: &'a str) -> Self {
        let mut lines = paragraph.lines();
        let (base, arguments) = lines.next().unwrap().split_once(": roed ").unwrap();
        let base = read_recorded(&format!("problems/{base}.toml"));
        let mut keys: Vec<&str> = base.lines().collect();
        let mut reply = Vec::new();
        for line in lines {
            if let Some(said) = line.strip_prefix("> ") {
                reply.push(said);
            } else if let Some(unwanted) = line.strip_prefix("without ") {
                keys.retain(|entry| !is_under(key_of(entry), unwanted));
            } else {
                keys.retain(|entry| key_of(entry) != key_of(line));
                keys.push(line);
            }
        }
        Self { problem: keys.join("\n"), arguments, reply }
    }
}

fn key_of(line: &str) -> &str {
    line.split_once(" = ").unwrap().0
}

/// Whether `key` is `parent`, or a key of that table.
fn is_under(key: &str, parent: &str) -> bool {
    key == parent || key.starts_with(&format!("{parent}."))
}

/// The list of known keys and choices, which ends some messages, grows with each release.
fn without_known_keys(line: &str) -> &str {
    line.split_once(" Known here: ").map_or(line, |(message, _)| message)
}

#[test]
fn refusals_and_warnings_are_the_recorded_ones() {
    let folder = Folder::with_inputs("");
    folder.copy_files_of(&recorded("files"), "");
    let record = read_recorded("messages.txt");
    let mut changes = Vec::new();
    for paragraph in record.split("\n\n") {
        let case = Case::parse(paragraph);
        folder.write("problem.toml", &case.problem);
        let output = folder.command(case.arguments).output().unwrap();
        let reply = format!("status {}\n{}", output.status.code().unwrap(), String::from_utf8(output.stderr).unwrap());
        let lines = reply.lines().filter(|line| !is_about_resolution(line));
        if !lines.map(without_known_keys).eq(case.reply.into_iter().map(without_known_keys)) {
            changes.push(format!("{paragraph}\nNow: {reply}"));
        }
    }
    assert!(changes.is_empty(), "{}", changes.join("\n"));
}
