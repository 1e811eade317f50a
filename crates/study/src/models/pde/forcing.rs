//! What drives a model: its boundaries, sources and wells.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use bayes::{Forcing, Scalar};
use fem::{Locator, Mesh, Space};

use super::stage::Stage;
use crate::error::Result;
use crate::models::parameters::Unknown;
use crate::notes::Notes;
use crate::problem::Source;
use crate::spec::misplacement;

/// A number that is unknown has its mean or its median here.
pub struct Drivers {
    /// The source everywhere, for each unit of area or volume.
    pub source: f64,
    pub boundaries: BTreeMap<String, Condition>,
    /// The values of the boundaries whose own is not the same all along them.
    pub stages: BTreeMap<String, Stage>,
    pub region_sources: BTreeMap<String, f64>,
    pub wells: Vec<Well>,
    pub unknowns: Vec<(Scalar, Unknown)>,
}

#[derive(Clone, Copy)]
pub enum Condition {
    Fixed { value: f64 },
    Leaky { value: f64, conductance: f64 },
    Flux { flux: f64 },
}

pub struct Well {
    pub at: Vec<f64>,
    pub pumping: Pumping,
}

pub enum Pumping {
    Steady(f64),
    /// Each time at which the rate changes, and the new rate. There is at least one.
    Scheduled(Vec<[f64; 2]>),
}

impl Condition {
    /// The state beyond the boundary, unless its flux is given instead.
    pub fn value(self) -> Option<f64> {
        match self {
            Self::Fixed { value } | Self::Leaky { value, .. } => Some(value),
            Self::Flux { .. } => None,
        }
    }
}

impl Pumping {
    /// The times at which a schedule's rate becomes another.
    pub fn changes(&self) -> Vec<f64> {
        let Self::Scheduled(schedule) = self else { return Vec::new() };
        let earlier_rates = std::iter::once(0.0).chain(schedule.iter().map(|&[_, rate]| rate));
        schedule
            .iter()
            .zip(earlier_rates)
            .filter(|&(&[_, rate], earlier)| rate != earlier)
            .map(|(&[time, _], _)| time)
            .collect()
    }

    fn ever_pumps(&self) -> bool {
        match self {
            Self::Steady(rate) => *rate != 0.0,
            Self::Scheduled(schedule) => schedule.iter().any(|&[_, rate]| rate != 0.0),
        }
    }
}

impl Drivers {
    pub fn forcing(&self, space: &Arc<Space>, source: &Source) -> Result<Forcing> {
        let forcing = Forcing::new(space).source(self.source);
        let mut forcing = forcing.map_err(|error| source.fail("model.source", error))?;
        for (name, &condition) in &self.boundaries {
            let values = self.stages.get(name).map(|stage| stage.along(space.mesh(), name)).transpose()?;
            let driven = match (condition, values) {
                (Condition::Fixed { value }, None) => forcing.fix(name, value),
                (Condition::Fixed { .. }, Some(values)) => forcing.fix_along(name, &values),
                (Condition::Leaky { value, conductance }, None) => forcing.leak(name, value, conductance),
                (Condition::Leaky { conductance, .. }, Some(values)) => forcing.leak_along(name, &values, conductance),
                (Condition::Flux { flux }, _) => forcing.flux(name, flux),
            };
            forcing = driven.map_err(|error| source.fail_entry("model.boundary", name, error))?;
        }
        for (name, &rate) in &self.region_sources {
            let driven = forcing.region_source(name, rate);
            forcing = driven.map_err(|error| source.fail_entry("model.region", name, error))?;
        }
        if !self.wells.is_empty() {
            forcing = self.with_wells(forcing, space.mesh(), source)?;
        }
        for (scalar, Unknown { name, .. }) in &self.unknowns {
            forcing = forcing.unknown(scalar.clone()).map_err(|error| source.fail(&format!("model.{name}"), error))?;
        }
        Ok(forcing)
    }

    fn with_wells(&self, mut forcing: Forcing, mesh: &Mesh, source: &Source) -> Result<Forcing> {
        let locator = Locator::new(mesh);
        let mut points = Vec::new();
        let mut rates = Vec::new();
        for (index, Well { at, pumping }) in self.wells.iter().enumerate() {
            if let Some(cause) = misplacement(mesh, &locator, at) {
                return Err(source.fail_entry("model.wells", index, format!("the point {cause}")));
            }
            match pumping {
                Pumping::Steady(rate) => {
                    points.push(at);
                    rates.push(*rate);
                }
                Pumping::Scheduled(schedule) => {
                    let driven = forcing.scheduled_source(at, schedule);
                    forcing = driven.map_err(|error| source.fail_entry("model.wells", index, error))?;
                }
            }
        }
        forcing.point_sources(&points, &rates).map_err(|error| source.fail("model.wells", error))
    }

    /// The times at which any well's rate changes, in rising order.
    pub fn changes(&self) -> Vec<f64> {
        let mut changes: Vec<f64> = self.wells.iter().flat_map(|well| well.pumping.changes()).collect();
        changes.sort_by(f64::total_cmp);
        changes.dedup();
        changes
    }

    pub fn boundary_values(&self) -> impl Iterator<Item = f64> {
        let along = self.stages.values().flat_map(|stage| stage.values.iter().copied());
        self.boundaries.values().filter_map(|condition| condition.value()).chain(along)
    }

    /// Whether anything makes the state differ from place to place, given the state at time 0 if there is one.
    pub fn drive_a_flow(&self, initial: Option<f64>) -> bool {
        let values: Vec<f64> = self.boundary_values().chain(initial).collect();
        values.iter().any(|&value| value != values[0])
            || self.unknowns.iter().any(|(scalar, _)| match scalar {
                Scalar::Value(_) => values.len() > 1,
                Scalar::LogConductance(_) => false,
                _ => true,
            })
            || self.source != 0.0
            || self.region_sources.values().any(|&rate| rate != 0.0)
            || self.boundaries.values().any(|condition| matches!(condition, Condition::Flux { flux } if *flux != 0.0))
            || self.wells.iter().any(|well| well.pumping.ever_pumps())
    }

    /// Warns of input that is valid, and likely a slip. `end` is when the run ends.
    pub fn warn_of_slips(&self, mesh: &Mesh, end: f64, notes: &mut Notes) {
        for caution in [self.stray_schedule(end), self.overlap(mesh)].into_iter().flatten() {
            notes.warn(caution);
        }
    }

    fn stray_schedule(&self, end: f64) -> Option<String> {
        for Well { at, pumping } in &self.wells {
            let Pumping::Scheduled(schedule) = pumping else { continue };
            let [start, _] = schedule[0];
            if !(0.0..end).contains(&start) {
                let cure = "check its unit, and that each pair is [time, rate]";
                return Some(format!("the schedule of the well at {at:?} starts at {start}, outside the run; {cure}"));
            }
        }
        None
    }

    fn overlap(&self, mesh: &Mesh) -> Option<String> {
        let mut owners = HashMap::new();
        for name in self.boundaries.keys() {
            for facet in mesh.boundary(name).ok()?.indices().chunks_exact(mesh.dimension()) {
                if let Some(other) = owners.insert(BTreeSet::from_iter(facet), name)
                    && other != name
                {
                    let hint = "a `box` is two opposite corners, as in [[x, y], [x, y]]";
                    return Some(format!("the boundaries `{other}` and `{name}` overlap, and both act there; {hint}"));
                }
            }
        }
        None
    }
}
