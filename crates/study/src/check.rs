//! A look at a problem before any long work.

use fem::{Group, Mesh};
use roed::{Alone, CheckedTeam};

use crate::choices::Solver;
use crate::error::Result;
use crate::estimators::{self, Setting, Supply};
use crate::models::Forward;
use crate::options::Options;
use crate::results::{Entity, MeshOverview, Overview, VERSION};
use crate::run::{Utilities, faint_signal};
use crate::samples::{Cache, Tally, Workers};
use crate::spec::Entities;
use crate::study::Study;

impl Study {
    /// Reads everything, solves each model once at its prior mean, and says what a run will need.
    pub fn check(&self) -> Result<Overview> {
        let Self { spec, layout, .. } = self;
        self.plan.check_run(spec)?;
        self.check_ends_of_ranges()?;
        let budget = layout.budget(spec);
        let space = match budget.clone() {
            Some(budget) => layout.searchable_space(spec, budget)?,
            None => layout.design_space(spec, 0..=0)?,
        };
        let mut models = Vec::new();
        let mut warnings = self.notes.warnings.clone();
        for (name, forward) in spec.scenarios.iter().zip(&self.forwards) {
            models.push((name.clone(), forward.try_out()?));
            if let Some(warning) = self.look_at_samples(&**forward)?
                && !warnings.contains(&warning)
            {
                warnings.push(warning);
            }
        }
        let installed = layout.candidates.installed.len();
        let first = spec.sampling.first();
        Ok(Overview {
            version: VERSION,
            mesh: self.mesh().map(|mesh| overview_of(mesh, &spec.entities)),
            candidates: layout.candidates.count(),
            readings: layout.reading_count(),
            uncertain_parameters: layout.uncertainty.count(),
            samples: self.first_samples(&*self.forwards[0]),
            memory_bytes: self.plan.memory as u64,
            solver: self.solver(),
            seconds_per_sample: self.built_in.as_ref().map(|_| 1e-9 * self.plan.work_per_sample),
            warnings,
            assumptions: self.notes.assumptions.clone(),
            forecasts: layout.forecast_names().collect(),
            problem: self.recorded_keys(first),
            max_samples: spec.sampling.precision().map(|_| self.plan.most_samples),
            models,
            installed,
            excluded: layout.candidates.excluded.len(),
            budget: budget.map(|budget| *budget.start()..=space.sizes().end().saturating_sub(installed)),
            fresh_samples: spec.sampling.fresh_after(first),
            linearize: self.linearize(),
        })
    }

    fn solver(&self) -> Option<Solver> {
        self.built_in.as_ref()?;
        Some(if self.tolerance().is_some() { Solver::Multigrid } else { Solver::Direct })
    }

    /// Reads a source whose samples are all there already, which shows any fault in them. Gives a warning on them.
    fn look_at_samples(&self, forward: &dyn Forward) -> Result<Option<String>> {
        let Some(count) = forward.sample_count() else { return Ok(None) };
        let workers =
            Workers { options: &Options::default(), cache: &Cache::open(None)?, team: &CheckedTeam::new(&Alone)? };
        let supply = Supply { study: self, forward, workers, roots: false, offset: None };
        let estimators = [estimators::collect(supply, 0..count, &self.layout.all_readings(), &mut Tally::default())?];
        Ok(faint_signal(&Utilities::new(&estimators, &Setting::of(self))?))
    }
}

fn overview_of(mesh: &Mesh, entities: &Entities) -> MeshOverview {
    let boundaries = entities.boundaries.iter().map(|(&number, facets)| entity(mesh, number, facets));
    let regions = entities.regions.iter().map(|(&number, cells)| entity(mesh, number, &vertices_of(mesh, cells)));
    MeshOverview {
        dimension: mesh.dimension(),
        vertices: mesh.vertex_count(),
        cells: mesh.cell_count(),
        boundaries: names_of(mesh.boundaries()),
        regions: names_of(mesh.regions()),
        boundary_entities: boundaries.collect(),
        region_entities: regions.collect(),
    }
}

fn names_of(groups: &[Group]) -> Vec<String> {
    groups.iter().map(|group| group.name().to_owned()).collect()
}

fn vertices_of(mesh: &Mesh, cells: &[usize]) -> Vec<usize> {
    cells.iter().flat_map(|&cell| mesh.cell(cell)).copied().collect()
}

fn entity(mesh: &Mesh, number: i32, vertices: &[usize]) -> Entity {
    let mut extent = vec![[f64::MAX, f64::MIN]; mesh.dimension()];
    for &vertex in vertices {
        for ([low, high], &x) in extent.iter_mut().zip(mesh.vertex(vertex)) {
            *low = low.min(x);
            *high = high.max(x);
        }
    }
    Entity { number, extent }
}
