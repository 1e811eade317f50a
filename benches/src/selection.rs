//! A proof beside SCIP's, on the one kind of problem that both can take: one Jacobian, one forecast and known noise.

use std::path::Path;

use bayes::{GaussianPrior, Interval, NoiseFamily};
use eig::{Criterion, Ensemble, GramUtility, Request, Sample, Sensors};
use fixtures::{Result, relative_error};
use roed::{Constraints, DesignSpace, Objective, ProofOptions, SearchOptions, unobserved};

use crate::arrays::{smoothing_rows, write_npy};
use crate::comparison::Comparison;
use crate::driver::{number, run};
use crate::timing::{fastest, on_threads};

const READINGS: usize = 60;
const PARAMETERS: usize = 30;
const BUDGET: usize = 6;
/// The readings' size, in units of their noise.
const SIGNAL: f64 = 0.3;

/// The proven best design, and the forecast's variance with it.
fn solve(jacobian: &[f64]) -> Result<(Vec<usize>, f64)> {
    let prior = GaussianPrior::from_std(vec![0.0; PARAMETERS], vec![1.0; PARAMETERS])?;
    let request = Request::new(0..READINGS).with_forecasts([READINGS]);
    let ensemble = Ensemble::new(vec![Sample::from_jacobian(jacobian.to_vec(), &prior, &request)?])?;
    let noise = NoiseFamily::uniform(READINGS, Interval::known(1.0))?;
    let utility = GramUtility::new(&ensemble, &noise, Sensors::single(READINGS), Criterion::Forecast)?;
    let (objective, space) = (Objective::new(&utility)?, DesignSpace::new(READINGS, &Constraints::budget(BUDGET))?);
    let found = roed::search(&objective, &space, &SearchOptions::default(), &mut unobserved)?;
    let proof = roed::prove(&objective, &space, &found.design, &ProofOptions::default(), &mut unobserved)?;
    let std = utility.forecast_std(&proof.design, &[])?[0].posterior;
    if proof.proven { Ok((proof.design, std * std)) } else { Err("our proof did not finish".into()) }
}

pub(crate) fn compare(python: &Path, exchange: &Path, comparison: &mut Comparison) -> Result<()> {
    let jacobian: Vec<f64> = smoothing_rows(READINGS + 1, PARAMETERS).map(|entry| SIGNAL * entry).collect();
    write_npy(&exchange.join("selection.npy"), &[READINGS as u64 + 1, PARAMETERS as u64], jacobian.iter().copied())?;
    let ((design, variance), seconds) = on_threads(1, || fastest(5, || solve(&jacobian)))?;

    let scip = run(python, "scip_peer.py", exchange, &["--budget", &BUDGET.to_string()])?;
    if scip["proven"] != true || scip["design"] != serde_json::json!(design) {
        return Err(format!("we prove {design:?}, and SCIP ends with {scip}").into());
    }
    // Each of its 90 cones may be off by its tolerance of 1e-6.
    comparison.agree("SCIP's least variance", relative_error(&[variance], &[number(&scip, "/variance")?]), 1e-3);
    comparison.race("a proof of 6 of 60 for one forecast: SCIP, and us", "both", number(&scip, "/seconds")?, seconds);
    Ok(())
}
