//! `verify` passes on the true reference values, and fails on a wrong one.

use std::fs;
use std::process::Command;

use fixtures::Reference;
use serde_json::Value;

/// The exit status, the printed rows and the page, with one of hIPPYlib's values multiplied by `factor`.
fn verify(factor: f64) -> (Option<i32>, String, String) {
    let folder = tempfile::tempdir().unwrap();
    for name in Reference::NAMES {
        let file = format!("{name}.json");
        let mut values: Value = serde_json::from_slice(&fs::read(fixtures::data(&file)).unwrap()).unwrap();
        if name == "square64" {
            values["information_gain"] = (factor * values["information_gain"].as_f64().unwrap()).into();
        }
        fs::write(folder.path().join(file), values.to_string()).unwrap();
    }
    let arguments = ["verify", "--only", "hippylib", "--reference", ".", "--page", "page.html"];
    let output = Command::new(env!("CARGO_BIN_EXE_xtask")).args(arguments).current_dir(&folder).output().unwrap();
    (
        output.status.code(),
        String::from_utf8(output.stdout).unwrap(),
        fs::read_to_string(folder.path().join("page.html")).unwrap(),
    )
}

#[test]
fn one_value_wrong_by_a_millionth_fails() {
    let (status, rows, page) = verify(1.0);
    assert!(status == Some(0) && rows.contains("4 passed, 0 failed") && !page.contains("FAIL"), "{rows}");
    let (status, rows, page) = verify(1.0 + 1e-6);
    assert!(status == Some(1) && rows.contains("3 passed, 1 failed") && page.contains("FAIL"), "{rows}");
    assert!(rows.lines().any(|row| row.starts_with("FAIL  square64") && row.contains("information_gain")));
}
