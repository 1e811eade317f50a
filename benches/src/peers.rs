//! Runs the drivers of `benches/peers` on our data, checks their answers against ours, and prints the ratios.

use std::path::{Path, PathBuf};
use std::process::Command;

use bayes::Noise;
use fixtures::{Paper, Result, grid, paper_noise, relative_error, shell};
use serde_json::{Value, json};

use crate::ours::{BUDGET, CELLS, SAMPLES};
use crate::{Ours, time, write_npy};

/// The interpreters that run the peers. One that is not given is installed in a virtual environment under `target`.
#[derive(Debug, Clone, Default)]
pub struct Pythons {
    /// With FEniCS and hIPPYlib.
    pub hippylib: Option<PathBuf>,
    /// With NumPy and SciPy.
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

fn run(driver: &str, python: &mut Command, exchange: &Path) -> Result<Value> {
    eprintln!("running {driver}");
    Ok(serde_json::from_str(&shell::run(python.arg(in_peers(driver)).arg(exchange))?)?)
}

fn number(report: &Value, path: &str) -> Result<f64> {
    report.pointer(path).and_then(Value::as_f64).ok_or_else(|| format!("the peer's report has no {path}").into())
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
    let exchange = tempfile::tempdir()?;
    write_exchange(ours, exchange.path())?;
    let python =
        pythons.numpy.clone().map_or_else(|| install("numpy", "python3", &[], "requirements-numpy.txt"), Ok)?;
    // These would hold a current NumPy to an older processor's kernels.
    let numpy = run(
        "numpy_peer.py",
        Command::new(python).env_remove("OPENBLAS_CORETYPE").env_remove("OPENBLAS_L2_SIZE"),
        exchange.path(),
    )?;
    let numpy_value = number(&numpy, "/seconds_per_value")?;
    let mut agreements = vec![
        ("NumPy's utility value", relative_error(&[ours.probe_value], &[number(&numpy, "/probe/value")?]), 1e-10),
        (
            "NumPy's best worst case",
            relative_error(&[ours.best.worst_case.value], &[number(&numpy, "/search/worst_case")?]),
            1e-7,
        ),
    ];
    let mut ratios = vec![
        ("one value: NumPy with its own batched Cholesky, and us", "code", numpy_value, ours.value),
        (
            "one value: `numpy.linalg` on stacks, and us",
            "code",
            number(&numpy, "/seconds_per_value_by_route/lapack")?,
            ours.value,
        ),
        (
            "exchange: NumPy and SciPy, and us, with 16 starts each",
            "both",
            number(&numpy, "/search/seconds")?,
            ours.exchange_like_numpy,
        ),
        ("exchange: the same, and us with our default 32", "both", number(&numpy, "/search/seconds")?, ours.exchange),
        ("one value: our matrix-free route, and our Gram route", "method", ours.matrix_free_value, ours.value),
    ];

    const DEBIAN_PYTHON: &str = "/usr/bin/python3";
    let has_fenics = || {
        Command::new(DEBIAN_PYTHON).args(["-c", "import dolfin"]).output().is_ok_and(|output| output.status.success())
    };
    if pythons.hippylib.is_some() || has_fenics() {
        let python = pythons
            .hippylib
            .clone()
            .map_or_else(|| install("hippylib", DEBIAN_PYTHON, &["--system-site-packages"], "requirements.txt"), Ok)?;
        let hippylib = run("hippylib_peer.py", &mut Command::new(python), exchange.path())?;
        let grams: Vec<f64> =
            npyz::NpyFile::new(&std::fs::read(exchange.path().join("peer-grams.npy"))?[..])?.into_vec()?;
        let errors = ours
            .samples
            .iter()
            .filter_map(eig::Sample::gram)
            .zip(grams.chunks(64 * 64))
            .map(|(found, expected)| relative_error(found, expected));
        // Each side stops at a gradient of 1e-6 of the first, in its own norm, so the MAP points differ a little.
        agreements.push(("hIPPYlib's Gram matrices", errors.fold(0.0, f64::max), 1e-3));
        agreements.push((
            "hIPPYlib's utility value",
            relative_error(&[ours.probe_value], &[number(&hippylib, "/probe/value")?]),
            1e-4,
        ));
        let (ensemble, value) = (
            number(&hippylib, "/seconds/map")? + number(&hippylib, "/seconds/gram")?,
            number(&hippylib, "/probe/seconds")?,
        );
        ratios.extend([
            ("one value: hIPPYlib's matrix-free route, and NumPy's Gram route", "method", value, numpy_value),
            ("one value: hIPPYlib's matrix-free route, and ours", "code", value, ours.matrix_free_value),
            (
                "the ensemble: hIPPYlib, and us with its preconditioner",
                "code",
                ensemble,
                ours.ensemble_by_prior_preconditioner,
            ),
            ("the ensemble: hIPPYlib, and us", "both", ensemble, ours.ensemble),
        ]);
        println!("\nhIPPYlib peer: {}", hippylib["versions"]);
    } else {
        println!("\nhIPPYlib is left out: install Debian's python3-dolfin and python3-venv to include it.");
    }
    println!(
        "NumPy peer: {}\n\n| work | gain from | slower | faster | ratio |\n|---|---|---|---|---|",
        numpy["versions"]
    );
    for (work, source, slower, faster) in ratios {
        println!("| {work} | {source} | {} | {} | {:.0}× |", time(slower), time(faster), slower / faster);
    }
    println!("\n| ours against | relative difference | allowed |\n|---|---|---|");
    agreements.iter().for_each(|(what, error, tolerance)| println!("| {what} | {error:.1e} | {tolerance:.0e} |"));
    agreements
        .iter()
        .find(|(_, error, tolerance)| error > tolerance)
        .map_or(Ok(()), |(what, ..)| Err(format!("we disagree with {what}").into()))
}
