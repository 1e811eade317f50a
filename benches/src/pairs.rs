//! The pair criterion beside NumPy's, on runs of the damped oscillator.

use std::path::Path;

use bayes::{Model, Prior};
use eig::PairUtility;
use fixtures::nonlinear::{Problem, oscillator};
use fixtures::{Result, relative_error};

use crate::arrays::{read_npy, write_npy};
use crate::comparison::Comparison;
use crate::driver::{number, run};
use crate::timing::{fastest, on_threads};

const RUNS: usize = 1024;
const SEED: u64 = 1;
const REPEATS: usize = 15;

/// The peer's exponentials are each off by up to 4%, which mostly cancels.
const TOLERANCE: f64 = 1e-3;

/// Writes the runs of [`Problem::runs`] in units of their noise.
fn write_runs(problem: &Problem, path: &Path) -> Result<()> {
    let mut readings = Vec::new();
    for run in 0..RUNS as u64 {
        readings.extend(problem.model.evaluate(&problem.prior.sample(&mut bayes::stream(SEED, run))?)?);
    }
    let shape = [RUNS as u64, problem.names.len() as u64];
    write_npy(path, &shape, readings.iter().map(|reading| reading / problem.noise_std))
}

pub(crate) fn compare(python: &Path, exchange: &Path, comparison: &mut Comparison) -> Result<()> {
    let problem = oscillator()?;
    let noise = problem.noise()?;
    let utility = PairUtility::new(&problem.runs(RUNS, SEED)?, &noise, problem.sensors()?)?;
    let design = &problem.best.design;
    let base = &design[1..];
    let pool: Vec<usize> = (0..problem.names.len()).filter(|sensor| !base.contains(sensor)).collect();

    let mut swaps = vec![0.0; pool.len()];
    let (value, for_value) = on_threads(1, || fastest(REPEATS, || Ok(utility.value(design, &[])?)))?;
    let ((), for_swaps) =
        on_threads(1, || fastest(REPEATS, || Ok(utility.extensions(base, &pool, &[], &mut swaps)?)))?;
    let (bounds, for_bounds) =
        on_threads(1, || fastest(REPEATS, || Ok(utility.extension_bounds(base, &pool, &[])?)))?;

    write_runs(&problem, &exchange.join("pairs.npy"))?;
    let sensors: Vec<String> = design.iter().map(usize::to_string).collect();
    let flags: Vec<&str> = ["--design"].into_iter().chain(sensors.iter().map(String::as_str)).collect();
    let report = run(python, "pairs_peer.py", exchange, &flags)?;
    let their_swaps = read_npy(&exchange.join("peer-pairs.npy"))?;
    comparison.agree("NumPy's pair criterion", relative_error(&[value], &[number(&report, "/value")?]), TOLERANCE);
    comparison.agree("NumPy's swaps, for our values", relative_error(&swaps, &their_swaps), TOLERANCE);
    comparison.agree("NumPy's swaps, for our bounds", relative_error(&bounds, &their_swaps), TOLERANCE);

    let seconds = |work: &str| number(&report, &format!("/seconds/{work}"));
    comparison.race("one pair criterion: NumPy to 1e-3, and us to 1e-11", "code", seconds("value")?, for_value);
    comparison.race("57 swaps: NumPy to 1e-3, and us to 1e-10", "both", seconds("swaps")?, for_swaps);
    comparison.race("57 swaps: NumPy to 1e-3, and our bounds to 1e-3", "both", seconds("swaps")?, for_bounds);
    comparison.race("57 swaps: NumPy's sampled neighbours, and our bounds", "both", seconds("screen")?, for_bounds);
    Ok(())
}
