//! Rough, generous estimates of memory, so that a run which cannot fit is refused before it starts.

use fem::Mesh;

use super::limits;
use crate::choices::Criterion;
use crate::error::Result;
use crate::problem::schema::Route;
use crate::problem::{Problem, Source};
use crate::text::gigabytes;

const NUMBER: f64 = 8.0;
pub const PROGRAM: f64 = 40e6;
/// Unasked, a result gives each candidate's worth only if that takes at most this many numbers.
pub const MOST_WORTHS: usize = 1_000_000;

pub fn fits(bytes: f64) -> bool {
    limits::tightest().is_none_or(|limit| bytes <= limit.bytes)
}

pub fn check(bytes: f64, source: &Source, cure: &str) -> Result<()> {
    let Some(limit) = limits::tightest().filter(|limit| bytes > limit.bytes) else { return Ok(()) };
    let [needed, allowed] = [bytes, limit.bytes].map(gigabytes);
    Err(source.fail_whole(format!("the run needs about {needed} of memory, and {} {allowed}; {cure}", limit.holder)))
}

/// Of each sample's covariances with the forecasts, and of each candidate's worth for them as numbers and as text.
pub fn for_forecasts(readings: usize, forecasts: usize, samples: usize) -> f64 {
    let pairs = readings as f64 * forecasts as f64;
    2.0 * NUMBER * samples.next_multiple_of(8) as f64 * pairs + 300.0 * pairs.min(MOST_WORTHS as f64)
}

/// A dense covariance is held as it was read, in the Jacobian's order, and as two factors.
pub fn for_covariances(sizes: impl Iterator<Item = usize>) -> f64 {
    sizes.map(|size| 5.0 * NUMBER * (size as f64).powi(2)).sum()
}

/// What taking steps adds: for each thread the states of a flow, and the factors for steps of several lengths.
pub fn for_steps(problem: &Problem, mesh: &Mesh, steps: usize) -> f64 {
    const FRAMES: f64 = 100.0;
    let (vertices, threads) =
        (mesh.vertex_count() as f64, rayon::current_num_threads().min(problem.first_samples()) as f64);
    let states = if problem.is_linear() { 0.0 } else { steps as f64 };
    let factors = 3.0 + (steps as f64).min(3e5 / vertices);
    threads * (NUMBER * states * vertices + factors * factor(mesh.dimension(), vertices)) + NUMBER * FRAMES * vertices
}

/// What square roots add to a model's samples.
pub fn for_roots(problem: &Problem, rows: usize, samples: usize) -> f64 {
    NUMBER * matrices(problem) * samples as f64 * (rows as f64).powi(2)
}

/// What this many more samples of a model add.
pub fn for_samples(problem: &Problem, [readings, forecasts]: [usize; 2], samples: usize) -> f64 {
    matrices(problem) * ensemble(samples, readings as f64)
        + 2.0 * NUMBER * samples as f64 * readings as f64 * forecasts as f64
}

/// Of a Cholesky factor under nested dissection.
pub fn factor_entries(dimension: usize, vertices: f64) -> f64 {
    if dimension == 2 { 3.0 * vertices * vertices.log2() } else { 8.0 * vertices.powf(4.0 / 3.0) }
}

/// A factor with its matrices.
fn factor(dimension: usize, vertices: f64) -> f64 {
    NUMBER * (factor_entries(dimension, vertices) + 60.0 * vertices)
}

pub fn for_one_solve(dimension: usize, vertices: f64) -> f64 {
    let geometry = if dimension == 2 { 700.0 } else { 3000.0 };
    geometry * vertices + 2.0 * factor(dimension, vertices)
}

fn matrices(problem: &Problem) -> f64 {
    if problem.criterion() == Criterion::Variance { 2.0 } else { 1.0 }
}

/// Triangles for every sample, padded to a SIMD width.
fn ensemble(samples: usize, readings: f64) -> f64 {
    NUMBER * (if samples > 3 { samples.next_multiple_of(8) } else { samples }) as f64 * readings * (readings + 1.0)
        / 2.0
}

pub fn for_pde(problem: &Problem, mesh: &Mesh, [readings, forecasts]: [usize; 2], cases: usize) -> f64 {
    let (utility, vertices, readings) = (&problem.keys.utility, mesh.vertex_count() as f64, readings as f64);
    let samples = problem.first_samples();
    let (factor, threads) = (factor(mesh.dimension(), vertices), rayon::current_num_threads().min(samples) as f64);
    let (kept, working) = match utility.route {
        Route::Gram => (
            matrices(problem) * ensemble(samples, readings),
            NUMBER * (3.0 * readings * (vertices + matrices(problem) * readings) + 2.0 * forecasts as f64 * vertices),
        ),
        Route::MatrixFree => {
            ((samples + problem.keys.assess.fresh_samples.unwrap_or(0)) as f64 * factor, 200.0 * NUMBER * vertices)
        }
    };
    for_one_solve(mesh.dimension(), vertices) + cases as f64 * (kept + factor) + threads * (factor + working)
}

/// Of what your own model needs, only its Jacobian is known.
pub fn for_own_model(problem: &Problem, parameters: usize, readings: usize) -> f64 {
    let samples = problem.first_samples();
    let jacobians =
        rayon::current_num_threads().min(samples) as f64 * 3.0 * NUMBER * readings as f64 * parameters as f64;
    matrices(problem) * ensemble(samples, readings as f64) + jacobians
}

/// `shapes` holds each file's layers, rows and columns.
pub fn for_files(problem: &Problem, shapes: &[[usize; 3]], readings: usize) -> f64 {
    let whole_file = |[layers, rows, columns]: [usize; 3]| NUMBER * layers as f64 * rows as f64 * columns as f64;
    let (samples, parameters) =
        (shapes.iter().map(|shape| shape[0]).sum::<usize>(), shapes.iter().map(|shape| shape[2]).max().unwrap_or(0));
    let as_factors = NUMBER * samples as f64 * readings as f64 * parameters as f64;
    let width = parameters.min(256.max(2 * readings)) as f64;
    let as_roots = NUMBER * samples as f64 * (readings as f64 + (matrices(problem) - 1.0) * width) * width;
    let kept =
        if readings > parameters.max(2048) { as_factors } else { ensemble(samples + 4, readings as f64) + as_roots };
    matrices(problem) * kept + shapes.iter().copied().map(whole_file).fold(0.0, f64::max)
}
