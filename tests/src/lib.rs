//! The paper's problem, six nonlinear ones and the reference values, for the tests, the benchmarks and `cargo xtask verify`.

mod gaussian;
pub mod nonlinear;
mod paper;
mod reference;
pub mod shell;

use std::path::{Path, PathBuf};

pub use gaussian::GaussianReadings;
pub use paper::{Paper, PaperGrams, grid, paper_noise};
pub use reference::{Discrepancy, Reference};

/// Any failure in a development tool.
pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// A file of `tests/data`.
pub fn data(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("data").join(name)
}

fn read_json<T: serde::de::DeserializeOwned>(path: &Path) -> Result<T> {
    Ok(serde_json::from_slice(&std::fs::read(path).map_err(|error| format!("{}: {error}", path.display()))?)?)
}

/// The largest difference, as a fraction of the largest expected entry. Infinite if the lengths differ or one is NaN.
pub fn relative_error(found: &[f64], expected: &[f64]) -> f64 {
    let largest = expected.iter().fold(0.0_f64, |largest, entry| largest.max(entry.abs()));
    let errors = found.iter().zip(expected).map(|(found, expected)| (found - expected).abs() / largest);
    let start = if found.len() == expected.len() { 0.0 } else { f64::INFINITY };
    errors.fold(start, |worst, error| if error.is_nan() { f64::INFINITY } else { worst.max(error) })
}
