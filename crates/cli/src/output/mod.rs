//! The files of an output folder, and the text for the terminal.

mod summary;
mod text;

use std::io;
use std::path::{Path, PathBuf};

use bayes::{Laplace, NoiseFactor, Prior};
use fem::Mesh;
use rayon::prelude::*;
use roed::WorstCase;
use serde::Serialize;
pub use summary::summary;
pub use text::{Lines, MAX_LISTED, count, duration, list, number};

use crate::error::{Failure, Result};
use crate::files::{prepare_folder, write_atomically};
use crate::input::csv_text;
use crate::linearize::{Job, Linearizer};
use crate::record::Record;
use crate::report::{self, Candidate, Field, Scene};
use crate::study::{Candidates, Pde, Physics};

const RESULT: &str = "result.json";
pub const DESIGN: &str = "design.csv";
pub const FIELDS: &str = "fields.vtu";
pub const REPORT: &str = "report.html";

/// The remaining uncertainty is a mean over as many samples as have this many vertices in all, and at least four.
const VERTICES_FOR_A_MAP: usize = 500_000;

/// Makes the folder, unless writing there would replace one of `inputs`. Warns of those of `unwritten` that an
/// earlier command left there.
pub fn prepare(out: &Path, inputs: &[PathBuf], unwritten: &[&str]) -> Result<Option<String>> {
    let outputs: Vec<_> =
        [RESULT, DESIGN, FIELDS, REPORT].iter().filter_map(|name| out.join(name).canonicalize().ok()).collect();
    match inputs.iter().find(|input| input.canonicalize().is_ok_and(|input| outputs.contains(&input))) {
        Some(input) => {
            Err(Failure::in_file(input, "is an input, and the results would replace it; choose another --out"))
        }
        None => {
            let stale: Vec<&str> = unwritten.iter().copied().filter(|name| out.join(name).exists()).collect();
            let warning = format!("{} still holds {} from an earlier command", out.display(), list(&stale));
            prepare_folder(out).map(|()| (!stale.is_empty()).then_some(warning))
        }
    }
}

pub fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string_pretty(value).expect("results have only text for keys") + "\n"
}

pub fn write_json(out: &Path, value: &impl Serialize) -> Result<()> {
    write_atomically(&out.join(RESULT), |file| file.write_all(to_json(value).as_bytes()))
}

pub fn write_fields(out: &Path, mesh: &Mesh, fields: &[(&str, &[f64])]) -> Result<()> {
    write_atomically(&out.join(FIELDS), |file| fem::vtu::write(file, mesh, fields).map_err(io::Error::other))
}

pub fn roots(variances: Vec<f64>) -> Vec<f64> {
    variances.into_iter().map(f64::sqrt).collect()
}

pub fn write_design(out: &Path, job: Job<'_>, record: &Record, design: &[usize], worst: &WorstCase) -> Result<()> {
    let (study, candidates) = (job.study, &job.study.candidates);
    write_json(out, record)?;
    write_atomically(&out.join(DESIGN), |file| Ok(write_table(file, candidates, design, &record.installed)?))?;

    let (prior_std, posterior_std, mut field);
    field = None;
    if let (Physics::Pde(pde), Some(space)) = (&study.cases[worst.case].physics, &study.space) {
        (prior_std, posterior_std) =
            (roots(pde.prior.variances()?), roots(remaining_variance(job, pde, design, &worst.theta)?));
        write_fields(
            out,
            space.mesh(),
            &[("prior_mean", pde.prior.mean()), ("prior_std", &prior_std), ("posterior_std", &posterior_std)],
        )?;
        field = Some(Field { mesh: space.mesh(), prior_std: &prior_std, posterior_std: &posterior_std });
    }
    let mut marks: Vec<_> = candidates
        .names
        .iter()
        .enumerate()
        .map(|(sensor, name)| Candidate { name, position: candidates.position(sensor), excluded: false })
        .collect();
    study.excluded()?.into_iter().for_each(|sensor| marks[sensor].excluded = true);
    write_atomically(&out.join(REPORT), |file| {
        file.write_all(report::render(record, &Scene { candidates: marks, field }).as_bytes())
    })
}

fn write_table(
    file: &mut dyn io::Write,
    candidates: &Candidates,
    design: &[usize],
    installed: &[String],
) -> csv::Result<()> {
    // Without this mark, Excel takes names for Windows-1252. Scripts are spared it where they can be.
    if design.iter().any(|&sensor| !candidates.names[sensor].is_ascii()) {
        file.write_all("\u{feff}".as_bytes())?;
    }
    let mut table = csv::Writer::from_writer(file);
    let axes = &["x", "y", "z"][..candidates.position(0).map_or(0, <[f64]>::len)];
    table.write_record(["name", "role"].iter().chain(axes).chain(candidates.cost(0).map(|_| &"cost")))?;
    for &sensor in design {
        let name = &candidates.names[sensor];
        let words = [csv_text(name).into_owned(), if installed.contains(name) { "installed" } else { "new" }.into()];
        let numbers = candidates.position(sensor).unwrap_or_default().iter().copied().chain(candidates.cost(sensor));
        table.write_record(words.into_iter().chain(numbers.map(|number| number.to_string())))?;
    }
    Ok(table.flush()?)
}

/// The posterior variance at each vertex, at the worst noise, as a mean over the first samples.
fn remaining_variance(job: Job<'_>, pde: &Pde, design: &[usize], theta: &[f64]) -> Result<Vec<f64>> {
    let (study, vertices) = (job.study, pde.model.parameter_count());
    let samples = study.problem.keys.utility.samples.min((VERTICES_FOR_A_MAP / vertices).max(4));
    let noise = NoiseFactor::new(&study.noise, theta, &study.candidates.sensors.readings(design)?)?;
    let (linearizer, prior) = (Linearizer::new(job, pde)?, pde.prior.variances()?);
    let at_sample =
        |index| Ok(Laplace::new(&*pde.model, &pde.prior, &noise, &linearizer.point(index)?.parameter)?.variances()?);
    let fields = (0..samples).into_par_iter().map(at_sample).collect::<Result<Vec<_>>>()?;
    let mean = |vertex: usize| fields.iter().map(|field| field[vertex]).sum::<f64>() / samples as f64;
    Ok((0..vertices).map(|vertex| mean(vertex).min(prior[vertex])).collect())
}
