use eig::Point;

use super::cache::Origin;
use crate::results::EnsembleSummary;

/// How the samples were come by.
#[derive(Default)]
pub struct Tally {
    summary: EnsembleSummary,
    newton_steps: usize,
    cg_steps: usize,
}

impl Tally {
    pub(super) fn add(&mut self, index: usize, point: &Point, origin: Origin) {
        match origin {
            Origin::Cached => self.summary.cached += 1,
            Origin::Computed => self.summary.computed += 1,
        }
        self.summary.unconverged.extend((!point.converged).then_some(index));
        self.newton_steps += point.newton_steps;
        self.cg_steps += point.cg_steps;
    }

    pub fn add_files(&mut self, samples: usize) {
        self.summary.computed += samples;
    }

    pub fn summary(self) -> EnsembleSummary {
        let mut summary = self.summary;
        summary.unconverged.sort_unstable();
        summary.unconverged.dedup();
        if self.newton_steps > 0 {
            let samples = (summary.cached + summary.computed) as f64;
            summary.mean_newton_steps = Some(self.newton_steps as f64 / samples);
            summary.mean_cg_steps = Some(self.cg_steps as f64 / samples);
        }
        summary
    }
}
