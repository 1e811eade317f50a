//! A Jacobian of many long records.

use std::path::Path;

use bayes::rand::RngExt;
use fixtures::Result;

use crate::arrays::write_npy;

/// The problem's text, with these further `keys` for its sensors.
pub fn problem(criterion: &str, keys: &str) -> String {
    format!(
        "model = {{ kind = 'sensitivities', jacobians = ['jacobian.npy'] }}
         prior.std = 0.5
         noise.std = 0.1
         utility = {{ criterion = '{criterion}', forecasts = ['flow'] }}
         sensors = {{ file = 'sensors.csv', {keys} }}"
    )
}

/// Each well answers to each parameter as `1 − exp(−t/τ)`, with its own size and `τ`. The forecast is the last row.
pub fn write(folder: &Path) -> Result<()> {
    const WELLS: usize = 200;
    const DAYS: usize = 365;
    const PARAMETERS: usize = 500;
    let mut rng = bayes::stream(1, 0);
    let forecast = bayes::standard_normals(&mut rng, PARAMETERS);
    let record = |_| {
        let sizes = bayes::standard_normals(&mut rng, PARAMETERS);
        let responses: Vec<(f64, f64)> =
            sizes.into_iter().map(|size| (0.02 * size, rng.random_range(0.2..3.0))).collect();
        let entry = move |at: usize| {
            let (time, (size, tau)) =
                (0.05 + 2.95 * (at / PARAMETERS) as f64 / DAYS as f64, responses[at % PARAMETERS]);
            size * (1.0 - (-time / tau).exp())
        };
        (0..DAYS * PARAMETERS).map(entry)
    };
    let shape = [(WELLS * DAYS + 1) as u64, PARAMETERS as u64];
    write_npy(&folder.join("jacobian.npy"), &shape, (0..WELLS).flat_map(record).chain(forecast))?;
    let rows: String = (0..WELLS * DAYS).map(|row| format!("w{},{row}\n", row / DAYS)).collect();
    Ok(std::fs::write(folder.join("sensors.csv"), format!("name,reading\n{rows}"))?)
}
