//! Steady and transient flow, whose log conductivity is unknown.

use std::collections::{BTreeMap, HashSet};

use bayes::{BiLaplacian, Diffusion, Prior, TimeSteps, TransientFlow};
use fem::{Group, Mesh};

use super::equation::{Correction, Equation, Setting, Solver};
use super::onsets::{self, Crossings, EarlyReading};
use super::stepping::{warn_of_early_inflow, warn_of_first_steps};
use super::wind::Velocity;
use crate::error::Result;
use crate::models::parameters::Unknown;
use crate::models::simulator::{InTime, Steady};
use crate::notes::Notes;
use crate::problem::Source;
use crate::text::number;

pub struct Flow {
    /// It is empty for a steady flow.
    pub storage: Storage,
    /// The state at time 0. Without one, a transient flow starts from its steady state.
    pub initial: Option<f64>,
}

/// A storage that is unknown has its median here.
#[derive(Default)]
pub struct Storage {
    /// The storage of the cells that no region gives one.
    pub default: Option<f64>,
    pub by_region: BTreeMap<String, f64>,
    /// Each storage that is unknown, with its region unless it is the default.
    pub unknowns: Vec<(Option<String>, Unknown)>,
}

impl Equation for Flow {
    fn is_of_log_conductivity(&self) -> bool {
        true
    }

    fn velocity(&self) -> Option<&Velocity> {
        None
    }

    fn unknowns(&self) -> Vec<Unknown> {
        self.storage.unknowns.iter().map(|(_, unknown)| unknown.clone()).collect()
    }

    fn check(&self, setting: &Setting<'_>) -> Result<()> {
        if self.initial.is_none() {
            let other_cure = if self.storage.default.is_some() { ", or start from an `initial` state" } else { "" };
            setting.check_anchored(other_cure)?;
        }
        setting.check_driven(setting.drivers.drive_a_flow(self.initial))
    }

    fn build(&self, setting: &Setting<'_>, _: &[f64], prior: &BiLaplacian, notes: &mut Notes) -> Result<Solver> {
        let Setting { source, forcing, probes, .. } = *setting;
        let Some(steps) = setting.steps else {
            let model = Diffusion::observed(forcing, setting.observation()?);
            return Ok(Solver::steady(model.map_err(|error| source.fail("model", error))?));
        };
        let mesh = forcing.space().mesh();
        let storage = self.storage.by_cell(mesh, source)?;
        let start = self.initial.map(|value| vec![value; forcing.space().unknowns()]);
        let model = TransientFlow::new(forcing, &storage, start, steps, probes);
        let model = self.storage.make_unknown(model.map_err(|error| source.fail("model", error))?, mesh, source)?;

        let onsets = onsets::list(mesh, setting.drivers, self.initial);
        let onset_times: Vec<f64> = onsets.iter().map(|onset| onset.time).collect();
        warn_of_first_steps(model.steps(), &onset_times, probes, notes);
        if self.initial.is_some_and(|initial| setting.drivers.boundary_values().any(|value| value != initial)) {
            warn_of_early_inflow(model.steps(), probes, notes);
        }
        match Crossings::new(mesh, &storage, prior.mean()).early_reading(&onsets, probes) {
            Some(early) => {
                notes.warn(too_early(&early));
                Ok(Solver::transient(model.with_lumped_storage(), vec![Correction::LumpedStorage]))
            }
            None => Ok(Solver::transient(model, Vec::new())),
        }
    }
}

fn too_early(&EarlyReading { time, onset, crossing }: &EarlyReading) -> String {
    format!(
        "the reading at time {} comes before the mesh can resolve it, since the change at {} takes about {} to cross a \
         cell; the storage is lumped so that the reading keeps its sign, but to get its size, refine the mesh there",
        number(time),
        number(onset),
        number(crossing)
    )
}

impl Steady for Diffusion {
    fn state(&self, parameter: &[f64]) -> Result<Vec<f64>, bayes::Error> {
        self.state(parameter)
    }
}

impl InTime for TransientFlow {
    fn steps(&self) -> &TimeSteps {
        self.steps()
    }

    fn visit_states(&self, parameter: &[f64], visit: &mut dyn FnMut(f64, &[f64])) -> Result<(), bayes::Error> {
        self.visit_states(parameter, visit)
    }
}

impl Storage {
    fn make_unknown(&self, mut model: TransientFlow, mesh: &Mesh, source: &Source) -> Result<TransientFlow> {
        for (region, _) in &self.unknowns {
            let cells = match region {
                Some(name) => cells_of(mesh, name).to_vec(),
                None => self.cells_of_default(mesh),
            };
            source.forbid(&[(
                cells.is_empty(),
                "model.storage",
                "every cell has its region's storage; remove this",
            )])?;
            model = model.with_unknown_storage(&cells).map_err(|error| source.fail("model.storage", error))?;
        }
        Ok(model)
    }

    fn cells_of_default(&self, mesh: &Mesh) -> Vec<usize> {
        let taken: HashSet<&usize> = self.by_region.keys().flat_map(|name| cells_of(mesh, name)).collect();
        (0..mesh.cell_count()).filter(|cell| !taken.contains(cell)).collect()
    }

    fn by_cell(&self, mesh: &Mesh, source: &Source) -> Result<Vec<f64>> {
        if let Some(storage) = self.default {
            check_sign(storage).map_err(|cause| source.fail("model.storage", cause))?;
        }
        let mut by_cell = vec![self.default; mesh.cell_count()];
        let mut owners = vec![None; mesh.cell_count()];
        for (name, &storage) in &self.by_region {
            let refused = |cause: String| source.fail_entry("model.region", name, cause);
            check_sign(storage).map_err(refused)?;
            for &cell in mesh.region(name).map_err(|error| refused(error.to_string()))?.indices() {
                if let Some(other) = owners[cell].replace(name) {
                    return Err(refused(format!("`{name}` overlaps `{other}`; give only one of them a storage")));
                }
                by_cell[cell] = Some(storage);
            }
        }
        let cause = "some cells are in no region with a `storage`; give one under [model] too";
        by_cell.into_iter().collect::<Option<_>>().ok_or_else(|| source.fail("model.region", cause))
    }
}

fn cells_of<'a>(mesh: &'a Mesh, region: &str) -> &'a [usize] {
    mesh.region(region).map(Group::indices).unwrap_or_default()
}

fn check_sign(storage: f64) -> Result<(), String> {
    if storage < 0.0 { Err(format!("the storage is {storage}; give zero or more")) } else { Ok(()) }
}
