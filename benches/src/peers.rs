//! Runs the drivers of `benches/peers` on our data, checks their answers against ours, and prints the ratios.

use std::path::{Path, PathBuf};
use std::process::Command;

use bayes::Noise;
use fixtures::{Paper, Result, grid, paper_noise, relative_error, shell};
use serde_json::{Value, json};

use crate::ours::{BUDGET, CELLS, SAMPLES};
use crate::{Ours, plume, read_npy, selection, time, worth, write_npy};

/// The interpreters that run the peers. One that is not given is installed in a virtual environment under `target`.
#[derive(Debug, Clone, Default)]
pub struct Pythons {
    /// With FEniCS and hIPPYlib.
    pub hippylib: Option<PathBuf>,
    /// With NumPy, SciPy and SCIP. pyEMU needs an older NumPy, and always gets an environment of its own.
    pub numpy: Option<PathBuf>,
}

fn in_peers(name: &str) -> PathBuf {
    shell::workspace().join("benches/peers").join(name)
}

fn install(name: &str, base: &str, flags: &[&str], requirements: &str) -> Result<PathBuf> {
    let home = shell::workspace().join("target/peers").join(name);
    shell::run(Command::new(base).args(["-m", "venv"]).args(flags).arg(&home))?;
    let python = home.join("bin/python");
    shell::run(
        Command::new(&python).args(["-m", "pip", "install", "--quiet", "--requirement"]).arg(in_peers(requirements)),
    )?;
    Ok(python)
}

/// Runs a driver on the exchange directory, and gives its report.
pub(crate) fn run(python: &Path, driver: &str, exchange: &Path, flags: &[&str]) -> Result<Value> {
    eprintln!("running {driver}");
    let mut command = Command::new(python);
    if !["hippylib_peer.py", "fenics_peer.py"].contains(&driver) {
        // These would hold a current NumPy to an older processor's kernels.
        command.env_remove("OPENBLAS_CORETYPE").env_remove("OPENBLAS_L2_SIZE");
    }
    let report: Value = serde_json::from_str(&shell::run(command.arg(in_peers(driver)).arg(exchange).args(flags))?)?;
    println!("{driver}: {}", report["versions"]);
    Ok(report)
}

pub(crate) fn number(report: &Value, path: &str) -> Result<f64> {
    report.pointer(path).and_then(Value::as_f64).ok_or_else(|| format!("the peer's report has no {path}").into())
}

/// Times and answers, ours beside the peers'.
#[derive(Default)]
pub(crate) struct Comparison {
    races: Vec<String>,
    agreements: Vec<(&'static str, f64, f64)>,
}

impl Comparison {
    /// `source` says whether the gain comes from the method, the code or both.
    pub fn race(&mut self, work: &str, source: &str, slower: f64, faster: f64) {
        self.races.push(format!(
            "| {work} | {source} | {} | {} | {:.0}× |",
            time(slower),
            time(faster),
            slower / faster
        ));
    }

    pub fn agree(&mut self, what: &'static str, error: f64, tolerance: f64) {
        self.agreements.push((what, error, tolerance));
    }

    fn finish(self) -> Result<()> {
        println!("\n| work | gain from | slower | faster | ratio |\n|---|---|---|---|---|\n{}", self.races.join("\n"));
        println!("\n| ours against | relative difference | allowed |\n|---|---|---|");
        for (what, error, tolerance) in &self.agreements {
            println!("| {what} | {error:.1e} | {tolerance:.0e} |");
        }
        let disagreement = self.agreements.iter().find(|(_, error, tolerance)| error > tolerance || error.is_nan());
        disagreement.map_or(Ok(()), |(what, ..)| Err(format!("we disagree with {what}").into()))
    }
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
