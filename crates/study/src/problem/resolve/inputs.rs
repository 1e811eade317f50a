//! The files that a problem's keys name.

use std::path::PathBuf;

use crate::problem::Source;
use crate::problem::either::Either;
use crate::problem::forms::{KnownLevel, VelocityKeys};
use crate::problem::schema::{ModelKeys, ProblemFile};

pub fn paths(keys: &ProblemFile, source: &Source) -> Vec<PathBuf> {
    let mut paths = Vec::new();
    for model in keys.scenarios.iter().map(|scenario| &scenario.model).chain([&keys.model]) {
        paths.extend(of_model(model));
    }
    for prior in keys.scenarios.iter().map(|scenario| &scenario.prior).chain(&keys.prior) {
        paths.extend(&prior.file);
        paths.extend(&prior.covariance);
    }
    if let Some(mesh) = &keys.mesh {
        paths.extend(&mesh.file);
        paths.extend(&mesh.outline);
    }
    paths.extend(keys.layers.iter().flatten());
    paths.extend(&keys.sensors.file);
    paths.extend(&keys.sensors.coordinates);
    paths.extend(&keys.noise.covariance);
    paths.into_iter().map(|path| source.beside(path)).collect()
}

fn of_model(model: &ModelKeys) -> Vec<&PathBuf> {
    let mut paths: Vec<&PathBuf> = model.jacobians.iter().flatten().collect();
    paths.extend(&model.gram);
    paths.extend(&model.file);
    paths.extend(&model.control);
    if let Some(VelocityKeys::Table(path)) = &model.velocity {
        paths.push(path);
    }
    for boundary in model.boundary.iter().flat_map(|boundaries| boundaries.values()) {
        if let Some(Either::Plain(KnownLevel::Table(path))) = &boundary.value {
            paths.push(path);
        }
    }
    paths
}
