//! What a release stored must open in every later one. The files in `tests/stored` are never regenerated.

use super::*;

/// Every field is still there with the same value, but for rounding.
pub fn assert_kept(stored: &Value, now: &Value, path: &str) {
    match (stored, now) {
        (Value::Object(fields), _) => fields.iter().for_each(|(name, field)| {
            assert_kept(
                field,
                now.get(name).unwrap_or_else(|| panic!("{path}/{name} is gone")),
                &format!("{path}/{name}"),
            );
        }),
        (Value::Array(old), Value::Array(new)) if old.len() == new.len() => {
            old.iter().zip(new).for_each(|(old, new)| assert_kept(old, new, path))
        }
        // Where a minimum is flat, its place is known less well than its value.
        (Value::Number(old), Value::Number(new)) => {
            let tolerance =
                if path.contains("/parameters/") || path.contains("standard_error") || path.contains("/forecasts/") {
                    1e-4
                } else {
                    1e-8
                };
            let is_close = approx::relative_eq!(old.as_f64().unwrap(), new.as_f64().unwrap(), max_relative = tolerance);
            assert!(is_close, "{path} was {old}, and is {new}");
        }
        _ => assert_eq!(stored, now, "{path}"),
    }
}

/// The second release did not check the resolution, and most stored problems are coarse so that they run quickly.
pub fn is_about_resolution(warning: &str) -> bool {
    ["refining the mesh once", "halving every time step", "add a numerical diffusivity"]
        .iter()
        .any(|phrase| warning.contains(phrase))
}

pub fn without_later_checks(mut result: Value) -> Value {
    if let Some(Value::Array(warnings)) = result.get_mut("warnings") {
        warnings.retain(|warning| !is_about_resolution(warning.as_str().unwrap()));
    }
    // Nor did it say when the forecasts play no part in the choice.
    if let Some(Value::Array(assumptions)) = result.get_mut("assumptions") {
        assumptions.retain(|assumption| !assumption.as_str().unwrap().starts_with("the forecasts are only reported"));
    }
    result
}

/// `v1` is the first release's. The other `v1` folders hold the keys and the fields that have been added to the same
/// versions. The `release2` folders were made by the second release, commit b7e0eb3.
const STORED: [&str; 8] =
    ["v1", "v1-flow", "v1-transport", "v1-pest", "v1-runs", "release2-pest", "release2-transient", "release2-ensemble"];

fn stored(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored").join(name)
}

#[test]
fn version_1_files_open_whole() {
    STORED.map(stored).iter().for_each(|stored| assert_runs_again(stored));
}

/// The second release took these deviations of a forecast in whichever scenario was worst for their own sensors, which
/// was wrong beside the design's.
fn without_mixed_scenarios(mut result: Value) -> Value {
    if result["worst_case"]["scenario"].is_null() {
        return result;
    }
    for forecast in result["forecasts"].as_object_mut().unwrap().values_mut() {
        forecast.get_mut("installed_std").map(Value::take);
    }
    for candidate in result.get_mut("worth").and_then(Value::as_array_mut).into_iter().flatten() {
        candidate["forecasts"].take();
    }
    result
}

fn assert_runs_again(stored: &Path) {
    let folder = Folder::new();
    fs::create_dir_all(folder.path("out/cache")).unwrap();
    folder.copy_files_of(stored, "");
    let entries = || fs::read_dir(folder.path("out/cache")).unwrap().count();
    let (before, entries_before): (Value, _) =
        (serde_json::from_str(&folder.read("out/result.json")).unwrap(), entries());
    let now = without_later_checks(folder.json("run problem.toml --prove --out out"));
    let is_reused = entries_before == 0 || number(&now, "/ensemble/computed") == 0.0;
    assert!(is_reused && entries() == entries_before, "the cache was not reused");

    // Neither wording nor the number of rounds is a promise, but what is recorded of each round is.
    let [before, now] = [before, now].map(|mut result| {
        let round =
            result["search"]["rounds"][0].as_object().unwrap().keys().map(|name| (name.clone(), Value::Null)).collect();
        result["search"]["rounds"] = Value::Object(round);
        result["optimality"]["statement"].take();
        for wording in ["assumptions", "warnings"] {
            result.get_mut(wording).into_iter().for_each(|lines| *lines = lines.as_array().unwrap().len().into());
        }
        timeless(without_mixed_scenarios(result))
    });
    assert_kept(&before, &now, "");
}

#[test]
fn the_second_releases_cache_serves_a_new_budget() {
    let folder = Folder::new();
    folder.copy_files_of(&stored("release2-transient"), "");
    let stored_entries = entries(&folder);
    let contents = || stored_entries.iter().map(|entry| fs::read(entry).unwrap()).collect::<Vec<_>>();
    let before = contents();
    let result = folder.json("run . --budget 1 --out out");
    // Two samples of each of two scenarios.
    assert_eq!(counts(&result), [4.0, 0.0]);
    assert_eq!(entries(&folder).len(), stored_entries.len());
    assert!(contents() == before, "an entry was computed again");
}

#[test]
fn the_second_releases_export_is_still_its_control_files_study() {
    let folder = Folder::new();
    folder.copy_files_of(&stored("release2-pest"), "");
    let exported = folder.json("run exported");
    let direct = folder.json("run field.pst --budget 2");
    for part in ["design", "worst_case", "forecasts"] {
        assert_kept(&exported[part], &direct[part], part);
    }
}

#[test]
fn a_version_1_result_opens_in_the_library() {
    for name in STORED {
        let stored = fs::read_to_string(stored(name).join("out/result.json")).unwrap();
        let outcome: study::Outcome = serde_json::from_str(&stored).unwrap();
        assert_kept(&serde_json::from_str(&stored).unwrap(), &serde_json::to_value(&outcome).unwrap(), "");
        assert!(report::html(&outcome).contains(&outcome.added[0]));
    }
}

#[test]
fn the_libraries_write_what_the_command_does() {
    let folder = Folder::with(SMALL);
    folder.succeed("run . --prove --out command");
    let study = study::Study::load(folder.path("")).unwrap();
    let mut outcome = study.run(&study::Options::default().with_proof(true)).unwrap();
    let theirs: study::Outcome = serde_json::from_str(&folder.read("command/result.json")).unwrap();
    outcome.seconds = theirs.seconds;
    outcome.optimality.as_mut().unwrap().estimated_seconds = theirs.optimality.unwrap().estimated_seconds;
    report::Folder::prepare(folder.path("library"), &study.inputs()).unwrap().save(&outcome).unwrap();
    for file in ["result.json", "design.csv", "fields.vtu", "report.html"] {
        assert!(folder.read(&format!("command/{file}")) == folder.read(&format!("library/{file}")), "{file}");
    }
}
