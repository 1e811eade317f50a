//! The boundaries and regions that a problem names, whether or not its mesh has groups for them.

use std::collections::{BTreeMap, HashSet};

use fem::{Group, Mesh};

use super::names::Names;
use crate::error::Result;
use crate::problem::schema::{Boundary, ModelKeys, PriorKeys};
use crate::problem::{Either, Problem, Source};
use crate::text::list;

/// Unless the mesh has a group of this name, it is what the model's other boundaries leave of the whole outline.
const OUTLINE: &str = "outline";

/// The parts of a Gmsh geometry by their numbers, each with its facets or its cells.
#[derive(Default)]
pub struct Entities {
    pub boundaries: BTreeMap<i32, Vec<usize>>,
    pub regions: BTreeMap<i32, Vec<usize>>,
}

/// Gives the mesh each group that the keys describe, and the keys each group's own name, so that none is set twice over.
pub fn settle(problem: &mut Problem, mesh: &mut Mesh, entities: &Entities) -> Result<()> {
    let Problem { keys, source, .. } = problem;
    let has_groups = [mesh.boundaries(), mesh.regions()].map(|groups| !groups.is_empty());
    let mut groups = Groups { mesh, entities, has_groups, described: BTreeMap::new(), has_outline: false };
    groups.settle(&mut keys.model, keys.prior.as_mut(), source)?;
    let own: Vec<String> = keys.model.boundary.iter().flatten().map(|(name, _)| name.clone()).collect();
    let had_outline = groups.has_outline;
    for (index, scenario) in keys.scenarios.iter_mut().enumerate() {
        let source = source.within_scenario(Some(index));
        groups.settle(&mut scenario.model, Some(&mut scenario.prior), &source)?;
        let adds = scenario.model.boundary.iter().flatten().any(|(name, _)| !own.contains(name));
        let cause = "with `outline`, a scenario can change only the model's own boundaries; name this one there too";
        source.forbid(&[(adds && (had_outline || groups.has_outline), "model.boundary", cause)])?;
    }
    for (index, forecast) in keys.utility.forecasts.iter_mut().enumerate() {
        if let Either::Table(forecast) = forecast
            && let Some(name) = &mut forecast.boundary
        {
            *name = groups
                .boundary(name)
                .map_err(|cause| source.fail_entry("utility.forecasts", &index.to_string(), cause))?;
        }
    }
    Ok(())
}

struct Groups<'a> {
    mesh: &'a mut Mesh,
    entities: &'a Entities,
    /// Whether the file has boundaries, and regions. Where it does, a number means one of those.
    has_groups: [bool; 2],
    /// The facets of the boundaries that keys have described.
    described: BTreeMap<String, Vec<usize>>,
    has_outline: bool,
}

