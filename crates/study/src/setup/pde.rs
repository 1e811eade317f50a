//! One scenario's PDE model and prior.

use std::cell::LazyCell;
use std::sync::Arc;

use bayes::{AdvectionReaction, BiLaplacian, Diffusion, Forcing, Model, Prior};
use fem::{Locator, Space};
use serde_json::json;

use super::Candidates;
use super::mesh::misplacement;
use super::simulator::{BuiltIn, Simulator};
use crate::error::{Error, Result};
use crate::problem::schema::{ModelKind, PlacedForecast};
use crate::problem::{ScenarioInput, to_json};

pub fn build(
    space: &Arc<Space>,
    scenario: &ScenarioInput,
    candidates: &Candidates,
    forecasts: &[PlacedForecast],
    notices: &mut Vec<String>,
) -> Result<Simulator> {
    let ScenarioInput { model: keys, source, .. } = scenario;
    check_keys(scenario)?;
    check_places(space, scenario, forecasts)?;
    let forcing = forcing(space, scenario)?;
    check_flow(&forcing, scenario)?;
    let mut points = candidates.reading_positions().unwrap_or_default();
    points.extend(forecasts.iter().filter_map(|forecast| forecast.at.as_deref()));
    let prior = prior(space, scenario)?;
    notices.extend(resolution_notice(space, &prior));
    let refused = |error| source.fail("model", error);
    let model: Arc<dyn Model + Send> = match keys.velocity.as_ref().zip(keys.reaction) {
        Some((velocity, reaction)) => {
            notices.extend(peclet_notice(space, velocity, prior.mean()));
            Arc::new(AdvectionReaction::new(&forcing, velocity, reaction, &points).map_err(refused)?)
        }
        None => Arc::new(Diffusion::new(&forcing, &points).map_err(refused)?),
    };
    let keys = json!({ "model": to_json(keys), "prior": to_json(&scenario.prior), "points": points });
    let built_in = Some(BuiltIn { keys, gamma: prior.gamma(), delta: prior.delta() });
    Ok(Simulator { model, prior: Arc::new(prior), built_in })
}

fn check_keys(ScenarioInput { model: keys, source, .. }: &ScenarioInput) -> Result<()> {
    let transport = keys.kind == Some(ModelKind::AdvectionReaction);
    source.forbid(&[
        (keys.jacobians.is_some(), "model.jacobians", "needs kind = \"sensitivities\""),
        (keys.gram.is_some(), "model.gram", "needs kind = \"sensitivities\""),
        (!transport && keys.velocity.is_some(), "model.velocity", "needs kind = \"advection-reaction\""),
        (!transport && keys.reaction.is_some(), "model.reaction", "needs kind = \"advection-reaction\""),
        (
            transport && (keys.velocity.is_none() || keys.reaction.is_none()),
            "model.kind",
            "needs both `velocity` and `reaction`",
        ),
    ])
}

fn check_places(space: &Space, scenario: &ScenarioInput, forecasts: &[PlacedForecast]) -> Result<()> {
    let forecasts =
        forecasts.iter().enumerate().map(|(index, forecast)| ("utility.forecasts", index, forecast.at.as_deref()));
    let wells = scenario.model.wells.iter().flatten().enumerate();
    let locator = LazyCell::new(|| Locator::new(space.mesh()));
    for (key, index, at) in forecasts.chain(wells.map(|(index, well)| ("model.wells", index, Some(&well.at[..])))) {
        if let Some(cause) = at.and_then(|at| misplacement(space.mesh(), &locator, at)) {
            return Err(scenario.source.fail_entry(key, &index.to_string(), format!("the point {cause}")));
        }
    }
    Ok(())
}

fn check_flow(forcing: &Forcing, ScenarioInput { model: keys, source, .. }: &ScenarioInput) -> Result<()> {
    let dirichlet = forcing.dirichlet().map_err(|error| source.fail("model.boundary", error))?;
    let fixed: Vec<f64> = dirichlet.values().map(|(_, value)| value).collect();
    let reacts = keys.reaction.is_some_and(|rate| rate * fixed[0] != 0.0);
    if fixed.iter().all(|&value| value == fixed[0]) && forcing.load().iter().all(|&load| load == 0.0) && !reacts {
        let cause = "nothing drives a flow, so no reading depends on the field; fix two different values, or add a flux or a source";
        return Err(source.fail("model.boundary", cause));
    }
    Ok(())
}

