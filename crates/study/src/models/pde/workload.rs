//! What a few samples of a variation of the models would take, counted before anything is built.

use super::mesh::MeshSize;
use super::variations::{Variation, Varier};
use crate::plan::memory::{self, NUMBER};
use crate::plan::solver::System;

/// How much of a model a sample covers.
#[derive(Clone, Copy)]
pub struct Reads {
    pub readings: usize,
    pub sensors: usize,
}

/// The work, in nanoseconds of one core, and the memory, in bytes, for all scenarios.
pub struct Workload {
    work_to_build: f64,
    work_of_field: f64,
    bytes_to_build: f64,
    bytes_of_field: f64,
}

/// The passes through time that one sample takes.
struct Sweeps {
    /// The solves in one pass.
    solves: f64,
    /// The backward passes, each counted by the share of the run that it covers.
    backward: f64,
    /// The distinct lengths of step.
    lengths: f64,
}

impl Workload {
    pub fn new(varier: &Varier<'_>, variation: Variation, reads: Reads) -> Self {
        let mesh = varier.space().mesh();
        let size = match variation {
            Variation::AsStated | Variation::HalvedSteps => MeshSize::of(mesh),
            Variation::RefinedMesh => MeshSize::of_refined(mesh, 1),
        };
        let MeshSize { dimension, vertices } = size;
        let system = System { dimension, vertices, by_multigrid: varier.space().method().tolerance().is_some() };
        let entries = system.work_of_solve();
        let factoring = system.work_to_prepare();
        let assembling = vertices * if dimension == 3 { 600.0 } else { 100.0 };
        let matrices = memory::matrices(varier.spec);
        let rows = (reads.readings + varier.layout.forecasts.len()) as f64;
        let sweeps = Sweeps::new(varier, variation, reads);

        let of_prior = rows * matrices * (entries + vertices * rows / 16.0);
        let of_sweeps = sweeps.solves * (4.0 * entries + assembling + sweeps.backward * (entries + 10.0 * vertices));
        // The prior's total variance takes two selected inversions.
        let factors_to_build = if varier.spec.criterion.needs().variance_matrix { 8.0 } else { 2.0 };
        let to_build = factors_to_build * factoring + 20.0 * assembling;
        let states = if varier.spec.offers.is_linear { 0.0 } else { sweeps.solves };
        let factor = system.bytes_of_solver();
        let kept_factors = 2.0 + sweeps.lengths.min(3e5 / vertices);
        let scenarios = varier.simulators.len() as f64;
        Self {
            work_to_build: if variation == Variation::AsStated { 0.0 } else { scenarios * to_build },
            work_of_field: scenarios * (sweeps.lengths * factoring + of_sweeps + of_prior),
            bytes_to_build: system.bytes_for_one_solve() + scenarios * kept_factors * factor,
            bytes_of_field: kept_factors * factor + NUMBER * (vertices * states + 4.0 * rows * (vertices + rows)),
        }
    }

    pub fn work(&self, fields: usize) -> f64 {
        self.work_to_build + fields as f64 * self.work_of_field
    }

    /// The bytes if all `fields` are at work at once, so that the number of threads does not matter.
    pub fn bytes(&self, fields: usize) -> f64 {
        self.bytes_to_build + fields as f64 * self.bytes_of_field
    }
}

impl Sweeps {
    fn new(varier: &Varier<'_>, variation: Variation, reads: Reads) -> Self {
        let rows = (reads.readings + varier.layout.forecasts.len()) as f64;
        let Some(stepping) = &varier.problem.stepping else {
            return Self { solves: 1.0, backward: rows, lengths: 1.0 };
        };
        let models = varier.simulators.iter().filter_map(|simulator| simulator.in_time.as_ref());
        let steps = models.map(|model| model.steps().count()).max().unwrap_or(1) as f64;
        let parts = if variation == Variation::HalvedSteps { 2.0 } else { 1.0 };
        let grows = stepping.growth > 1.0;
        // One pass serves all the times of a sensor only where every step is the same operator.
        let shares_passes = varier.spec.offers.is_linear && !grows;
        Self {
            solves: parts * steps * stepping.steps.scheme().stages() as f64,
            backward: if shares_passes { (reads.sensors + varier.layout.forecasts.len()) as f64 } else { rows / 2.0 },
            lengths: if grows { steps } else { 2.0 },
        }
    }
}
