use std::collections::HashMap;
use std::path::Path;

use bayes::{Data, Laplace, Noise, NoiseFactor, Prior};
use eig::{Criterion, Ensemble, GramUtility, Request, Sample, Sensors};
use serde::Serialize;
use serde_json::{Map, Value, json};

use super::Answer;
use crate::error::{Failure, Result};
use crate::input::{NamedValue, Problems, read_named_values};
use crate::output::{self, Lines, number};
use crate::problem::suggestion;
use crate::ranks::Ranks;
use crate::record::VERSION;
use crate::study::{Candidates, Pde, Physics, Study};

/// One inversion can afford more digits than an ensemble of them.
const LOOSEST_TOLERANCE: f64 = 1e-8;

/// What `invert` found, as stored in `result.json`. Scripts read these names: add, never change.
#[derive(Serialize)]
struct Inversion {
    version: u32,
    converged: bool,
    prior_term: f64,
    misfit_term: f64,
    /// The model at the MAP point, for the readings that were measured and for those that were not.
    fitted: Map<String, Value>,
    predicted: Map<String, Value>,
    forecasts: Map<String, Value>,
    information_gain: f64,
    newton_steps: usize,
    cg_steps: usize,
    warnings: Vec<String>,
    seed: u64,
    problem: Value,
}

pub fn invert(study: &Study, data_path: &Path, out: Option<&Path>, ranks: &Ranks) -> Result<Answer> {
    let (Physics::Pde(pde), Some(space)) = (&study.cases[0].physics, &study.space) else {
        return Err(study.problem.source.fail(
            "model.kind",
            "`invert` needs a PDE model; with sensitivities, calibrate in the simulator that made them",
        ));
    };
    let (readings, values): (Vec<usize>, Vec<f64>) = measured(&study.candidates, data_path)?.into_iter().unzip();
    let mut warnings = study.notices.clone();
    if let Some(out) = out {
        let inputs = [study.problem.inputs(), vec![data_path.to_owned()]].concat();
        warnings.extend(output::prepare(out, &inputs, &[output::DESIGN, output::REPORT])?);
    }
    let _spinner = crate::progress::start(ranks, "inverting", None);
    let theta = study.noise.mid_range();
    let data = NoiseFactor::new(&study.noise, &theta, &readings).and_then(|noise| Data::new(noise, values))?;
    let mut options = crate::linearize::map_options(study);
    options.tolerance = options.tolerance.min(LOOSEST_TOLERANCE);
    let map = bayes::find_map(&*pde.model, &pde.prior, &data, &options)?;
    let posterior = Laplace::new(&*pde.model, &pde.prior, data.noise(), &map.point)?;

    let count = readings.len() as f64;
    let cure = if map.newton_steps < options.max_newton_steps {
        "check the data and their units"
    } else {
        "raise `max_newton_steps` under [utility]"
    };
    warnings.extend((!map.converged).then(|| format!("the MAP point did not converge; {cure}")));
    // For a linear model, twice the least objective is chi-square with one degree of freedom for each reading.
    if 2.0 * (map.prior_term + map.misfit_term) > count + 5.0 * (2.0 * count).sqrt() + 5.0 {
        warnings.push(
            "the data are far from what the prior and the noise allow; check their units and the boundary values"
                .into(),
        );
    }
    let at_map = |wanted: bool| {
        let chosen =
            (0..study.candidates.readings.len()).filter(|reading| readings.binary_search(reading).is_ok() == wanted);
        chosen.map(|reading| (study.candidates.label(reading), map.readings[reading].into())).collect()
    };
    let inversion = Inversion {
        version: VERSION,
        converged: map.converged,
        prior_term: map.prior_term,
        misfit_term: map.misfit_term,
        fitted: at_map(true),
        predicted: at_map(false),
        forecasts: forecasts(study, pde, &map, &readings, &theta)?,
        information_gain: posterior.divergence(map.prior_term),
        newton_steps: map.newton_steps,
        cg_steps: map.cg_steps,
        warnings,
        seed: study.problem.seed(),
        problem: crate::problem::to_json(&study.problem.keys),
    };
    if let Some(out) = out {
        output::write_json(out, &inversion)?;
        let [prior_std, posterior_std] = [pde.prior.variances()?, posterior.variances()?].map(output::roots);
        let fields = [
            ("map", &map.point[..]),
            ("prior_mean", pde.prior.mean()),
            ("prior_std", &prior_std),
            ("posterior_std", &posterior_std),
        ];
        output::write_fields(out, space.mesh(), &fields)?;
    }
    Ok(Answer::new(summary(study, &inversion, &data, out), &inversion, &inversion.warnings))
}

