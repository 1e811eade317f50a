//! Every candidate's worth for every forecast beside pyEMU's, on a made-up Jacobian of the size of its Freyberg model.

use std::path::Path;

use bayes::{GaussianPrior, Interval, NoiseFamily};
use eig::{Criterion, Ensemble, GramUtility, Request, Sample, Sensors};
use fixtures::{Result, relative_error};

use crate::arrays::{read_npy, smoothing_rows, write_npy};
use crate::comparison::Comparison;
use crate::driver::{number, run};
use crate::timing::{fastest, on_threads};

const READINGS: usize = 704;
const INSTALLED: usize = 12;
const FORECASTS: usize = 4;
const PARAMETERS: usize = 761;

/// For each forecast, its standard deviation after each candidate. The prior and the noise are standard normal.
fn worth(jacobian: &[f64]) -> Result<Vec<f64>> {
    let prior = GaussianPrior::from_std(vec![0.0; PARAMETERS], vec![1.0; PARAMETERS])?;
    let request = Request::new(0..READINGS).with_forecasts(READINGS..READINGS + FORECASTS);
    let ensemble = Ensemble::new(vec![Sample::from_jacobian(jacobian.to_vec(), &prior, &request)?])?;
    let noise = NoiseFamily::uniform(READINGS, Interval::known(1.0))?;
    let utility = GramUtility::new(&ensemble, &noise, Sensors::single(READINGS), Criterion::Forecast)?;
    let sensors: Vec<usize> = (0..READINGS).collect();
    Ok(utility.forecast_std_extensions(&sensors[..INSTALLED], &sensors[INSTALLED..], &[])?.concat())
}

pub(crate) fn compare(python: &Path, exchange: &Path, comparison: &mut Comparison) -> Result<()> {
    let jacobian: Vec<f64> = smoothing_rows(READINGS + FORECASTS, PARAMETERS).collect();
    write_npy(
        &exchange.join("worth.npy"),
        &[(READINGS + FORECASTS) as u64, PARAMETERS as u64],
        jacobian.iter().copied(),
    )?;
    let (ours, seconds) = on_threads(1, || fastest(5, || worth(&jacobian)))?;
    let flags = ["--installed", &INSTALLED.to_string(), "--forecasts", &FORECASTS.to_string()];
    let report = run(python, "pyemu_peer.py", exchange, &flags)?;
    comparison.agree("pyEMU's worth", relative_error(&ours, &read_npy(&exchange.join("peer-worth.npy"))?), 1e-9);
    comparison.race(
        "the worth of 692 candidates for 4 forecasts: pyEMU, and us",
        "both",
        number(&report, "/seconds")?,
        seconds,
    );
    Ok(())
}
