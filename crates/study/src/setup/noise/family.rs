use bayes::{Correlation, Interval, NoiseFamily};

use super::file::from_file;
use super::timing::timing;
use crate::error::Result;
use crate::problem::Problem;
use crate::problem::schema::{self, Uncertain};
use crate::setup::Candidates;
use crate::setup::notes::Notes;
use crate::setup::readings::by_medians;

fn interval(entry: &Uncertain<f64>) -> Interval {
    let (min, max) = entry.ends();
    Interval::new(min, max)
}

pub fn build(problem: &Problem, candidates: &mut Candidates, notes: &mut Notes) -> Result<NoiseFamily> {
    let (keys, source) = (&problem.keys.noise, &problem.source);
    let path = keys.covariance.as_ref().map(|file| source.beside(file));
    let matrix = path.map(|path| from_file(problem, &path, candidates, notes)).transpose()?.flatten();
    if keys.covariance.is_some() && keys.std.is_none() {
        by_medians(&mut candidates.readings, notes);
    }
    let stated: Vec<Option<f64>> = candidates.readings.iter().map(|reading| reading.std).collect();
    let by_distance =
        matches!(keys.correlation, schema::Correlation::Exponential | schema::Correlation::SeparableExponential);
    source.forbid(&[
        (
            keys.scale.is_some() && stated.iter().all(Option::is_none),
            "noise.scale",
            "multiplies a sensor table's `std` column, and there is none; use `std`",
        ),
        (
            keys.rho.is_some() && keys.correlation != schema::Correlation::Constant,
            "noise.rho",
            "needs correlation = \"constant\"",
        ),
        (
            keys.length.is_some() && !by_distance,
            "noise.length",
            "needs correlation = \"exponential\" or \"separable-exponential\"",
        ),
        (
            matrix.is_some() && keys.correlation != schema::Correlation::None,
            "noise.correlation",
            "the `covariance` has its own; remove one",
        ),
    ])?;
    let independent = independent(problem, candidates, &stated)?;
    let Some((key, correlation)) = correlation(problem, candidates, matrix)? else { return Ok(independent) };
    let timing = timing(candidates, &correlation, keys.time_scale.as_ref().map(interval));
    independent.with_correlation(correlation, timing).map_err(|error| match error {
        bayes::Error::CoincidentReadings { first, second, .. } => {
            let labels = candidates.labels();
            let cure = "two sensors at one place need correlation \"none\" or \"constant\"";
            let cure = if key == "noise.time_scale" { "keep one, or shorten it" } else { cure };
            source.fail(
                key,
                format!(
                    "`{}` and `{}` are so close, for this length, that the covariance is singular; {cure}",
                    labels[first], labels[second]
                ),
            )
        }
        bayes::Error::Value { what: "the noise's time scale", .. } => source.fail("noise.time_scale", error),
        other => source.fail(key, other),
    })
}

fn independent(problem: &Problem, candidates: &Candidates, stated: &[Option<f64>]) -> Result<NoiseFamily> {
    let (keys, source) = (&problem.keys.noise, &problem.source);
    let scale = keys.scale.as_ref().map_or(Interval::known(1.0), interval);
    let scaled = NoiseFamily::scaled(&stated.iter().flatten().copied().collect::<Vec<_>>(), scale);
    let scaled = scaled.map_err(|error| source.fail("noise.scale", error))?;
    let Some(unstated) = stated.iter().position(Option::is_none) else { return Ok(scaled) };
    let Some(std) = &keys.std else {
        let name = candidates.readings[unstated].row_name();
        return Err(match stated.iter().any(Option::is_some) {
            _ if problem.keys.model.control.is_some() => source.fail(
                "noise.std",
                "is missing, and no observation has a weight to go by; say how noisy a new reading is",
            ),
            true => source.fail("noise", format!("`{name}` states no noise; give it some, or give `std` here")),
            false => source.fail("noise", "give `std` here, or a `std` column in the sensor table"),
        });
    };
    NoiseFamily::partly_stated(stated, scale, &candidates.owners, interval(std)).map_err(|error| {
        let singular = if std.ends().0 == 0.0 { ", or the covariance is singular" } else { "" };
        source.fail("noise.std", format!("{error}{singular}"))
    })
}

/// With the key that is to blame if it is refused. `None` for independent readings.
fn correlation(
    problem: &Problem,
    candidates: &Candidates,
    matrix: Option<Vec<f64>>,
) -> Result<Option<(&'static str, Correlation)>> {
    let (keys, source) = (&problem.keys.noise, &problem.source);
    let needed = |entry: &Option<_>, key: &str| {
        entry.as_ref().map(interval).ok_or_else(|| source.fail("noise.correlation", format!("needs `{key}`; add it")))
    };
    let positions = || {
        let positions: Option<Vec<_>> = candidates.readings.iter().map(|reading| reading.position.clone()).collect();
        positions.ok_or_else(|| source.fail("noise.correlation", "needs positions; give the sensor table `x` and `y`"))
    };
    Ok(Some(match (keys.correlation, matrix) {
        (_, Some(matrix)) => ("noise.covariance", Correlation::Matrix(matrix)),
        (schema::Correlation::None, _) if keys.time_scale.is_none() => return Ok(None),
        (schema::Correlation::None, _) => ("noise.time_scale", Correlation::Full),
        (schema::Correlation::Constant, _) => ("noise.rho", Correlation::Constant(needed(&keys.rho, "rho")?)),
        (schema::Correlation::Exponential, _) => {
            ("noise.length", Correlation::Exponential(positions()?, needed(&keys.length, "length")?))
        }
        (schema::Correlation::SeparableExponential, _) => {
            ("noise.length", Correlation::Separable(positions()?, needed(&keys.length, "length")?))
        }
    }))
}
