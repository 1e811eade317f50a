//! The parts of a mesh that a problem can point at.

use std::collections::BTreeMap;

use fem::{Locator, Mesh};
use wildmatch::WildMatch;

/// The parts of a Gmsh geometry by their numbers, each with its facets or its cells.
#[derive(Default)]
pub struct Entities {
    pub boundaries: BTreeMap<i32, Vec<usize>>,
    pub regions: BTreeMap<i32, Vec<usize>>,
}

/// Why `point` is no point of the mesh, or `None` if it is one.
pub fn misplacement(mesh: &Mesh, locator: &Locator<'_>, point: &[f64]) -> Option<String> {
    if point.len() != mesh.dimension() {
        return Some(format!("at {point:?} needs {} coordinates, as the mesh has", mesh.dimension()));
    }
    if locator.locate(point).is_some() {
        return None;
    }
    let extent = mesh.extent();
    if point.iter().zip(&extent).all(|(x, (low, high))| (low..=high).contains(&x)) {
        return Some(format!(
            "at {point:?} is outside the mesh, in a hole or beyond its outline; move it or remove it"
        ));
    }
    let axes = extent.iter().zip(["x", "y", "z"]);
    let spans: Vec<String> = axes.map(|((low, high), axis)| format!("{axis} from {low} to {high}")).collect();
    Some(format!("at {point:?} is outside the mesh, which has {}; move it or check the units", spans.join(", ")))
}

/// The names of the boundaries that match a name or a wildcard in any case, or `None` if none does.
pub fn boundaries_like(mesh: &Mesh, pattern: &str) -> Option<Vec<String>> {
    if let Ok(group) = mesh.boundary(pattern) {
        return Some(vec![group.name().into()]);
    }
    let pattern = WildMatch::new_case_insensitive(pattern);
    let names = mesh.boundaries().iter().map(|group| group.name().to_owned());
    let names: Vec<String> = names.filter(|name| pattern.matches(name)).collect();
    if names.is_empty() { None } else { Some(names) }
}
