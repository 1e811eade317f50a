//! What a release stored must open in every later one. The files in `tests/stored` are never regenerated.

use super::*;

/// Every field is still there with the same value, but for rounding.
fn assert_kept(stored: &Value, now: &Value, path: &str) {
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
            approx::assert_relative_eq!(old.as_f64().unwrap(), new.as_f64().unwrap(), max_relative = tolerance);
        }
        _ => assert_eq!(stored, now, "{path}"),
    }
}

#[test]
fn version_1_files_open_whole() {
    let (stored, folder) = (Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored/v1"), Folder::new());
    fs::create_dir_all(folder.path("out/cache")).unwrap();
    for part in ["", "out", "out/cache"] {
        for entry in fs::read_dir(stored.join(part)).unwrap().map(Result::unwrap).filter(|entry| entry.path().is_file())
        {
            fs::copy(entry.path(), folder.path(part).join(entry.file_name())).unwrap();
        }
    }
    let entries = || fs::read_dir(folder.path("out/cache")).unwrap().count();
    let (before, entries_before): (Value, _) =
        (serde_json::from_str(&folder.read("out/result.json")).unwrap(), entries());
    let now = folder.json("run problem.toml --prove --out out");
    assert!(number(&now, "/ensemble/computed") == 0.0 && entries() == entries_before, "the cache was not reused");

    // Neither wording nor the number of rounds is a promise, but what is recorded of each round is.
    let [before, now] = [before, now].map(|mut result| {
        let round =
            result["search"]["rounds"][0].as_object().unwrap().keys().map(|name| (name.clone(), Value::Null)).collect();
        result["search"]["rounds"] = Value::Object(round);
        result["optimality"]["statement"].take();
        timeless(result)
    });
    assert_kept(&before, &now, "");
}
