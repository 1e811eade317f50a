//! Rough counts of work, in nanoseconds of one core. Limits rest on them, not on a clock, so that a seed gives one result.

use super::solver::System;

/// The ensemble grows by multiples of this, which fill the lanes of any SIMD width.
pub const GROWTH_STEP: usize = 32;

const MOST_SAMPLES: usize = 4096;

/// What a source's samples cost.
#[derive(Debug, Clone, Copy)]
pub struct Cost {
    /// The nanoseconds that one sample takes.
    pub work: f64,
    /// The nanoseconds that one run of the model takes, or `None` where nothing tells.
    pub run_work: Option<f64>,
    /// How far the ensemble grows unasked, however little work that seems to be.
    pub most_samples: usize,
}

impl Cost {
    pub fn of(work: f64) -> Self {
        Self { work, run_work: None, most_samples: MOST_SAMPLES }
    }
}

/// The work of one sample of one scenario.
pub fn of_linearizing(system: Option<System>, parameters: usize, readings: usize, solves_for_a_point: f64) -> f64 {
    let parameters = parameters as f64;
    let readings = readings as f64;
    let solve = system.map_or(parameters, System::work_of_solve);
    let other_solves = solves_for_a_point.max(20.0);
    solve * (readings + other_solves) + parameters * readings * readings.min(parameters) / 16.0
}

/// What one more sample adds to a search for this many `sensors` among the `candidates`, which have `readings` in all.
pub fn of_searching(candidates: usize, readings: usize, sensors: usize) -> f64 {
    let in_a_design = readings as f64 * (sensors as f64 / candidates as f64).min(1.0);
    300.0 * candidates as f64 * in_a_design.min(100.0).powi(2)
}
