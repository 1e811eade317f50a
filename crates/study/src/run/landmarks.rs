//! What the maps of a design show besides its sensors.

use std::collections::{BTreeMap, BTreeSet};

use fem::{Group, Mesh};

use crate::models::pde::{Condition, PdeScenario};
use crate::results::{Landmark, LandmarkKind};
use crate::spec::Target;
use crate::study::Study;

type Path = Vec<Vec<f64>>;

/// The landmarks of one scenario. A mesh in 3D has only its points.
pub fn list(study: &Study, scenario: usize) -> Vec<Landmark> {
    let mut landmarks = study.layout.layers.clone();
    let Some(mesh) = study.mesh() else { return landmarks };
    landmarks.push(landmark("", LandmarkKind::Outline, lines(mesh, &mesh.exterior_facets())));
    if let Some(problem) = &study.built_in {
        landmarks.extend(of_model(mesh, &problem.scenarios[scenario]));
    }
    for forecast in &study.layout.forecasts {
        let paths = match &forecast.target {
            Target::Point(at) => vec![vec![at.clone()]],
            Target::Boundaries(names) => names.iter().flat_map(|name| along(mesh, name)).collect(),
            Target::Named | Target::Row(_) => Vec::new(),
        };
        landmarks.push(landmark(&forecast.name, LandmarkKind::Forecast, paths));
    }
    landmarks.retain(|landmark| !landmark.paths.is_empty());
    landmarks
}

fn landmark(name: &str, kind: LandmarkKind, paths: Vec<Path>) -> Landmark {
    Landmark { name: name.into(), kind, paths }
}

fn of_model(mesh: &Mesh, PdeScenario { drivers, prior, .. }: &PdeScenario) -> Vec<Landmark> {
    let mut landmarks = Vec::new();
    for name in BTreeSet::from_iter(drivers.region_sources.keys().chain(prior.region_means.keys())) {
        landmarks.push(landmark(name, LandmarkKind::Zone, lines(mesh, &border(mesh, name))));
    }
    for (name, condition) in &drivers.boundaries {
        let kind = match condition {
            Condition::Fixed { .. } | Condition::Leaky { .. } => LandmarkKind::Water,
            Condition::Flux { .. } => LandmarkKind::Flux,
        };
        landmarks.push(landmark(name, kind, along(mesh, name)));
    }
    landmarks.extend(drivers.wells.iter().map(|well| landmark("", LandmarkKind::Well, vec![vec![well.at.clone()]])));
    landmarks
}

fn along(mesh: &Mesh, boundary: &str) -> Vec<Path> {
    lines(mesh, mesh.boundary(boundary).map(Group::indices).unwrap_or_default())
}

/// The edges that just one of a region's triangles has.
fn border(mesh: &Mesh, region: &str) -> Vec<usize> {
    let mut edges = BTreeSet::new();
    for &cell in mesh.region(region).map(Group::indices).unwrap_or_default() {
        let &[a, b, c] = mesh.cell(cell) else { return Vec::new() };
        for edge in [[a, b], [b, c], [c, a]].map(|[one, other]| [one.min(other), one.max(other)]) {
            if !edges.remove(&edge) {
                edges.insert(edge);
            }
        }
    }
    edges.into_iter().flatten().collect()
}

/// Joins `edges`, which are pairs of vertices laid end to end, into lines that are as long as they can be.
fn lines(mesh: &Mesh, edges: &[usize]) -> Vec<Path> {
    if mesh.dimension() != 2 {
        return Vec::new();
    }
    let mut neighbours: BTreeMap<usize, BTreeSet<usize>> = BTreeMap::new();
    for &[one, other] in edges.as_chunks().0 {
        neighbours.entry(one).or_default().insert(other);
        neighbours.entry(other).or_default().insert(one);
    }
    let mut starts: Vec<usize> = neighbours.keys().copied().collect();
    starts.sort_by_key(|vertex| neighbours[vertex].len() != 1);
    let mut paths = Vec::new();
    for start in starts {
        while !neighbours[&start].is_empty() {
            paths.push(walk(&mut neighbours, start).into_iter().map(|vertex| mesh.vertex(vertex).to_vec()).collect());
        }
    }
    paths
}

/// Follows edges from `start` until none is left, and takes those out.
fn walk(neighbours: &mut BTreeMap<usize, BTreeSet<usize>>, start: usize) -> Vec<usize> {
    let mut path = vec![start];
    let mut here = start;
    while let Some(next) = neighbours.entry(here).or_default().pop_first() {
        neighbours.entry(next).or_default().remove(&here);
        path.push(next);
        here = next;
    }
    path
}
