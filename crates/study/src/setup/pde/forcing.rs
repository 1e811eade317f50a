//! What drives a model, and what stores its water.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use bayes::Forcing;
use fem::{Locator, Mesh, Space};

use crate::error::Result;
use crate::problem::ScenarioInput;
use crate::problem::schema::{Boundary, ModelKeys, Well};
use crate::setup::mesh::misplacement;

pub fn forcing(space: &Arc<Space>, scenario: &ScenarioInput) -> Result<Forcing> {
    let ScenarioInput { model: keys, source, .. } = scenario;
    let mut forcing =
        Forcing::new(space).source(keys.source.unwrap_or(0.0)).map_err(|error| source.fail("model.source", error))?;
    for (name, boundary) in keys.boundary.iter().flatten() {
        forcing =
            with_boundary(forcing, name, boundary).map_err(|cause| source.fail_entry("model.boundary", name, cause))?;
    }
    for (name, region) in keys.region.iter().flatten() {
        let refused = |cause: String| source.fail_entry("model.region", name, cause);
        forcing = match (region.source, region.storage) {
            (Some(rate), _) => forcing.region_source(name, rate).map_err(|error| refused(error.to_string()))?,
            (None, Some(_)) => forcing,
            (None, None) => return Err(refused(format!("`{name}` needs a `source` or a `storage`"))),
        };
    }
    with_wells(forcing, scenario)
}

fn with_boundary(forcing: Forcing, name: &str, boundary: &Boundary) -> Result<Forcing, String> {
    let driven = match (boundary.value, boundary.flux, boundary.conductance) {
        (Some(value), None, None) => forcing.fix(name, value),
        (Some(value), None, Some(conductance)) => forcing.leak(name, value, conductance),
        (None, Some(flux), None) => forcing.flux(name, flux),
        (None, _, Some(_)) => return Err(format!("the `conductance` of `{name}` needs a `value`, and no `flux`")),
        _ => return Err(format!("`{name}` needs either `value` or `flux`")),
    };
    driven.map_err(|error| error.to_string())
}

fn with_wells(mut forcing: Forcing, ScenarioInput { model: keys, source, .. }: &ScenarioInput) -> Result<Forcing> {
    let Some(wells) = &keys.wells else { return Ok(forcing) };
    let space = forcing.space().clone();
    let locator = Locator::new(space.mesh());
    let (mut points, mut rates) = (Vec::new(), Vec::new());
    for (index, Well { at, rate, schedule }) in wells.iter().enumerate() {
        let refused = |cause: String| source.fail_entry("model.wells", &index.to_string(), cause);
        if let Some(cause) = misplacement(space.mesh(), &locator, at) {
            return Err(refused(format!("the point {cause}")));
        }
        match (rate, schedule.as_deref()) {
            (Some(rate), None) => {
                points.push(at);
                rates.push(*rate);
            }
            (None, Some(schedule @ [_, ..])) => {
                forcing = forcing.scheduled_source(at, schedule).map_err(|error| refused(error.to_string()))?
            }
            _ => return Err(refused("a well needs either a `rate`, or a `schedule` of [time, rate] pairs".into())),
        }
    }
    forcing.point_sources(&points, &rates).map_err(|error| source.fail("model.wells", error))
}

/// On input that is valid, and likely a slip.
pub fn cautions(mesh: &Mesh, keys: &ModelKeys, end: Option<f64>) -> impl Iterator<Item = String> {
    let starts = keys.wells.iter().flatten().filter_map(|well| Some((&well.at, well.schedule.as_ref()?.first()?[0])));
    let odd = starts.into_iter().find(|(_, start)| !(0.0..end.unwrap_or(0.0)).contains(start));
    let schedule = odd.map(|(at, start)| format!("the schedule of the well at {at:?} starts at {start}, outside the run; check its unit, and that each pair is [time, rate]"));
    schedule.into_iter().chain(overlap(mesh, keys))
}

fn overlap(mesh: &Mesh, keys: &ModelKeys) -> Option<String> {
    let mut owners = HashMap::new();
    for name in keys.boundary.iter().flat_map(|boundaries| boundaries.keys()) {
        for facet in mesh.boundary(name).ok()?.indices().chunks_exact(mesh.dimension()) {
            if let Some(other) = owners.insert(BTreeSet::from_iter(facet), name).filter(|&other| other != name) {
                return Some(format!(
                    "the boundaries `{other}` and `{name}` overlap, and both act there; a `box` is two opposite corners, as in [[x, y], [x, y]]"
                ));
            }
        }
    }
    None
}

/// Whether anything makes the state differ from place to place.
pub fn drives_a_flow(keys: &ModelKeys) -> bool {
    let boundaries = || keys.boundary.iter().flatten().map(|(_, boundary)| boundary);
    let values: Vec<f64> = boundaries().filter_map(|boundary| boundary.value).chain(keys.initial).collect();
    let wells = keys.wells.iter().flatten();
    let mut rates = wells
        .flat_map(|well| well.schedule.iter().flatten().map(|[_, rate]| *rate).chain(well.rate))
        .chain(boundaries().filter_map(|boundary| boundary.flux))
        .chain(keys.region.iter().flatten().filter_map(|(_, region)| region.source))
        .chain(keys.source)
        .chain(keys.reaction.zip(values.first()).map(|(rate, value)| rate * value));
    rates.any(|rate| rate != 0.0) || values.iter().any(|&value| value != values[0])
}

/// Of each cell. A region's replaces the model's.
pub fn storage(mesh: &Mesh, ScenarioInput { model: keys, source, .. }: &ScenarioInput) -> Result<Vec<f64>> {
    let negative = |storage: f64| format!("the storage is {storage}; give zero or more");
    if let Some(storage) = keys.storage.filter(|&storage| storage < 0.0) {
        return Err(source.fail("model.storage", negative(storage)));
    }
    let (mut by_cell, mut owners) = (vec![keys.storage; mesh.cell_count()], vec![None; mesh.cell_count()]);
    for (name, storage) in keys.region.iter().flatten().filter_map(|(name, region)| Some((name, region.storage?))) {
        let refused = |cause: String| source.fail_entry("model.region", name, cause);
        if storage < 0.0 {
            return Err(refused(negative(storage)));
        }
        for &cell in mesh.region(name).map_err(|error| refused(error.to_string()))?.indices() {
            if let Some(other) = owners[cell].replace(name) {
                return Err(refused(format!("`{name}` overlaps `{other}`; give only one of them a storage")));
            }
            by_cell[cell] = Some(storage);
        }
    }
    let by_cell: Option<_> = by_cell.into_iter().collect();
    by_cell.ok_or_else(|| {
        source.fail("model.region", "some cells are in no region with a `storage`; give one under [model] too")
    })
}
