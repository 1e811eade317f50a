//! Rough, generous estimates of memory, in bytes, so that a run which cannot fit is refused before it starts.

use super::limits;
use crate::error::Result;
use crate::problem::Source;
use crate::spec::Spec;
use crate::text::gigabytes;

pub const NUMBER: f64 = 8.0;
/// What the program takes before it has read anything.
pub const PROGRAM: f64 = 40e6;
/// Unasked, a result gives each candidate's worth only if that takes at most this many numbers.
pub const MOST_WORTHS: usize = 1_000_000;

/// What the models of all scenarios and their first samples will take.
pub struct Demand {
    pub bytes: f64,
    /// The part of that which the models take without any samples, as in an inversion. `None` if they serve only runs.
    pub for_inversion: Option<f64>,
    /// How many samples those are in all.
    pub samples: usize,
    /// What the user can do if that is too much.
    pub cure: &'static str,
}

pub fn fits(bytes: f64) -> bool {
    limits::tightest().is_none_or(|limit| bytes <= limit.bytes)
}

pub fn check(bytes: f64, source: &Source, cure: &str) -> Result<()> {
    match limits::tightest() {
        Some(limit) if bytes > limit.bytes => {
            let needed = gigabytes(bytes);
            let allowed = format!("{} {}", limit.holder, gigabytes(limit.bytes));
            Err(source.fail_whole(format!("the run needs about {needed} of memory, and {allowed}; {cure}")))
        }
        _ => Ok(()),
    }
}

/// Says why this process cannot take `bytes` more than it has now, or gives `None` if it can.
pub fn lacks_room_for(bytes: f64) -> Option<String> {
    let limit = limits::tightest()?;
    let taken = limits::taken(&limit);
    if taken + bytes <= limit.bytes {
        return None;
    }
    let allowed = format!("{} {}", limit.holder, gigabytes(limit.bytes));
    Some(format!("needs about {} of memory beyond the {} in use, and {allowed}", gigabytes(bytes), gigabytes(taken)))
}

/// How many threads work on the first samples at once.
pub fn busy_threads(spec: &Spec) -> f64 {
    rayon::current_num_threads().min(spec.sampling.first()) as f64
}

/// How many square matrices each sample has.
pub fn matrices(spec: &Spec) -> f64 {
    if spec.criterion.needs().variance_matrix { 2.0 } else { 1.0 }
}

/// The bytes of one triangle for each sample, with the samples padded to a SIMD width.
pub fn triangles(samples: usize, readings: f64) -> f64 {
    let padded = if samples > 3 { samples.next_multiple_of(8) } else { samples };
    NUMBER * padded as f64 * readings * (readings + 1.0) / 2.0
}

/// The bytes of the runs that a design is ranked on and of as many others, each held twice while its table is made.
pub fn for_runs(spec: &Spec, outputs: f64) -> f64 {
    4.0 * NUMBER * spec.sampling.first() as f64 * outputs
}
