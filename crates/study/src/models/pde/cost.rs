//! What a built-in model takes in memory and in work.

use bayes::TimeSteps;

use crate::layout::Layout;
use crate::plan::memory::{self, NUMBER};
use crate::plan::solver::System;
use crate::plan::work;
use crate::spec::{Route, Spec};

/// The bytes that the models of all scenarios and their first samples take, with this many `steps` if they take any.
pub fn bytes(spec: &Spec, layout: &Layout, system: System, steps: Option<usize>) -> f64 {
    let vertices = system.vertices;
    let readings = layout.reading_count() as f64;
    let samples = spec.sampling.first();
    let factor = system.bytes_of_solver();
    let matrices = memory::matrices(spec);
    let kept_for_a_scenario = match spec.route {
        Route::Gram => matrices * memory::triangles(samples, readings),
        Route::Pairs => memory::for_runs(spec, readings),
        Route::MatrixFree(_) => (samples + spec.sampling.fresh_after(samples)) as f64 * factor,
    };
    let used_by_a_thread = match spec.route {
        Route::Gram => {
            let forecasts = layout.forecasts.len() as f64;
            NUMBER * (3.0 * readings * (vertices + matrices * readings) + 2.0 * forecasts * vertices)
        }
        Route::MatrixFree(_) | Route::Pairs => 200.0 * NUMBER * vertices,
    };
    let scenarios = spec.scenarios.len() as f64;
    let steady = system.bytes_for_one_solve()
        + scenarios * (kept_for_a_scenario + factor)
        + memory::busy_threads(spec) * (factor + used_by_a_thread);
    steady + steps.map_or(0.0, |steps| scenarios * bytes_for_steps(spec, system, steps))
}

/// The part of [`bytes`] that does not depend on the readings or the samples.
pub fn bytes_of_models(spec: &Spec, system: System, steps: Option<usize>) -> f64 {
    let for_steps = steps.map_or(0.0, |steps| bytes_for_steps(spec, system, steps));
    let of_a_scenario = system.bytes_of_solver() + for_steps;
    system.bytes_for_one_solve() + spec.scenarios.len() as f64 * of_a_scenario
}

/// How many solves a run takes. Each costs what one backward Euler step does, so the counts of steps here are of these.
pub fn stages(steps: &TimeSteps) -> usize {
    steps.count() * steps.scheme().stages()
}

/// What taking steps adds: for each thread the states of a flow, and the factors for steps of several lengths.
fn bytes_for_steps(spec: &Spec, system: System, steps: usize) -> f64 {
    const FRAMES: f64 = 100.0;
    let vertices = system.vertices;
    let states = if spec.offers.is_linear { 0.0 } else { steps as f64 };
    let factors = 3.0 + (steps as f64).min(3e5 / vertices);
    let of_a_thread = NUMBER * states * vertices + factors * system.bytes_of_solver();
    memory::busy_threads(spec) * of_a_thread + NUMBER * FRAMES * vertices
}

/// The nanoseconds that one sample takes, apart from any steps.
pub fn work_of_sample(spec: &Spec, layout: &Layout, system: System) -> f64 {
    work::of_linearizing(
        Some(system),
        system.vertices as usize,
        layout.reading_count(),
        spec.sampling.solves_for_a_point(),
    )
}

/// The nanoseconds that one run takes: a factorisation, and a few single solves for each of its `steps`.
pub fn work_of_run(system: System, steps: usize) -> f64 {
    system.work_of_solve() * (20.0 + 4.0 * steps as f64)
}

/// What this many `steps` add to a sample: sweeps through them, and each reading's products with the states.
pub fn work_of_steps(spec: &Spec, layout: &Layout, system: System, steps: usize, growth: f64) -> f64 {
    let vertices = system.vertices;
    let readings = layout.reading_count() as f64;
    let solve = system.work_of_solve();
    // With equal steps, one sweep serves all the times of a sensor.
    let sweeps = if growth > 1.0 { readings / 2.0 + 20.0 } else { layout.candidates.count() as f64 + 2.0 };

    steps as f64 * (solve * (sweeps + spec.sampling.solves_for_a_point()) + 4.0 * vertices * readings)
}
