//! Problems that ask a network owner's questions, each beside the plain one that it is measured against.

use std::fs;
use std::path::Path;

use fixtures::Result;

use crate::arrays::{smoothing_rows, write_npy};
use crate::records::Writer;

const AQUIFER: &str = include_str!("../../crates/study/problems/aquifer/problem.toml");
const PAPER: &str = include_str!("../../crates/study/problems/paper/problem.toml");
const RUN: &[&str] = &["run"];

/// Each problem's name, its command, and its files.
pub const CASES: [(&str, &[&str], Writer); 9] = [
    ("question: a first batch on the paper's problem, 128 samples", RUN, |_| paper(&[])),
    ("question: a second batch, 128 samples", &["run", "--data", "data.csv"], second_batch),
    ("question: the paper's model at a noise of 0.03", RUN, |_| paper(PRECISE)),
    ("question: the aquifer with no range", RUN, |folder| aquifer(folder, &[])),
    ("question: the aquifer with two ranges in its model", RUN, |folder| aquifer(folder, RANGES)),
    ("question: 10 of 400 with two failures, 32 samples", RUN, |_| paper(FAILURES)),
    ("question: drop 20 of 200 loggers", &["run", "--drop", "20"], loggers),
    ("question: two targets among 692 candidates", RUN, targets),
    ("question: a mesh of 100,000 cells from an outline", &["evaluate", "--sensors", ","], outline),
];

type Edits = &'static [(&'static str, &'static str)];

const BY_DEFAULT: Edits = &[
    ("\"fixed-map\"", "\"information-gain\""),
    ("linearize = \"map\"", ""),
    ("\"policy-gradient\"", "\"exchange\""),
    ("samples = 32", "samples = 128"),
];
const PRECISE: Edits = &[
    ("{ min = 0.05, max = 0.15 }", "0.03"),
    ("correlation =", "# correlation ="),
    ("length =", "# length ="),
    ("samples = 128", "samples = 32"),
];
const FAILURES: Edits =
    &[("[8, 8]", "[20, 20]"), ("budget = 8", "budget = 10\nfailures = 2"), ("samples = 128", "samples = 32")];
const RANGES: Edits = &[
    ("source = 2e-9", "source = { min = 1e-9, max = 3e-9 }"),
    ("rate = -0.004", "rate = { min = -0.008, max = 0.0 }"),
];

fn edited(text: &str, edits: Edits) -> Result<String> {
    let mut text = text.to_owned();
    for (old, new) in edits {
        if !text.contains(old) {
            return Err(format!("the example no longer has {old}").into());
        }
        text = text.replace(old, new);
    }
    Ok(text)
}

fn paper(edits: Edits) -> Result<String> {
    edited(&edited(PAPER, BY_DEFAULT)?, edits)
}

/// The first batch has read what a barrier across the lower half would give.
fn second_batch(folder: &Path) -> Result<String> {
    let data = "name,value\ns8,0.35\ns15,0.2\ns19,0.62\ns24,0.7\ns39,0.66\ns44,0.85\ns48,0.93\ns55,0.86\n";
    fs::write(folder.join("data.csv"), data)?;
    paper(&[])
}

fn aquifer(folder: &Path, edits: Edits) -> Result<String> {
    fs::write(folder.join("aquifer.msh"), include_bytes!("../../crates/study/problems/aquifer/aquifer.msh"))?;
    fs::write(folder.join("wells.csv"), include_bytes!("../../crates/study/problems/aquifer/wells.csv"))?;
    edited(AQUIFER, edits)
}

fn loggers(folder: &Path) -> Result<String> {
    crate::loggers::write(folder)?;
    Ok(crate::loggers::problem("forecast", "installed = ['*']"))
}

fn targets(folder: &Path) -> Result<String> {
    write_npy(&folder.join("jacobian.npy"), &[694, 761], smoothing_rows(694, 761))?;
    Ok("model = { kind = 'sensitivities', jacobians = ['jacobian.npy'] }
        prior.std = 0.5
        noise.std = 1.0
        utility.forecasts = [{ name = 'near', row = 200 }, { name = 'far', row = 500 }]
        utility.targets = { near = 1.25, far = 1.35 }"
        .into())
}

fn outline(folder: &Path) -> Result<String> {
    fs::write(folder.join("valley.geojson"), include_bytes!("../../crates/study/problems/site/valley.geojson"))?;
    Ok("mesh = { outline = 'valley.geojson', cell_size = 9.9 }
        model = { kind = 'diffusion', source = 3e-4, boundary.lake.value = 55.0 }
        prior = { mean = 5.0, std = 0.5, correlation_length = 1200.0 }
        sensors.points = [[9.32, 48.21]]
        noise.std = 0.05
        utility.linearize = 'mean'
        assess.resolution = false"
        .into())
}
