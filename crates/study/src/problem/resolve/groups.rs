//! The boundaries and regions that a problem names, whether or not its mesh has groups for them.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use fem::{Group, Mesh};

use crate::error::Result;
use crate::names::Names;
use crate::problem::Source;
use crate::problem::either::Either;
use crate::problem::forms::Boundaries;
use crate::problem::schema::{Boundary, ModelKeys, PriorKeys, ProblemFile};
use crate::spec::{Entities, boundaries_like};
use crate::text::list;

/// Unless the mesh has a group of this name, it is what the model's other boundaries leave of the whole outline.
const OUTLINE: &str = "outline";

/// Gives the mesh each group that the keys describe, and the keys each group's own name, so that none is set twice over.
pub fn settle(mut keys: ProblemFile, mesh: Mesh, entities: &Entities, source: &Source) -> Result<(ProblemFile, Mesh)> {
    let is_drawn = keys.mesh.as_ref().is_some_and(|mesh| mesh.outline.is_some());
    let mut groups = Groups { is_drawn, ..Groups::new(mesh, entities) };
    groups.settle(&mut keys.model, keys.prior.as_mut(), source)?;
    let own: Vec<String> = keys.model.boundary.iter().flat_map(BTreeMap::keys).cloned().collect();
    for (index, scenario) in keys.scenarios.iter_mut().enumerate() {
        let source = source.within_scenario(index);
        groups.settle(&mut scenario.model, Some(&mut scenario.prior), &source)?;
        let adds_boundary = scenario.model.boundary.iter().flatten().any(|(name, _)| !own.contains(name));
        let cause = "with `outline`, a scenario can change only the model's own boundaries; name this one there too";
        source.forbid(&[(adds_boundary && groups.has_outline, "model.boundary", cause)])?;
    }
    for (index, forecast) in keys.utility.forecasts.iter_mut().enumerate() {
        if let Either::Table(forecast) = forecast
            && let Some(given) = &mut forecast.boundary
        {
            let names = groups.boundaries(given.names());
            *given = Boundaries::of(&names.map_err(|cause| source.fail_entry("utility.forecasts", index, cause))?);
        }
    }
    Ok((keys, groups.mesh))
}

struct Groups<'a> {
    mesh: Mesh,
    entities: &'a Entities,
    /// Whether the mesh's file has groups of facets. If so, a number means one of those and not an entity.
    file_has_boundaries: bool,
    /// Whether the mesh's file has groups of cells.
    file_has_regions: bool,
    /// The facets of the boundaries that keys have described.
    described: BTreeMap<String, Vec<usize>>,
    has_outline: bool,
    /// Whether the mesh was made from a drawing, whose lines are its boundaries.
    is_drawn: bool,
}

impl<'a> Groups<'a> {
    fn new(mesh: Mesh, entities: &'a Entities) -> Self {
        Self {
            file_has_boundaries: !mesh.boundaries().is_empty(),
            file_has_regions: !mesh.regions().is_empty(),
            mesh,
            entities,
            described: BTreeMap::new(),
            has_outline: false,
            is_drawn: false,
        }
    }

    fn settle(&mut self, model: &mut ModelKeys, prior: Option<&mut PriorKeys>, source: &Source) -> Result<()> {
        for (name, boundary) in model.boundary.iter().flatten() {
            self.describe(name, boundary).map_err(|cause| source.fail_entry("model.boundary", name, cause))?;
        }
        if let Some(boundaries) = &model.boundary
            && boundaries.contains_key(OUTLINE)
            && self.boundary(OUTLINE).is_err()
        {
            let others: Vec<String> = boundaries.keys().filter_map(|name| self.boundary(name).ok()).collect();
            self.add_outline(&others).map_err(|cause| source.fail_entry("model.boundary", OUTLINE, cause))?;
        }
        rename(&mut model.boundary, |name| self.boundary(name), source, "model.boundary")?;
        rename(&mut model.region, |name| self.region(name), source, "model.region")?;
        if let Some(prior) = prior {
            rename(&mut prior.region, |name| self.region(name), source, "prior.region")?;
        }
        Ok(())
    }

    /// Makes a boundary of its `entity`, of the outline within its `box`, or of what both have.
    fn describe(&mut self, name: &str, Boundary { entity, within, .. }: &Boundary) -> Result<(), String> {
        let mut facets = match (entity, within) {
            (None, None) => return Ok(()),
            (None, Some(_)) => self.mesh.exterior_facets(),
            (Some(entity), _) => self.facets_of(entity.numbers())?,
        };
        if let Some(corners) = within {
            facets = facets_within(&self.mesh, &facets, corners)?;
        }
        if self.described.get(name) == Some(&facets) {
            return Ok(());
        }
        if self.mesh.boundaries().iter().any(|group| group.name() == name) {
            return Err(format!(
                "there is a boundary `{name}` already; choose another name, or leave out `entity` and `box`"
            ));
        }
        self.described.insert(name.into(), facets.clone());
        self.mesh.add_boundary(name, facets).map_err(|error| error.to_string())
    }

