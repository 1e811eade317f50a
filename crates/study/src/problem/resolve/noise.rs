//! The keys of `[noise]`.

use bayes::Interval;

use super::identity;
use crate::error::Result;
use crate::notes::Notes;
use crate::problem::schema::{CorrelationKey, NoiseKeys, Uncertain};
use crate::problem::{Problem, Source};
use crate::spec::{Correlation, NoiseSpec};

pub fn resolve(problem: &Problem, keys: &NoiseKeys, notes: &mut Notes) -> Result<NoiseSpec> {
    Ok(NoiseSpec {
        std: keys.std.map(interval),
        std_is_default: problem.std_is_default,
        fraction: fraction(keys, &problem.source, notes)?,
        scale: keys.scale.map(interval),
        correlation: correlation(keys, &problem.source)?,
        time_scale: keys.time_scale.map(interval),
        covariance: keys.covariance.as_ref().map(|file| problem.source.beside(file)),
        identity: identity::of_noise(keys),
    })
}

/// A sum in quadrature is not linear in its terms, so a range in either is taken at its top. Only for independent noise is
/// that sure to be the worst.
fn fraction(keys: &NoiseKeys, source: &Source, notes: &mut Notes) -> Result<Option<f64>> {
    const KEY: &str = "noise.fraction";
    let Some((least, most)) = keys.fraction.map(|fraction| fraction.ends()) else { return Ok(None) };
    let has_range = least < most || keys.std.is_some_and(|std| std.ends().0 < std.ends().1);
    let is_correlated =
        keys.correlation != CorrelationKey::None || keys.time_scale.is_some() || keys.covariance.is_some();
    source.forbid(&[
        (least < 0.0 || most > 1.0 || least > most, KEY, "is a share of the reading, from 0 to 1; for 5%, write 0.05"),
        (
            has_range && is_correlated,
            KEY,
            "with correlated noise, it and `std` must be known; give the range as `scale`",
        ),
    ])?;
    if has_range {
        notes.assume("`std` and `fraction` are taken at the top of their ranges, where independent noise is worst");
    }
    Ok(Some(most))
}

fn interval(entry: Uncertain<f64>) -> Interval {
    let (min, max) = entry.ends();
    Interval::new(min, max)
}

fn correlation(keys: &NoiseKeys, source: &Source) -> Result<Correlation> {
    let takes_rho = keys.correlation == CorrelationKey::Constant;
    let takes_length = matches!(keys.correlation, CorrelationKey::Exponential | CorrelationKey::SeparableExponential);
    source.forbid(&[
        (keys.rho.is_some() && !takes_rho, "noise.rho", "needs correlation = \"constant\""),
        (
            keys.length.is_some() && !takes_length,
            "noise.length",
            "needs correlation = \"exponential\" or \"separable-exponential\"",
        ),
    ])?;
    Ok(match keys.correlation {
        CorrelationKey::None => Correlation::None,
        CorrelationKey::Constant => Correlation::Constant { rho: needed(keys.rho, "rho", source)? },
        CorrelationKey::Exponential => Correlation::Exponential { length: needed(keys.length, "length", source)? },
        CorrelationKey::SeparableExponential => {
            Correlation::Separable { length: needed(keys.length, "length", source)? }
        }
    })
}

fn needed(entry: Option<Uncertain<f64>>, key: &str, source: &Source) -> Result<Interval> {
    entry.map(interval).ok_or_else(|| source.fail("noise.correlation", format!("needs `{key}`; add it")))
}
