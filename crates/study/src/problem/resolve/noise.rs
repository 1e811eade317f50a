//! The keys of `[noise]`.

use bayes::Interval;

use super::identity;
use crate::error::Result;
use crate::problem::schema::{CorrelationKey, NoiseKeys, Uncertain};
use crate::problem::{Problem, Source};
use crate::spec::{Correlation, NoiseSpec};

pub fn resolve(problem: &Problem, keys: &NoiseKeys) -> Result<NoiseSpec> {
    Ok(NoiseSpec {
        std: keys.std.map(interval),
        std_is_default: problem.std_is_default,
        scale: keys.scale.map(interval),
        correlation: correlation(keys, &problem.source)?,
        time_scale: keys.time_scale.map(interval),
        covariance: keys.covariance.as_ref().map(|file| problem.source.beside(file)),
        identity: identity::of_noise(keys),
    })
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
