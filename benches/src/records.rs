//! Problems with long records, as the files that a user would have.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use fixtures::Result;

use crate::arrays::write_npy;

const PARAMETERS: usize = 6;

/// Writes a problem's files to a folder, and gives the text of its problem file.
pub type Writer = fn(&Path) -> Result<String>;

/// Each problem's name, its command, and its files.
pub const CASES: [(&str, &[&str], Writer); 6] = [
    ("a record of 876 measured readings, ten candidates for each, budget 2", &["run"], |folder| network(folder, 876)),
    ("a record of 8,760 measured readings, ten candidates for each, budget 2", &["run"], |folder| {
        network(folder, 8760)
    }),
    ("a record of 20,000 readings, inverted for 25 unknowns", INVERT, |folder| measured_heads(folder, "")),
    ("the same record under a `time_scale`", INVERT, |folder| measured_heads(folder, "noise.time_scale = 0.01")),
    ("3 of 8 records of 30 readings, uncertain `time_scale`", &["run"], |folder| loggers(folder, 30)),
    ("3 of 8 records of 1,000 readings, uncertain `time_scale`", &["run"], |folder| loggers(folder, 1000)),
];

const INVERT: &[&str] = &["invert", "--data", "heads.csv"];

/// The slow wave by which a well's reading answers to a parameter.
fn response(well: usize, hour: usize, parameter: usize) -> f64 {
    let phase = hour as f64 / (200.0 + 90.0 * parameter as f64) + (parameter * well) as f64;
    phase.cos() * (-((2 * parameter).abs_diff(well) as f64)).exp()
}

/// Writes a row for each hour at each well, and a last one for a forecast.
fn write_jacobian(folder: &Path, wells: usize, hours: usize) -> Result<()> {
    let entries = (0..wells * hours * PARAMETERS).map(move |at| {
        let row = at / PARAMETERS;
        response(row / hours, row % hours, at % PARAMETERS)
    });
    let shape = [(wells * hours + 1) as u64, PARAMETERS as u64];
    write_npy(&folder.join("jacobian.npy"), &shape, entries.chain([1.0; PARAMETERS]))
}

/// A control file in which one well of eleven is measured, and each reading of the others is a candidate.
fn network(folder: &Path, hours: usize) -> Result<String> {
    const WELLS: usize = 11;
    write_jacobian(folder, WELLS, hours)?;
    let mut control = String::from("pcf\n* control data keyword\nforecasts flow\n* parameter data\n");
    for parameter in 0..PARAMETERS {
        writeln!(control, "p{parameter} log factor 1 0.1 10 all 1 0 1")?;
    }
    control += "* observation data\n";
    for row in 0..WELLS * hours {
        writeln!(control, "o{row} 1 {} w{}", if row < hours { 20 } else { 0 }, row / hours)?;
    }
    fs::write(folder.join("model.pst"), control + "flow 1 0 future\n")?;
    Ok("model = { control = 'model.pst', jacobians = ['jacobian.npy'] }\nsensors.budget = 2\n".into())
}

fn measured_heads(folder: &Path, noise: &str) -> Result<String> {
    const READINGS: u32 = 10_000;
    let mut table = String::from("name,time,value\n");
    for logger in 0..2 {
        for time in (1..=READINGS).map(|reading| f64::from(reading) / f64::from(READINGS)) {
            writeln!(table, "s{logger},{time},{}", -0.3 * time)?;
        }
    }
    fs::write(folder.join("heads.csv"), table)?;
    Ok(format!(
        "mesh = {{ size = [1.0, 1.0], cells = [4, 4] }}
        model.kind = 'diffusion'
        model.storage = 1.0
        model.boundary.left.value = 0.0
        model.wells = [{{ at = [0.5, 0.5], schedule = [[0.0, -1.0]] }}]
        time = {{ end = 1.0, step = 0.1 }}
        prior = {{ std = 0.5, correlation_length = 2.0 }}
        sensors = {{ grid = [2, 2], times = [0.5, 1.0] }}
        noise.std = 0.5
        {noise}"
    ))
}

fn loggers(folder: &Path, hours: usize) -> Result<String> {
    const WELLS: usize = 8;
    write_jacobian(folder, WELLS, hours)?;
    let rows: String = (0..WELLS * hours).map(|row| format!("w{},{}\n", row / hours, row % hours)).collect();
    fs::write(folder.join("loggers.csv"), format!("name,time\n{rows}"))?;
    Ok("model = { kind = 'sensitivities', jacobians = ['jacobian.npy'] }
        prior.std = 1.0
        sensors = { file = 'loggers.csv', budget = 3 }
        utility = { criterion = 'forecast', forecasts = ['flow'] }
        noise = { std = 0.2, time_scale = { min = 1.0, max = 24.0 } }"
        .into())
}
