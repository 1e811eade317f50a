use std::sync::Arc;

use bayes::BiLaplacian;
use fem::Space;

use crate::error::{Error, Result};
use crate::problem::ScenarioInput;
use crate::problem::schema::ModelKind;

pub fn prior(space: &Arc<Space>, scenario: &ScenarioInput) -> Result<BiLaplacian> {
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
            scenario.model.kind != Some(ModelKind::Transport) && means.any(|mean| mean.abs() > LARGEST_MEAN),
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

pub fn resolution_notice(space: &Space, prior: &BiLaplacian) -> Option<String> {
    let dimension = space.mesh().dimension() as f64;
    let mean_volume = space.elements().map(|element| element.volume()).sum::<f64>() / space.mesh().cell_count() as f64;
    let [length, cell] = [prior.correlation_length(), mean_volume.powf(1.0 / dimension)];
    let [shown_length, shown_cell] = [length, cell].map(crate::text::number);
    (length < cell).then(|| format!("the prior's correlation length, {shown_length}, is below the cell size, {shown_cell}; check its units, or refine the mesh"))
}
