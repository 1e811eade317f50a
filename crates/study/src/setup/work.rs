//! Rough counts of work, in nanoseconds of one core. Limits rest on them, not on a clock, so that a seed gives one result.

use fem::Mesh;

use super::{Candidates, memory};
use crate::choices::Linearize;
use crate::problem::Problem;

/// What the samples that are added unasked may take.
const WORK: f64 = 1.5e10;
const BYTES: f64 = 2.5e8;
const MOST_SAMPLES: usize = 4096;

/// Nothing tells what a solve of your own model costs.
const MOST_OF_AN_OWN_MODEL: usize = 512;

/// The ensemble grows by multiples of this, which fill the lanes of any SIMD width.
pub const STEP: usize = 32;

/// Of one sample of one scenario.
pub fn of_linearizing(problem: &Problem, mesh: Option<&Mesh>, parameters: usize, readings: usize) -> f64 {
    let (parameters, readings) = (parameters as f64, readings as f64);
    let solve = mesh.map_or(parameters, |mesh| memory::factor_entries(mesh.dimension(), parameters));
    let at_map_points = problem.has_simulator() && problem.keys.utility.linearize == Linearize::Map;
    let besides_readings = if at_map_points { 600.0 } else { 20.0 };
    solve * (readings + besides_readings) + parameters * readings * readings.min(parameters) / 16.0
}

/// What the steps of a flow add to that: sweeps through them, and each reading's products with the states.
pub fn of_stepping(problem: &Problem, mesh: &Mesh, steps: usize, candidates: &Candidates) -> f64 {
    let (vertices, readings) = (mesh.vertex_count() as f64, candidates.readings.len() as f64);
    let solve = memory::factor_entries(mesh.dimension(), vertices);
    let grows = problem.keys.time.as_ref().is_some_and(|time| time.growth > Some(1.0));
    let sweeps = if grows { readings / 2.0 + 20.0 } else { candidates.count() as f64 + 2.0 };
    let at_map_points = if problem.keys.utility.linearize == Linearize::Map { 600.0 } else { 0.0 };
    steps as f64 * (solve * (sweeps + at_map_points) + 4.0 * vertices * readings)
}

/// What one more sample adds to a search for this many sensors.
pub fn of_searching(candidates: &Candidates, sensors: usize) -> f64 {
    let readings = candidates.readings.len() as f64;
    let in_a_design = readings * (sensors as f64 / candidates.count() as f64).min(1.0);
    300.0 * candidates.count() as f64 * in_a_design.min(100.0).powi(2)
}

/// `work` is that of one sample of all `scenarios`.
pub fn affordable_samples(problem: &Problem, outputs: [usize; 2], scenarios: usize, work: f64) -> usize {
    let bytes = memory::for_samples(problem, outputs, STEP * scenarios);
    let steps = (WORK / (STEP as f64 * work)).min(BYTES / bytes) as usize;
    let most = if problem.own.is_some() { MOST_OF_AN_OWN_MODEL } else { MOST_SAMPLES };
    steps.saturating_mul(STEP).min(most)
}
