//! How much a design that was chosen on some samples may lose by their luck.

use bayes::dense::dot;

use crate::Error;
use crate::error::{check_finite, check_length};

/// The bound holds with this probability.
const CONFIDENCE: f64 = 0.95;

/// The bootstrap draws this many sets of multipliers.
const RESAMPLES: usize = 400;

/// The multipliers come from this stream of the seed, which no sample uses.
const MULTIPLIER_STREAM: u64 = 1 << 61;

/// A rival that trails by this many standard errors is too unlikely to be the best to widen the others' margins.
const OUT_OF_THE_RACE: f64 = 5.0;

/// [`possible_gain`] needs at least this many samples, since the scatter of fewer says too little.
pub const FEWEST_TO_COMPARE: usize = 8;

/// Bounds, at 95% confidence, how far the best of some rivals would lead a chosen design on endless samples.
///
/// Each rival is given as its lead on the samples at hand, and each sample's deviation from that. All of them are compared
/// with the chosen design in pairs, and share one margin in standard errors, from a multiplier bootstrap. The result is
/// `None` with too few samples.
pub fn possible_gain(rivals: &[(f64, Vec<f64>)], seed: u64) -> Result<Option<f64>, Error> {
    let Some((_, first_deviations)) = rivals.first() else {
        return Ok(Some(0.0));
    };
    let samples = first_deviations.len();
    for (lead, deviations) in rivals {
        check_length("a rival's list of deviations", samples, deviations.len())?;
        check_finite("a rival's lead", &[*lead, dot(deviations, deviations)])?;
    }
    if samples < FEWEST_TO_COMPARE {
        return Ok(None);
    }

    let mut in_the_race = Vec::new();
    for (lead, deviations) in rivals {
        let error = standard_error(deviations);
        if *lead > -OUT_OF_THE_RACE * error && error > 0.0 {
            in_the_race.push(&deviations[..]);
        }
    }
    let normal = shared_margin(&in_the_race, samples, seed);
    // The standard errors are estimates too: this is the first term that takes a normal quantile to Student's.
    let margin = normal * (1.0 + (normal * normal + 1.0) / (4.0 * (samples as f64 - 2.0)));
    let bounds = rivals.iter().map(|(lead, deviations)| lead + margin * standard_error(deviations));
    Ok(Some(bounds.fold(0.0, f64::max)))
}

/// Returns the standard error of a mean, given each sample's deviation from it.
fn standard_error(deviations: &[f64]) -> f64 {
    let count = deviations.len() as f64;
    (dot(deviations, deviations) / (count * (count - 1.0))).sqrt()
}

/// Returns the [`CONFIDENCE`] quantile of the largest of the rivals' errors, each in its own standard errors.
fn shared_margin(rivals: &[&[f64]], samples: usize, seed: u64) -> f64 {
    let norms: Vec<f64> = rivals.iter().map(|deviations| dot(deviations, deviations).sqrt()).collect();
    let mut rng = bayes::stream(seed, MULTIPLIER_STREAM);
    let mut largest = Vec::new();
    for _ in 0..RESAMPLES {
        let multipliers = bayes::standard_normals(&mut rng, samples);
        let errors = rivals.iter().zip(&norms).map(|(deviations, norm)| dot(deviations, &multipliers) / norm);
        largest.push(errors.fold(0.0, f64::max));
    }
    largest.sort_by(f64::total_cmp);
    largest[(CONFIDENCE * RESAMPLES as f64) as usize]
}