    fn facets_of(&self, numbers: &[i32]) -> Result<Vec<usize>, String> {
        let known = &self.entities.boundaries;
        let mut facets = Vec::new();
        for number in BTreeSet::from_iter(numbers) {
            match known.get(number) {
                Some(own) => facets.extend(own),
                None => return Err(format!("the mesh has no entity {number} with facets; {}", numbers_or_box(known))),
            }
        }
        if facets.is_empty() { Err("`entity` is empty; give a number".into()) } else { Ok(facets) }
    }

    fn add_outline(&mut self, others: &[String]) -> Result<(), String> {
        let dimension = self.mesh.dimension();
        let named = self.mesh.boundaries().iter().filter(|group| others.iter().any(|name| name == group.name()));
        let facets = named.flat_map(|group| group.indices().chunks_exact(dimension));
        let taken: HashSet<BTreeSet<&usize>> = facets.map(BTreeSet::from_iter).collect();
        let mut rest = Vec::new();
        for facet in self.mesh.exterior_facets().chunks_exact(dimension) {
            if !taken.contains(&BTreeSet::from_iter(facet)) {
                rest.extend_from_slice(facet);
            }
        }
        if rest.is_empty() {
            return Err("the other boundaries leave nothing of the outline; remove it".into());
        }
        self.has_outline = true;
        self.mesh.add_boundary(OUTLINE, rest).map_err(|error| error.to_string())
    }

    /// The mesh's own names for the boundaries that these names or wildcards stand for, each once.
    fn boundaries(&mut self, words: &[String]) -> Result<Vec<String>, String> {
        let mut names = Vec::new();
        for word in words {
            let found = match self.boundary(word) {
                Ok(name) => vec![name],
                Err(cause) => boundaries_like(&self.mesh, word).ok_or(cause)?,
            };
            names.extend(found);
        }
        names.sort();
        names.dedup();
        if names.is_empty() { Err("`boundary` is empty; name one".into()) } else { Ok(names) }
    }

    /// The mesh's own name for the boundary that a user calls `given`.
    fn boundary(&mut self, given: &str) -> Result<String, String> {
        let error = match self.mesh.boundary(given) {
            Ok(group) => return Ok(group.name().into()),
            Err(error) => error,
        };
        if let Some(name) = in_any_case(self.mesh.boundaries(), given) {
            return Ok(name);
        }
        let known = &self.entities.boundaries;
        match (numbered(known, given), self.file_has_boundaries) {
            (Some(facets), false) => {
                self.mesh.add_boundary(given, facets.clone()).map_err(|error| error.to_string())?;
                Ok(given.into())
            }
            (Some(_), true) => Err(format!("{error}. For Gmsh's entity of that number, add `entity = {given}`")),
            (None, true) => Err(error.to_string()),
            (None, false) if self.is_drawn => Err(format!(
                "{error}. Draw a line with this `name` in the outline's file, give a `box`, or name `{OUTLINE}`"
            )),
            (None, false) => {
                Err(format!("{error}. Without Physical groups, {}, or name `{OUTLINE}`", numbers_or_box(known)))
            }
        }
    }

    /// The mesh's own name for the region that a user calls `given`.
    fn region(&mut self, given: &str) -> Result<String, String> {
        let error = match self.mesh.region(given) {
            Ok(group) => return Ok(group.name().into()),
            Err(error) => error,
        };
        if let Some(name) = in_any_case(self.mesh.regions(), given) {
            return Ok(name);
        }
        let known = &self.entities.regions;
        if self.file_has_regions || known.is_empty() {
            return Err(error.to_string());
        }
        let Some(cells) = numbered(known, given) else {
            return Err(format!("{error}. Name one of Gmsh's entities, {}", numbers(known)));
        };
        self.mesh.add_region(given, cells.clone()).map_err(|error| error.to_string())?;
        Ok(given.into())
    }
}

fn in_any_case(groups: &[Group], given: &str) -> Option<String> {
    let names = Names::new(groups.iter().map(|group| group.name().into()).collect());
    names.place(given).map(|place| names.list[place].clone())
}

/// The entity whose number is the text `given`.
fn numbered<'a>(entities: &'a BTreeMap<i32, Vec<usize>>, given: &str) -> Option<&'a Vec<usize>> {
    entities.get(&given.parse().ok()?)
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
    let mut inside = Vec::new();
    for facet in facets.chunks_exact(mesh.dimension()) {
        if facet.iter().all(|&vertex| is_in_box(mesh.vertex(vertex), corners, slack)) {
            inside.extend_from_slice(facet);
        }
    }
    if inside.is_empty() {
        return Err(format!("no whole facet of the boundary lies in the box {corners:?}; widen it"));
    }
    Ok(inside)
}

fn is_in_box(point: &[f64], [one, other]: &[Vec<f64>; 2], slack: f64) -> bool {
    let sides = one.iter().zip(other);
    point.iter().zip(sides).all(|(x, (&a, &b))| (a.min(b) - slack..=a.max(b) + slack).contains(x))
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
            let cause = format!("`{name}` is given by its name and by its number, or in two cases; keep one");
            return Err(source.fail_entry(key, &given, cause));
        }
    }
    Ok(())
}
