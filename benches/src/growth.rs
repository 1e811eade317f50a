//! Whole runs of the binary on large problems, with their peak memory.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use fixtures::Result;
use serde_json::Value;
use wait4::Wait4;

use crate::arrays::{smoothing_rows, write_npy};
use crate::timing::time;
use crate::{loggers, questions, records};

const PAPER: &str = include_str!("../../crates/study/problems/paper/problem.toml");

const JACOBIAN: &str = r#"
model = { kind = "sensitivities", jacobians = ["jacobian.npy"] }
prior = { std = 0.5 }
sensors = { budget = 20 }
noise = { std = { min = 0.5, max = 1.5 } }
utility = { criterion = "forecast", forecasts = [{ name = "last", row = 100000 }] }
"#;

const LARGE_PLUME: &str = r#"
mesh = { size = [1.0, 1.0], cells = [223, 223] }
model = { kind = "transport", diffusivity = 0.001, velocity = [0.3, 0.1] }
time = { end = 2.0, step = 0.01 }
prior = { std = 0.1, correlation_length = 0.3 }
noise = { std = 0.005 }
sensors = { grid = [10, 10], budget = 8, times = TIMES }
"#;

/// Changes to the paper's problem file.
type Edits = &'static [(&'static str, &'static str)];

const EXCHANGE: (&str, &str) = (r#""policy-gradient""#, r#""exchange""#);
const AT_PRIOR: (&str, &str) = (r#"linearize = "map""#, r#"linearize = "prior""#);
const BOX: Edits = &[
    ("size = [1.0, 1.0]", "size = [1.0, 1.0, 1.0]"),
    ("[64, 64]", "[40, 40, 40]"),
    ("anisotropy =", "# anisotropy ="),
    ("delta = 0.2", "delta = 1.0"),
    ("[8, 8]", "[4, 4, 4]"),
    AT_PRIOR,
    EXCHANGE,
];

const GROWING: (&str, &str) = ("samples = 32", "");
const BY_GAIN: (&str, &str) = (r#""fixed-map""#, r#""information-gain""#);
const TWO_THOUSAND: [(&str, &str); 2] = [("[8, 8]", "[50, 40]"), ("budget = 8", "budget = 30")];
const INDEPENDENT: [(&str, &str); 3] =
    [("{ min = 0.05, max = 0.15 }", "0.15"), ("correlation =", "# correlation ="), ("length =", "# length =")];

const CASES: &[(&str, Edits, &[&str])] = &[
    ("the paper's example", &[], &[]),
    ("the same by exchange, with the proof", &[EXCHANGE], &["--prove"]),
    ("`information-gain` at 32 prior draws, with the proof", &[BY_GAIN, AT_PRIOR, EXCHANGE], &["--prove"]),
    ("the default ensemble", &[BY_GAIN, AT_PRIOR, EXCHANGE, GROWING], &[]),
    ("the default ensemble, with the proof", &[BY_GAIN, AT_PRIOR, EXCHANGE, GROWING], &["--prove"]),
    ("202 × 202, MAP linearisation", &[("[64, 64]", "[202, 202]")], &[]),
    ("512 × 512, prior linearisation", &[("[64, 64]", "[512, 512]"), AT_PRIOR, EXCHANGE], &[]),
    ("3D, 40 × 40 × 40, prior linearisation", BOX, &[]),
    ("2,000 candidates, budget 30, prior linearisation", &[TWO_THOUSAND[0], TWO_THOUSAND[1], AT_PRIOR, EXCHANGE], &[]),
    ("2,000 candidates, budget 30, MAP linearisation", &[TWO_THOUSAND[0], TWO_THOUSAND[1], EXCHANGE], &[]),
    (
        "2,000 candidates, budget 30, `information-gain`, independent noise",
        &[
            TWO_THOUSAND[0],
            TWO_THOUSAND[1],
            INDEPENDENT[0],
            INDEPENDENT[1],
            INDEPENDENT[2],
            BY_GAIN,
            AT_PRIOR,
            EXCHANGE,
        ],
        &[],
    ),
];

/// Prints a row for each problem whose name holds `filter`, run on two threads with every output written.
pub fn growth(roed: &Path, filter: &str) -> Result<()> {
    println!(
        "| problem | whole run | samples | search | proof | gap | Newton, CG steps | peak memory |\n|---|---|---|---|---|---|---|---|"
    );
    for (name, edits, flags) in CASES.iter().filter(|case| case.0.contains(filter)) {
        let problem = edits.iter().try_fold(PAPER.to_owned(), |text, (old, new)| {
            text.contains(old).then(|| text.replace(old, new)).ok_or("the example changed")
        })?;
        measure(roed, name, &problem, &[&["run"], *flags].concat(), tempfile::tempdir()?.path())?;
    }
    let name = "a Jacobian of 100,000 × 800, budget 20, `forecast`";
    if name.contains(filter) {
        let folder = tempfile::tempdir()?;
        write_npy(&folder.path().join("jacobian.npy"), &[100_001, 800], smoothing_rows(100_001, 800))?;
        measure(roed, name, JACOBIAN, &["run"], folder.path())?;
    }
    for (example, flags) in [("site", &[][..]), ("pumping", &[]), ("plume", &[]), ("plume", &["--prove"])] {
        let name = format!("the `{example}` example {}", flags.join(" "));
        if name.contains(filter) {
            let folder = tempfile::tempdir()?;
            fixtures::shell::run(Command::new(roed).args(["init", "--example", example]).arg(folder.path()))?;
            let problem = std::fs::read_to_string(folder.path().join("problem.toml"))?;
            measure(roed, name.trim_end(), &problem, &[&["run"], flags].concat(), folder.path())?;
        }
    }
    let name = "transport on 50,176 vertices, 200 steps, 100 sensors × 20 times, budget 8";
    if name.contains(filter) {
        let times: Vec<f64> = (1..=20).map(|reading| f64::from(reading) / 10.0).collect();
        measure(
            roed,
            name,
            &LARGE_PLUME.replace("TIMES", &format!("{times:?}")),
            &["run"],
            tempfile::tempdir()?.path(),
        )?;
    }
    for criterion in ["forecast", "information-gain", "variance"] {
        let name = format!("200 loggers × 365 readings × 500 parameters, 20 installed, budget 5, `{criterion}`");
        if name.contains(filter) {
            let folder = tempfile::tempdir()?;
            loggers::write(folder.path())?;
            let installed: Vec<String> = (0..20).map(|well| format!("w{well}")).collect();
            let problem = loggers::problem(criterion, &format!("budget = 5, installed = {installed:?}"));
            measure(roed, &name, &problem, &["run"], folder.path())?;
        }
    }
    for (name, command, write) in records::CASES.iter().chain(&questions::CASES).filter(|case| case.0.contains(filter))
    {
        let folder = tempfile::tempdir()?;
        measure(roed, name, &write(folder.path())?, command, folder.path())?;
    }
    Ok(())
}

/// The parts of a result that the table shows. A child inherits this process's peak memory, so the rest is not kept.
#[derive(Default, serde::Deserialize)]
#[serde(default)]
struct Printed {
    optimality: Value,
    gap: Value,
    seconds: Value,
    ensemble: Value,
}

fn measure(roed: &Path, name: &str, problem: &str, command: &[&str], folder: &Path) -> Result<()> {
    std::fs::write(folder.join("problem.toml"), problem)?;
    let start = Instant::now();
    let usage = Command::new(roed)
        .args(command)
        .args([".", "--out", "out", "--threads", "2", "--json"])
        .current_dir(folder)
        .stdout(std::fs::File::create(folder.join("printed.json"))?)
        .spawn()?
        .wait4()?;
    let whole = start.elapsed().as_secs_f64();
    if !usage.status.success() {
        return Err(format!("{name}: roed ended with {}", usage.status).into());
    }
    let printed = std::io::BufReader::new(std::fs::File::open(folder.join("printed.json"))?);
    let result: Printed = serde_json::from_reader(printed)?;
    if result.optimality["proven"] == false {
        return Err(format!("{name}: the proof did not finish").into());
    }
    let gap = result.gap["relative"].as_f64().map_or(String::new(), |gap| format!("{:.2}%", 100.0 * gap));
    let [samples, search, proof] =
        ["ensemble", "search", "proof"].map(|stage| result.seconds[stage].as_f64().map_or(String::new(), time));
    let steps = result.ensemble["mean_newton_steps"].as_f64().zip(result.ensemble["mean_cg_steps"].as_f64());
    let steps = steps.map_or(String::new(), |(newton, cg)| format!("{newton:.1}, {cg:.1}"));
    println!(
        "| {name} | {} | {samples} | {search} | {proof} | {gap} | {steps} | {} MiB |",
        time(whole),
        usage.rusage.maxrss >> 20
    );
    Ok(())
}