/// Each measured reading, rising, with its value.
fn measured(candidates: &Candidates, path: &Path) -> Result<Vec<(usize, f64)>> {
    let labels: Vec<String> = (0..candidates.readings.len()).map(|reading| candidates.label(reading)).collect();
    let mut places: HashMap<String, usize> = labels.iter().cloned().zip(0..).collect();
    for (index, row) in candidates.readings.iter().enumerate() {
        places.extend(row.reading.as_ref().map(|reading| (format!("{}/{reading}", row.name), index)));
    }
    let (mut problems, mut found) = (Problems::new(path), std::collections::BTreeMap::new());
    for NamedValue { line, name, reading, value } in read_named_values(path, "value", false)? {
        let label = reading.map_or(name.clone(), |reading| format!("{name}/{reading}"));
        match places.get(&label) {
            Some(&reading) if found.insert(reading, value).is_none() => {}
            Some(_) => problems.add(line, format!("`{label}` has a value already; keep one row")),
            None => problems.add(
                line,
                format!("no reading is named `{label}`; {}", suggestion(&label, labels.iter().map(String::as_str))),
            ),
        }
    }
    problems.finish()?;
    if found.is_empty() {
        Err(Failure::in_file(path, "holds no readings; add `name,value` rows"))
    } else {
        Ok(found.into_iter().collect())
    }
}

fn forecasts(
    study: &Study,
    pde: &Pde,
    map: &bayes::MapPoint,
    readings: &[usize],
    theta: &[f64],
) -> Result<Map<String, Value>, eig::Error> {
    if study.forecasts.is_empty() {
        return Ok(Map::new());
    }
    let first = study.candidates.readings.len();
    let request = Request::new(readings.iter().copied()).with_forecasts(first..map.readings.len());
    let ensemble =
        Ensemble::new(vec![Sample::from_linearization(&*pde.model.linearize(&map.point)?, &pde.prior, &request)?])?;
    let (noise, all): (_, Vec<usize>) = (study.noise.subset(readings)?, (0..readings.len()).collect());
    let deviations = GramUtility::new(&ensemble, &noise, Sensors::single(all.len()), Criterion::InformationGain)?
        .forecast_std(&all, theta)?;
    let entries = deviations
        .iter()
        .zip(&map.readings[first..])
        .map(|(std, value)| json!({ "value": value, "prior_std": std.prior, "posterior_std": std.posterior }));
    Ok(study.forecasts.iter().map(|forecast| forecast.name.clone()).zip(entries).collect())
}

fn summary(study: &Study, inversion: &Inversion, data: &Data, out: Option<&Path>) -> String {
    let shown = |value: &Value| number(value.as_f64().unwrap_or(f64::NAN));
    let outcome = if inversion.converged { "converged" } else { "did not converge" };
    let mut lines = Lines::new(format!(
        "The MAP point for {} readings {outcome} in {} Newton steps.",
        data.values().len(),
        inversion.newton_steps
    ));
    lines.add(
        "Objective",
        format!("{} from the prior, {} from the misfit", number(inversion.prior_term), number(inversion.misfit_term)),
    );
    lines.add("Information", format!("{} nats gained", number(inversion.information_gain)));
    if !study.noise.bounds().is_empty() {
        lines.add("Noise", "taken at the middle of its ranges");
    }
    for ((name, fitted), &value) in inversion.fitted.iter().zip(data.values()).take(output::MAX_LISTED) {
        lines.add("Reading", format!("{name}: measured {}, fitted {}", number(value), shown(fitted)));
    }
    for (name, forecast) in &inversion.forecasts {
        lines.add("Forecast", format!("{name}: {} ± {}", shown(&forecast["value"]), shown(&forecast["posterior_std"])));
    }
    lines.add(
        "Files",
        out.map_or("none; add --out DIR for the MAP field and its uncertainty".into(), |out| {
            format!("result.json and fields.vtu in {}", out.display())
        }),
    );
    lines.finish()
}
