use bayes::{Interval, NoiseFamily};

use super::Candidates;
use crate::error::Result;
use crate::problem::Problem;
use crate::problem::schema::{Correlation, Uncertain};

fn interval(entry: &Uncertain<f64>) -> Interval {
    let (min, max) = entry.ends();
    Interval::new(min, max)
}

pub fn build(problem: &Problem, candidates: &Candidates) -> Result<NoiseFamily> {
    let (keys, source) = (&problem.keys.noise, &problem.source);
    let tabled: Option<Vec<f64>> = candidates.readings.iter().map(|reading| reading.std).collect();
    let by_distance = matches!(keys.correlation, Correlation::Exponential | Correlation::SeparableExponential);
    source.forbid(&[
        (
            keys.scale.is_some() && tabled.is_none(),
            "noise.scale",
            "multiplies a sensor table's `std` column, and there is none; use `std`",
        ),
        (
            keys.rho.is_some() && keys.correlation != Correlation::Constant,
            "noise.rho",
            "needs correlation = \"constant\"",
        ),
        (
            keys.length.is_some() && !by_distance,
            "noise.length",
            "needs correlation = \"exponential\" or \"separable-exponential\"",
        ),
    ])?;
    let independent = match (&keys.std, &tabled) {
        (Some(std), None) => NoiseFamily::per_sensor(&candidates.owners, interval(std)).map_err(|error| {
            let singular = if std.ends().0 == 0.0 { ", or the covariance is singular" } else { "" };
            source.fail("noise.std", format!("{error}{singular}"))
        })?,
        (None, Some(std)) => NoiseFamily::scaled(std, keys.scale.as_ref().map_or(Interval::known(1.0), interval))
            .map_err(|error| source.fail("noise.scale", error))?,
        (Some(_), Some(_)) => {
            return Err(source.fail(
                "noise.std",
                "the sensor table has a `std` column too; remove one, or use `scale` to vary the table's",
            ));
        }
        (None, None) => return Err(source.fail("noise", "give `std` here, or a `std` column in the sensor table")),
    };

    let needed = |entry: &Option<_>, key: &str| {
        entry.as_ref().map(interval).ok_or_else(|| source.fail("noise.correlation", format!("needs `{key}`; add it")))
    };
    let positions = || {
        candidates
            .reading_positions()
            .ok_or_else(|| source.fail("noise.correlation", "needs positions; give the sensor table `x` and `y`"))
    };
    let (key, correlated) = match keys.correlation {
        Correlation::None => return Ok(independent),
        Correlation::Constant => ("noise.rho", independent.with_constant_correlation(needed(&keys.rho, "rho")?)),
        Correlation::Exponential => {
            ("noise.length", independent.with_exponential_correlation(&positions()?, needed(&keys.length, "length")?))
        }
        Correlation::SeparableExponential => {
            ("noise.length", independent.with_separable_correlation(&positions()?, needed(&keys.length, "length")?))
        }
    };
    correlated.map_err(|error| match error {
        bayes::Error::CoincidentReadings { first, second, .. } => {
            let (first, second) = (candidates.label(first), candidates.label(second));
            source.fail(key, format!("`{first}` and `{second}` are so close, for this length, that the covariance is singular; readings at one place need correlation \"none\" or \"constant\""))
        }
        other => source.fail(key, other),
    })
}
