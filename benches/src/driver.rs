//! Installs and runs one driver of `benches/peers`, and reads its report.

use std::path::{Path, PathBuf};
use std::process::Command;

use fixtures::{Result, shell};
use serde_json::Value;

fn in_peers(name: &str) -> PathBuf {
    shell::workspace().join("benches/peers").join(name)
}

/// Makes a virtual environment under `target`, and gives its interpreter.
pub fn install(name: &str, base: &str, flags: &[&str], requirements: &str) -> Result<PathBuf> {
    let home = shell::workspace().join("target/peers").join(name);
    shell::run(Command::new(base).args(["-m", "venv"]).args(flags).arg(&home))?;
    let python = home.join("bin/python");
    shell::run(
        Command::new(&python).args(["-m", "pip", "install", "--quiet", "--requirement"]).arg(in_peers(requirements)),
    )?;
    Ok(python)
}

/// Runs a driver on the exchange directory, and gives its report.
pub fn run(python: &Path, driver: &str, exchange: &Path, flags: &[&str]) -> Result<Value> {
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

pub fn number(report: &Value, path: &str) -> Result<f64> {
    report.pointer(path).and_then(Value::as_f64).ok_or_else(|| format!("the peer's report has no {path}").into())
}
