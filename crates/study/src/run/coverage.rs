//! Whether there are so few designs that a run should prove its own best unasked.

use bayes::Noise;
use roed::DesignSpace;

use super::context::Run;
use crate::choices::Method;

/// Covering the designs unasked may take this share of the run's work.
const SHARE_OF_RUN: f64 = 0.25;
/// It may always take this many nanoseconds of one core.
const LEAST_WORK: f64 = 5e7;
/// Under correlated noise that is uncertain, a design may need about this many values.
const VALUES_FOR_A_WORST_CASE: f64 = 20.0;

/// `samples` is how many each scenario has. The other methods of search are asked for in order to see what they find, so
/// no proof replaces their designs unasked.
pub fn is_cheap(run: Run<'_>, space: &DesignSpace, samples: usize) -> bool {
    let study = run.study;
    if study.spec.method != Method::Exchange || !study.spec.route.has_grams() {
        return false;
    }
    let proofs = if study.spec.is_relative { 2.0 } else { 1.0 };
    let work = proofs * designs(run, space) * failure_sets(run, space) * work_of_design(run, space, samples);
    work <= LEAST_WORK.max(SHARE_OF_RUN * samples as f64 * study.plan.work_per_sample)
}

/// The number of designs of the allowed sizes, counting those that a cost or a distance rules out.
fn designs(run: Run<'_>, space: &DesignSpace) -> f64 {
    let candidates = &run.study.layout.candidates;
    let open = if run.study.spec.question.drops() { candidates.installed.len() } else { candidates.open().len() };
    let installed = space.installed().len();
    let mut of_this_size = 1.0;
    let mut total = 0.0;
    for added in 0..=space.sizes().end() - installed {
        if space.sizes().contains(&(installed + added)) {
            total += of_this_size;
        }
        of_this_size *= open.saturating_sub(added) as f64 / (added + 1) as f64;
    }
    total
}

/// A screen rules most designs out by one failure, so each further one counts for little.
fn failure_sets(run: Run<'_>, space: &DesignSpace) -> f64 {
    (1 + run.study.spec.sensors.failures.min(*space.sizes().end())) as f64
}

fn work_of_design(run: Run<'_>, space: &DesignSpace, samples: usize) -> f64 {
    let layout = &run.study.layout;
    let noise = layout.sample_noise();
    let largest = *space.sizes().end();
    let one_value = |sensors: usize| {
        let readings = layout.most_readings(sensors) as f64;
        2e3 + (samples * run.study.forwards.len()) as f64 * (10.0 + readings.powi(3) / 4.0)
    };
    if noise.is_independent() {
        // The installed sensors are then factored once for all designs.
        one_value(largest - space.installed().len())
    } else if noise.bounds().is_empty() {
        one_value(largest)
    } else {
        VALUES_FOR_A_WORST_CASE * one_value(largest)
    }
}
