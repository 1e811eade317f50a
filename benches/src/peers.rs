//! Runs the drivers of `benches/peers` on our data, checks their answers against ours, and prints the ratios.

use std::path::{Path, PathBuf};
use std::process::Command;

use bayes::Noise;
use fixtures::{Paper, Result, grid, paper_noise, relative_error};
use serde_json::json;

use crate::arrays::{read_npy, write_npy};
use crate::comparison::Comparison;
use crate::driver::{install, number, run};
use crate::ours::{BUDGET, CELLS, Ours, SAMPLES};
use crate::{pairs, plume, selection, worth};

/// The interpreters that run the peers. One that is not given is installed in a virtual environment under `target`.
#[derive(Debug, Clone, Default)]
pub struct Pythons {
    /// With FEniCS and hIPPYlib.
    pub hippylib: Option<PathBuf>,
    /// With NumPy, SciPy and SCIP. pyEMU needs an older NumPy, and always gets an environment of its own.
    pub numpy: Option<PathBuf>,
}

fn write_exchange(ours: &Ours, folder: &Path) -> Result<()> {
    let (middle, (design, theta)) = (paper_noise(&grid(8))?.mid_range(), &ours.probe);
    let problem = json!({
        "cells": [CELLS, CELLS], "gamma": Paper::GAMMA, "delta": Paper::DELTA, "anisotropy": Paper::ANISOTROPY,
        "sensors": grid(8), "budget": BUDGET, "std_range": [0.05, 0.15], "length_range": [0.01, 2.0],
        "noise_std": middle[..64], "noise_length": middle[64..], "map_tolerance": bayes::MapOptions::default().tolerance,
        "probe": { "design": design, "std": theta[..64], "length": theta[64..] },
    });
    std::fs::write(folder.join("problem.json"), problem.to_string())?;
    write_npy(&folder.join("data.npy"), &[SAMPLES as u64, 64], ours.data.iter().copied())?;
    write_npy(
        &folder.join("grams.npy"),
        &[SAMPLES as u64, 64, 64],
        ours.samples.iter().filter_map(eig::Sample::gram).flatten().copied(),
    )
}

/// Prints the ratios, and fails if the answers differ. hIPPYlib is left out where FEniCS is not installed.
pub fn compare(ours: &Ours, pythons: &Pythons) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let (exchange, mut comparison) = (folder.path(), Comparison::default());
    write_exchange(ours, exchange)?;
    let python =
        pythons.numpy.clone().map_or_else(|| install("numpy", "python3", &[], "requirements-numpy.txt"), Ok)?;
    let numpy_value = beside_numpy(ours, &python, exchange, &mut comparison)?;
    pairs::compare(&python, exchange, &mut comparison)?;
    selection::compare(&python, exchange, &mut comparison)?;
    worth::compare(&install("pyemu", "python3", &[], "requirements-pyemu.txt")?, exchange, &mut comparison)?;
    match fenics_python(pythons)? {
        Some(python) => {
            plume::compare(&python, exchange, &mut comparison)?;
            beside_hippylib(ours, &python, exchange, numpy_value, &mut comparison)?;
        }
        None => println!("FEniCS is left out: install Debian's python3-dolfin, python3-scipy and python3-venv."),
    }
    comparison.finish()
}

fn fenics_python(pythons: &Pythons) -> Result<Option<PathBuf>> {
    const DEBIAN_PYTHON: &str = "/usr/bin/python3";
    if pythons.hippylib.is_some() {
        return Ok(pythons.hippylib.clone());
    }
    let import = Command::new(DEBIAN_PYTHON).args(["-c", "import dolfin"]).output();
    let has_fenics = import.is_ok_and(|output| output.status.success());
    has_fenics.then(|| install("hippylib", DEBIAN_PYTHON, &["--system-site-packages"], "requirements.txt")).transpose()
}

/// Gives NumPy's time for one value.
fn beside_numpy(ours: &Ours, python: &Path, exchange: &Path, comparison: &mut Comparison) -> Result<f64> {
    let report = run(python, "numpy_peer.py", exchange, &[])?;
    let error = |ours: f64, path| number(&report, path).map(|theirs| relative_error(&[ours], &[theirs]));
    comparison.agree("NumPy's utility value", error(ours.probe_value, "/probe/value")?, 1e-10);
    comparison.agree("NumPy's best worst case", error(ours.best.worst_case.value, "/search/worst_case")?, 1e-7);

    let value = number(&report, "/seconds_per_value")?;
    let by_lapack = number(&report, "/seconds_per_value_by_route/lapack")?;
    let search = number(&report, "/search/seconds")?;
    comparison.race("one value: NumPy with its own batched Cholesky, and us", "code", value, ours.value);
    comparison.race("one value: `numpy.linalg` on stacks, and us", "code", by_lapack, ours.value);
    comparison.race("exchange: NumPy and SciPy, and us, with 16 starts each", "both", search, ours.exchange_like_numpy);
    comparison.race("exchange: the same, and us with our default 32", "both", search, ours.exchange);
    comparison.race(
        "one value: our matrix-free route, and our Gram route",
        "method",
        ours.matrix_free_value,
        ours.value,
    );
    Ok(value)
}

fn beside_hippylib(
    ours: &Ours,
    python: &Path,
    exchange: &Path,
    numpy_value: f64,
    comparison: &mut Comparison,
) -> Result<()> {
    let report = run(python, "hippylib_peer.py", exchange, &[])?;
    let grams = read_npy(&exchange.join("peer-grams.npy"))?;
    let pairs = ours.samples.iter().filter_map(eig::Sample::gram).zip(grams.chunks(64 * 64));
    let error = pairs.map(|(found, expected)| relative_error(found, expected)).fold(0.0, f64::max);
    // Each side stops at a gradient of 1e-6 of the first, in its own norm, so the MAP points differ a little.
    comparison.agree("hIPPYlib's Gram matrices", error, 1e-3);
    let error = relative_error(&[ours.probe_value], &[number(&report, "/probe/value")?]);
    comparison.agree("hIPPYlib's utility value", error, 1e-4);

    let ensemble = number(&report, "/seconds/map")? + number(&report, "/seconds/gram")?;
    let value = number(&report, "/probe/seconds")?;
    let like_theirs = ours.ensemble_by_prior_preconditioner;
    comparison.race("one value: hIPPYlib's matrix-free route, and NumPy's Gram route", "method", value, numpy_value);
    comparison.race("one value: hIPPYlib's matrix-free route, and ours", "code", value, ours.matrix_free_value);
    comparison.race("the ensemble: hIPPYlib, and us with its preconditioner", "code", ensemble, like_theirs);
    comparison.race("the ensemble: hIPPYlib, and us", "both", ensemble, ours.ensemble);
    Ok(())
}