impl Groups<'_> {
    fn settle(&mut self, model: &mut ModelKeys, prior: Option<&mut PriorKeys>, source: &Source) -> Result<()> {
        for (name, boundary) in model.boundary.iter().flatten() {
            self.describe(name, boundary).map_err(|cause| source.fail_entry("model.boundary", name, cause))?;
        }
        if let Some(boundaries) =
            model.boundary.as_ref().filter(|all| all.contains_key(OUTLINE) && self.boundary(OUTLINE).is_err())
        {
            let others = boundaries.keys().filter_map(|name| self.boundary(name).ok()).collect();
            self.add_outline(others).map_err(|cause| source.fail_entry("model.boundary", OUTLINE, cause))?;
        }
        rename(&mut model.boundary, |name| self.boundary(name), source, "model.boundary")?;
        rename(&mut model.region, |name| self.region(name), source, "model.region")?;
        prior.map_or(Ok(()), |prior| rename(&mut prior.region, |name| self.region(name), source, "prior.region"))
    }

    /// Makes a boundary of its `entity`, of the outline within its `box`, or of what both have.
    fn describe(&mut self, name: &str, Boundary { entity, within, .. }: &Boundary) -> Result<(), String> {
        let mut facets = match (entity, within) {
            (None, None) => return Ok(()),
            (None, Some(_)) => self.mesh.exterior_facets(),
            (Some(entity), _) => self.facets_of(entity.numbers())?,
        };
        if let Some(corners) = within {
            facets = facets_within(self.mesh, &facets, corners)?;
        }
        match self.described.get(name) {
            Some(known) if *known == facets => return Ok(()),
            None if self.mesh.boundaries().iter().all(|group| group.name() != name) => {}
            _ => {
                return Err(format!(
                    "there is a boundary `{name}` already; choose another name, or leave out `entity` and `box`"
                ));
            }
        }
        self.described.insert(name.into(), facets.clone());
        self.mesh.add_boundary(name, facets).map_err(|error| error.to_string())
    }

    fn facets_of(&self, numbers: &[i32]) -> Result<Vec<usize>, String> {
        let known = &self.entities.boundaries;
        let unknown = |number: &i32| format!("the mesh has no entity {number} with facets; {}", numbers_or_box(known));
        let distinct: std::collections::BTreeSet<&i32> = numbers.iter().collect();
        let parts = distinct.into_iter().map(|number| known.get(number).cloned().ok_or_else(|| unknown(number)));
        let facets = parts.collect::<Result<Vec<_>, _>>()?.concat();
        if facets.is_empty() { Err("`entity` is empty; give a number".into()) } else { Ok(facets) }
    }

    fn add_outline(&mut self, others: Vec<String>) -> Result<(), String> {
        let dimension = self.mesh.dimension();
        let sorted = |facet: &[usize]| facet.iter().copied().collect::<std::collections::BTreeSet<_>>();
        let named = self.mesh.boundaries().iter().filter(|group| others.iter().any(|name| name == group.name()));
        let taken: HashSet<_> = named.flat_map(|group| group.indices().chunks_exact(dimension).map(sorted)).collect();
        let exterior = self.mesh.exterior_facets();
        let rest: Vec<usize> = exterior
            .chunks_exact(dimension)
            .filter(|facet| !taken.contains(&sorted(facet)))
            .flatten()
            .copied()
            .collect();
        if rest.is_empty() {
            return Err("the other boundaries leave nothing of the outline; remove it".into());
        }
        self.has_outline = true;
        self.mesh.add_boundary(OUTLINE, rest).map_err(|error| error.to_string())
    }

    /// The own name of the boundary that a user calls `given`.
    fn boundary(&mut self, given: &str) -> Result<String, String> {
        let error = match self.mesh.boundary(given) {
            Ok(group) => return Ok(group.name().into()),
            Err(error) => error,
        };
        let known = &self.entities.boundaries;
        match (in_any_case(self.mesh.boundaries(), given), given.parse().ok().and_then(|number| known.get(&number))) {
            (Some(name), _) => Ok(name),
            (None, Some(facets)) if !self.has_groups[0] => {
                self.mesh.add_boundary(given, facets.clone()).map(|()| given.into()).map_err(|error| error.to_string())
            }
            (None, Some(_)) => Err(format!("{error}. For Gmsh's entity of that number, add `entity = {given}`")),
            (None, None) if self.has_groups[0] => Err(error.to_string()),
            (None, None) => {
                Err(format!("{error}. Without Physical groups, {}, or name `{OUTLINE}`", numbers_or_box(known)))
            }
        }
    }

    fn region(&mut self, given: &str) -> Result<String, String> {
        let error = match self.mesh.region(given) {
            Ok(group) => return Ok(group.name().into()),
            Err(error) => error,
        };
        let known = Some(&self.entities.regions).filter(|known| !self.has_groups[1] && !known.is_empty());
        match (in_any_case(self.mesh.regions(), given), known.and_then(|known| known.get(&given.parse().ok()?))) {
            (Some(name), _) => Ok(name),
            (None, Some(cells)) => {
                self.mesh.add_region(given, cells.clone()).map(|()| given.into()).map_err(|error| error.to_string())
            }
            (None, None) => Err(known.map_or(error.to_string(), |known| {
                format!("{error}. Name one of Gmsh's entities, {}", numbers(known))
            })),
        }
    }
}

fn in_any_case(groups: &[Group], given: &str) -> Option<String> {
    let names = Names::new(groups.iter().map(|group| group.name().into()).collect());
    names.place(given).map(|place| names.list[place].clone())
}

fn numbers(entities: &BTreeMap<i32, Vec<usize>>) -> String {
    list(&entities.keys().map(i32::to_string).collect::<Vec<_>>())
}

fn numbers_or_box(entities: &BTreeMap<i32, Vec<usize>>) -> String {
    let by_number =
        if entities.is_empty() { String::new() } else { format!("one of Gmsh's entities ({}) or ", numbers(entities)) };
    format!("give {by_number}a `box` of two corners")
}

fn facets_within(mesh: &Mesh, facets: &[usize], corners: &[Vec<f64>; 2]) -> Result<Vec<usize>, String> {
    if corners.iter().any(|corner| corner.len() != mesh.dimension()) {
        return Err(format!("each corner of a `box` needs {} coordinates, as the mesh has", mesh.dimension()));
    }
    // A flat box must still hold vertices that a mesher rounded.
    let slack = 1e-9 * mesh.extent().iter().map(|(low, high)| high - low).fold(0.0, f64::max);
    let is_between = |(axis, x): (usize, &f64)| {
        let [a, b] = [corners[0][axis], corners[1][axis]];
        (a.min(b) - slack..=a.max(b) + slack).contains(x)
    };
    let is_inside =
        |facet: &&[usize]| facet.iter().all(|&vertex| mesh.vertex(vertex).iter().enumerate().all(is_between));
    let inside: Vec<usize> = facets.chunks_exact(mesh.dimension()).filter(is_inside).flatten().copied().collect();
    if inside.is_empty() {
        Err(format!("no whole facet of the boundary lies in the box {corners:?}; widen it"))
    } else {
        Ok(inside)
    }
}

fn rename<T>(
    entries: &mut Option<BTreeMap<String, T>>,
    mut find: impl FnMut(&str) -> Result<String, String>,
    source: &Source,
    key: &str,
) -> Result<()> {
    let Some(entries) = entries else { return Ok(()) };
    for (given, entry) in std::mem::take(entries) {
        let name = find(&given).map_err(|cause| source.fail_entry(key, &given, cause))?;
        if entries.insert(name.clone(), entry).is_some() {
            return Err(source.fail_entry(
                key,
                &given,
                format!("`{name}` is given by its name and by its number, or in two cases; keep one"),
            ));
        }
    }
    Ok(())
}
