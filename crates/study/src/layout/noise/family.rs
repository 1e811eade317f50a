use bayes::{Interval, NoiseFamily};

use super::timing::timing;
use super::{file, fraction};
use crate::error::{Error, Result};
use crate::layout::candidates::Candidates;
use crate::layout::readings::fill_by_medians;
use crate::notes::Notes;
use crate::spec::{Correlation, Spec};

/// Gives the candidates, with the standard deviations that a covariance file states, and the noise on their readings.
pub fn build(
    spec: &Spec,
    mut candidates: Candidates,
    typical: Option<&[f64]>,
    notes: &mut Notes,
) -> Result<(Candidates, NoiseFamily)> {
    let stated = file::read(spec, &candidates, notes)?;
    for (reading, std) in stated.deviations {
        candidates.readings[reading].std = Some(std);
    }
    if spec.noise_waits_for_file() {
        fill_by_medians(&mut candidates.readings, notes);
    }
    if let Some(fraction) = spec.noise.fraction {
        fraction::add(spec, fraction, &mut candidates.readings, typical, notes)?;
    }

    let family = family(spec, &candidates, stated.correlations)?;
    Ok((candidates, family))
}

/// `matrix` holds the correlations that a file gave.
fn family(spec: &Spec, candidates: &Candidates, matrix: Option<Vec<f64>>) -> Result<NoiseFamily> {
    let stated: Vec<Option<f64>> = candidates.readings.iter().map(|reading| reading.std).collect();
    let has_idle_scale = spec.noise.scale.is_some() && stated.iter().all(Option::is_none);
    let has_two_correlations = matrix.is_some() && spec.noise.correlation != Correlation::None;
    spec.source.forbid(&[
        (has_idle_scale, "noise.scale", "multiplies a sensor table's `std` column, and there is none; use `std`"),
        (has_two_correlations, "noise.correlation", "the `covariance` has its own; remove one"),
    ])?;
    let independent = independent(spec, candidates, &stated)?;
    let Some(Coupling { key, correlation }) = coupling(spec, candidates, matrix)? else { return Ok(independent) };
    let timing = timing(candidates, &correlation, spec.noise.time_scale);
    independent.with_correlation(correlation, timing).map_err(|error| refusal(spec, candidates, key, error))
}

fn refusal(spec: &Spec, candidates: &Candidates, key: &str, error: bayes::Error) -> Error {
    match error {
        bayes::Error::CoincidentReadings { first, second, .. } => {
            let labels = candidates.labels();
            let pair = format!("`{}` and `{}`", labels[first], labels[second]);
            let cure = if key == "noise.time_scale" {
                "keep one, or shorten it"
            } else {
                "two sensors at one place need correlation \"none\" or \"constant\""
            };
            let cause = format!("{pair} are so close, for this length, that the covariance is singular; {cure}");
            spec.source.fail(key, cause)
        }
        bayes::Error::Value { what: "the noise's time scale", .. } => spec.source.fail("noise.time_scale", error),
        other => spec.source.fail(key, other),
    }
}

fn independent(spec: &Spec, candidates: &Candidates, stated: &[Option<f64>]) -> Result<NoiseFamily> {
    let source = &spec.source;
    let scale = spec.noise.scale.unwrap_or(Interval::known(1.0));
    let known: Vec<f64> = stated.iter().flatten().copied().collect();
    let scaled = NoiseFamily::scaled(&known, scale).map_err(|error| source.fail("noise.scale", error))?;
    let Some(unstated) = stated.iter().position(Option::is_none) else { return Ok(scaled) };
    let Some(std) = spec.noise.std else {
        let name = candidates.readings[unstated].row_name();
        return Err(if spec.control.is_some() {
            let cause = "is missing, and no observation has a weight to go by; say how noisy a new reading is";
            source.fail("noise.std", cause)
        } else if known.is_empty() {
            source.fail("noise", "give `std` here, or a `std` column in the sensor table")
        } else {
            source.fail("noise", format!("`{name}` states no noise; give it some, or give `std` here"))
        });
    };
    NoiseFamily::partly_stated(stated, scale, &candidates.owners, std).map_err(|error| {
        let singular = if std.ends().0 == 0.0 { ", or the covariance is singular" } else { "" };
        source.fail("noise.std", format!("{error}{singular}"))
    })
}

struct Coupling {
    /// The key that is to blame if the correlation is refused.
    key: &'static str,
    correlation: bayes::Correlation,
}

/// How the readings are correlated, or `None` if they are independent.
fn coupling(spec: &Spec, candidates: &Candidates, matrix: Option<Vec<f64>>) -> Result<Option<Coupling>> {
    if let Some(matrix) = matrix {
        return Ok(Some(Coupling { key: "noise.covariance", correlation: bayes::Correlation::Matrix(matrix) }));
    }
    Ok(Some(match spec.noise.correlation {
        Correlation::None if spec.noise.time_scale.is_none() => return Ok(None),
        Correlation::None => Coupling { key: "noise.time_scale", correlation: bayes::Correlation::Full },
        Correlation::Constant { rho } => Coupling { key: "noise.rho", correlation: bayes::Correlation::Constant(rho) },
        Correlation::Exponential { length } => {
            let correlation = bayes::Correlation::Exponential(positions(spec, candidates)?, length);
            Coupling { key: "noise.length", correlation }
        }
        Correlation::Separable { length } => {
            let correlation = bayes::Correlation::Separable(positions(spec, candidates)?, length);
            Coupling { key: "noise.length", correlation }
        }
    }))
}

fn positions(spec: &Spec, candidates: &Candidates) -> Result<Vec<Vec<f64>>> {
    let positions: Option<Vec<_>> = candidates.readings.iter().map(|reading| reading.position.clone()).collect();
    positions.ok_or_else(|| spec.source.fail("noise.correlation", "needs positions; give the sensor table `x` and `y`"))
}
