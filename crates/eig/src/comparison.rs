//! How much a design that was chosen on some samples may lose by their luck.

use bayes::dense::dot;

use crate::Error;
use crate::error::{check_finite, check_length};

const CONFIDENCE: f64 = 0.95;
const RESAMPLES: usize = 400;

/// A rival that trails by this many standard errors is too unlikely to be the best to widen the others' margins.
const OUT_OF_THE_RACE: f64 = 5.0;

/// With fewer samples, their scatter says too little for [`possible_gain`].
pub const FEWEST_TO_COMPARE: usize = 8;

/// An upper bound, at 95% confidence, on how far the best of some rivals would lead a chosen design on endless samples.
///
/// Each rival is its lead on the samples at hand, and each sample's deviation from that. All of them are compared with the
/// chosen design in pairs, and share one margin in standard errors, from a multiplier bootstrap. `None` with too few samples.
pub fn possible_gain(rivals: &[(f64, Vec<f64>)], seed: u64) -> Result<Option<f64>, Error> {
    let Some(samples) = rivals.first().map(|(_, deviations)| deviations.len()) else { return Ok(Some(0.0)) };
    for (lead, deviations) in rivals {
        check_length("a rival's list of deviations", samples, deviations.len())?;
        check_finite("a rival's lead", &[*lead, dot(deviations, deviations)])?;
    }
    if samples < FEWEST_TO_COMPARE {
        return Ok(None);
    }
    let count = samples as f64;
    let error = |deviations: &[f64]| (dot(deviations, deviations) / (count * (count - 1.0))).sqrt();
    let in_the_race = rivals
        .iter()
        .filter(|(lead, deviations)| *lead > -OUT_OF_THE_RACE * error(deviations) && error(deviations) > 0.0);
    let normal = shared_margin(&in_the_race.map(|(_, deviations)| &deviations[..]).collect::<Vec<_>>(), samples, seed);
    // The standard errors are estimates too: this is the first term that takes a normal quantile to Student's.
    let margin = normal * (1.0 + (normal * normal + 1.0) / (4.0 * (count - 2.0)));
    Ok(Some(rivals.iter().map(|(lead, deviations)| lead + margin * error(deviations)).fold(0.0, f64::max)))
}

/// The quantile of the largest of the rivals' errors, each in its own standard errors.
fn shared_margin(rivals: &[&[f64]], samples: usize, seed: u64) -> f64 {
    let sizes: Vec<f64> = rivals.iter().map(|deviations| dot(deviations, deviations).sqrt()).collect();
    let mut rng = bayes::stream(seed, 1 << 61);
    let mut largest = Vec::new();
    for _ in 0..RESAMPLES {
        let multipliers = bayes::standard_normals(&mut rng, samples);
        largest.push(
            rivals
                .iter()
                .zip(&sizes)
                .map(|(deviations, size)| dot(deviations, &multipliers) / size)
                .fold(0.0, f64::max),
        );
    }
    largest.sort_by(f64::total_cmp);
    largest[(CONFIDENCE * RESAMPLES as f64) as usize]
}
