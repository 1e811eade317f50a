use std::collections::BTreeSet;

use eig::Point;

use super::cache::Origin;
use crate::results::EnsembleSummary;

/// A running count of how the samples were come by.
#[derive(Default)]
pub struct Tally {
    computed: usize,
    cached: usize,
    unconverged: BTreeSet<usize>,
    newton_steps: usize,
    cg_steps: usize,
}

impl Tally {
    pub fn add(&mut self, index: usize, point: &Point, origin: Origin) {
        match origin {
            Origin::Cached => self.cached += 1,
            Origin::Computed => self.computed += 1,
        }
        if !point.converged {
            self.unconverged.insert(index);
        }
        self.newton_steps += point.newton_steps;
        self.cg_steps += point.cg_steps;
    }

    pub fn summary(&self) -> EnsembleSummary {
        EnsembleSummary {
            computed: self.computed,
            cached: self.cached,
            unconverged: self.unconverged.iter().copied().collect(),
            mean_newton_steps: self.for_each_map_point(self.newton_steps),
            mean_cg_steps: self.for_each_map_point(self.cg_steps),
        }
    }

    fn for_each_map_point(&self, steps: usize) -> Option<f64> {
        if self.newton_steps == 0 { None } else { Some(steps as f64 / (self.cached + self.computed) as f64) }
    }
}
