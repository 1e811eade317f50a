//! The `roed` binary, used as people and scripts use it.

mod answers;
mod caching;
mod compatibility;
mod designs;
mod ensembles;
mod linearization;
mod meshes;
mod pest;
mod pest_as_found;
mod questions;
#[cfg(feature = "mpi")]
mod ranks;
mod recorded;
mod records;
mod refusals;
mod resolution;
mod resources;
mod sensitivities;
mod sites;
mod solvers;
mod spreadsheets;
mod tables;
mod transient;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;

const SMALL: &str = r#"version = 1

[mesh]
size = [1.0, 1.0]
cells = [10, 10]

[model]
kind = "diffusion"
boundary.bottom = { value = 0.0 }
boundary.top = { value = 1.0 }

[prior]
std = 1.0
correlation_length = 0.5

[sensors]
grid = [4, 3]
budget = 3

[noise]
std = { min = 0.01, max = 0.03 }
correlation = "exponential"
length = { min = 0.05, max = 1.0 }

[utility]
samples = 6
"#;

/// `SMALL` with some text replaced.
fn small(edits: &[(&str, &str)]) -> String {
    edits.iter().fold(SMALL.to_owned(), |text, (old, new)| {
        assert!(text.contains(old), "{old}");
        text.replacen(old, new, 1)
    })
}

fn reference(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/data").join(name)
}

/// A temporary folder in which commands run.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn with(problem: &str) -> Self {
        let folder = Self::new();
        folder.write("problem.toml", problem);
        folder
    }

    /// With the files of `tests/inputs`.
    fn with_inputs(problem: &str) -> Self {
        let folder = Self::with(problem);
        folder.copy_files_of(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/inputs"), "");
        folder
    }

    /// Copies all that is in `source` to the subfolder `target`.
    fn copy_files_of(&self, source: &Path, target: impl AsRef<Path>) {
        let target = self.0.path().join(target);
        fs::create_dir_all(&target).unwrap();
        for entry in fs::read_dir(source).unwrap().map(Result::unwrap) {
            let copy = target.join(entry.file_name());
            if entry.path().is_dir() {
                self.copy_files_of(&entry.path(), copy);
            } else {
                fs::copy(entry.path(), copy).unwrap();
            }
        }
    }

    fn with_example(name: &str) -> Self {
        let folder = Self::new();
        folder.succeed(&format!("init --example {name}"));
        folder
    }

    fn edit(&self, name: &str, old: &str, new: &str) {
        let text = self.read(name);
        assert!(text.contains(old), "{old}");
        self.write(name, text.replacen(old, new, 1));
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_roed"));
        command.args(arguments.split(' ')).current_dir(&self.0);
        command
    }

    fn succeed(&self, arguments: &str) -> String {
        let Output { status, stdout, stderr } = self.command(arguments).output().unwrap();
        assert!(status.success(), "{}", String::from_utf8_lossy(&stderr));
        String::from_utf8(stdout).unwrap()
    }

    fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.succeed(&format!("{arguments} --json"))).unwrap()
    }

    /// The message, which must come alone and with exit status 2.
    fn refusal(&self, arguments: &str) -> String {
        let Output { status, stdout, stderr } = self.command(arguments).output().unwrap();
        let message = String::from_utf8(stderr).unwrap();
        assert!(
            status.code() == Some(2) && stdout.is_empty(),
            "{status}: {message}{}",
            String::from_utf8_lossy(&stdout)
        );
        message
    }
}

fn number(value: &Value, path: &str) -> f64 {
    value.pointer(path).and_then(Value::as_f64).unwrap_or_else(|| panic!("no number at {path} in {value:#}"))
}

fn utility(result: &Value) -> f64 {
    number(result, "/worst_case/utility")
}

fn names(list: &Value) -> Vec<&str> {
    list.as_array().unwrap().iter().map(|name| name.as_str().unwrap()).collect()
}

#[track_caller]
fn assert_mentions(text: impl ToString, phrase: &str) {
    assert!(text.to_string().contains(phrase), "{phrase:?} is not in {}", text.to_string());
}

#[track_caller]
fn assert_close(result: &Value, path: &str, expected: f64, tolerance: f64) {
    approx::assert_relative_eq!(number(result, path), expected, max_relative = tolerance);
}

/// Without what differs from one run to the next.
fn timeless(mut result: Value) -> Value {
    for path in ["/seconds", "/ensemble/cached", "/ensemble/computed", "/optimality/estimated_seconds"] {
        result.pointer_mut(path).map(Value::take);
    }
    result
}

fn counts(result: &Value) -> [f64; 2] {
    ["/ensemble/cached", "/ensemble/computed"].map(|path| number(result, path))
}

fn entries(folder: &Folder) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder.path("out/cache")).into_iter().flatten().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|extension| extension == "bin")).collect()
}