fn forcing(space: &Arc<Space>, ScenarioInput { model: keys, source, .. }: &ScenarioInput) -> Result<Forcing> {
    let mut forcing =
        Forcing::new(space).source(keys.source.unwrap_or(0.0)).map_err(|error| source.fail("model.source", error))?;
    for (name, boundary) in keys.boundary.iter().flatten() {
        let driven = match (boundary.value, boundary.flux) {
            (Some(value), None) => forcing.fix(name, value),
            (None, Some(flux)) => forcing.flux(name, flux),
            _ => {
                return Err(source.fail_entry(
                    "model.boundary",
                    name,
                    format!("`{name}` needs either `value` or `flux`"),
                ));
            }
        };
        forcing = driven.map_err(|error| source.fail_entry("model.boundary", name, error))?;
    }
    for (name, region) in keys.region.iter().flatten() {
        forcing = forcing
            .region_source(name, region.source)
            .map_err(|error| source.fail_entry("model.region", name, error))?;
    }
    let (points, rates): (Vec<&[f64]>, Vec<f64>) =
        keys.wells.iter().flatten().map(|well| (&well.at[..], well.rate)).unzip();
    forcing.point_sources(&points, &rates).map_err(|error| source.fail("model.wells", error))
}

fn prior(space: &Arc<Space>, scenario: &ScenarioInput) -> Result<BiLaplacian> {
    const LARGEST_MEAN: f64 = 100.0;
    let ScenarioInput { prior: keys, source, .. } = scenario;
    let dimension = space.mesh().dimension();
    let square = |rows: &Vec<Vec<f64>>| rows.len() == dimension && rows.iter().all(|row| row.len() == dimension);
    let mut means = keys.region.iter().flatten().map(|(_, region)| region.mean).chain(keys.mean);
    source.forbid(&[
        (keys.file.is_some(), "prior.file", "is for sensitivities; with a mesh give `std` and `correlation_length`"),
        (
            keys.covariance.is_some(),
            "prior.covariance",
            "is for sensitivities; with a mesh give `std` and `correlation_length`",
        ),
        (
            !keys.anisotropy.as_ref().is_none_or(square),
            "prior.anisotropy",
            "needs as many rows and columns as the mesh has dimensions",
        ),
        (
            means.any(|mean| mean.abs() > LARGEST_MEAN),
            "prior.mean",
            "must lie within ±100; give the natural logarithm of the conductivity",
        ),
    ])?;
    let anisotropy = keys.anisotropy.as_ref().map(|rows| rows.concat());
    let prior = match (keys.gamma, keys.delta, keys.std, keys.correlation_length) {
        (Some(gamma), Some(delta), None, None) => BiLaplacian::new(space, gamma, delta, anisotropy.as_deref()),
        (None, None, Some(std), Some(length)) => BiLaplacian::from_std(space, std, length, anisotropy.as_deref()),
        _ => return Err(source.fail("prior", "give either `std` and `correlation_length`, or `gamma` and `delta`")),
    };
    let mean = mean(space, scenario)?;
    prior.and_then(|prior| prior.with_mean(mean)).map_err(|error| source.fail("prior", error))
}

/// A vertex between regions takes their means in proportion to the volume of its cells in each.
fn mean(space: &Space, ScenarioInput { prior: keys, source, .. }: &ScenarioInput) -> Result<Vec<f64>> {
    let (mesh, base) = (space.mesh(), keys.mean.unwrap_or(0.0));
    let (mut mean, mut owners) = (vec![base; space.unknowns()], vec![None; mesh.cell_count()]);
    let Some(regions) = &keys.region else { return Ok(mean) };
    let whole = space.load(|_| 1.0);
    for (name, region) in regions {
        let cells = mesh.region(name).map_err(|error| source.fail_entry("prior.region", name, error))?.indices();
        if let Some(other) = cells.iter().find_map(|&cell| owners[cell].replace(name)) {
            return Err(source.fail_entry(
                "prior.region",
                name,
                format!("`{name}` overlaps `{other}`; give only one of them a mean"),
            ));
        }
        for ((mean, share), whole) in
            mean.iter_mut().zip(space.region_load(cells).map_err(Error::computation)?).zip(&whole)
        {
            *mean += (region.mean - base) * share / whole;
        }
    }
    Ok(mean)
}

fn peclet_notice(space: &Space, velocity: &[f64], mean: &[f64]) -> Option<String> {
    let speed = velocity.iter().map(|component| component * component).sum::<f64>().sqrt();
    let size = |element: &fem::Element<'_>| element.volume().powf(1.0 / space.mesh().dimension() as f64);
    let peclet = space
        .elements()
        .map(|element| speed * size(&element) / (2.0 * mean[element.vertices()[0]].exp()))
        .fold(0.0, f64::max);
    (peclet > 1.0).then(|| {
        format!(
            "the cell Péclet number is {peclet:.1} at the prior mean, so the solution may oscillate; refine the mesh"
        )
    })
}

fn resolution_notice(space: &Space, prior: &BiLaplacian) -> Option<String> {
    let dimension = space.mesh().dimension() as f64;
    let mean_volume = space.elements().map(|element| element.volume()).sum::<f64>() / space.mesh().cell_count() as f64;
    let [length, cell] = [prior.correlation_length(), mean_volume.powf(1.0 / dimension)];
    let [shown_length, shown_cell] = [length, cell].map(crate::text::number);
    (length < cell).then(|| format!("the prior's correlation length, {shown_length}, is below the cell size, {shown_cell}; check its units, or refine the mesh"))
}
