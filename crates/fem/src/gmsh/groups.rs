//! Turns physical groups into boundaries and regions.

use std::collections::{BTreeMap, BTreeSet};

use super::Error;
use super::cells::Numbering;
use super::contents::{Contents, Element};
use super::error::check_limit;
use crate::Mesh;

const MAX_GROUPS: usize = 10_000;
const KEYWORDS: [&str; 4] = ["Physical Point", "Physical Curve", "Physical Surface", "Physical Volume"];

struct Physical {
    name: String,
    /// None once groups that share a name are joined.
    number: Option<i64>,
    /// Indices into the elements of the group's dimension.
    elements: Vec<usize>,
}

pub(super) fn attach(
    mesh: &mut Mesh,
    contents: &Contents,
    numbering: &Numbering,
    notices: &mut Vec<String>,
) -> Result<(), Error> {
    let dimension = mesh.dimension();
    for group in collect(contents, dimension, notices)? {
        let cells = group.elements.iter().flat_map(|&element| numbering.cells_of_element[element].clone());
        mesh.add_numbered_region(&group.name, group.number, distinct(cells.collect()))?;
    }
    for group in collect(contents, dimension - 1, notices)? {
        let elements = group.elements.iter().map(|&element| &contents.elements[dimension - 1][element]);
        match elements.map(|element| facet(mesh, numbering, element).ok_or(element.number)).collect() {
            Ok(facets) => mesh.add_numbered_boundary(&group.name, group.number, distinct(facets).concat())?,
            Err(stray) => notices.push(format!(
                "{} \"{}\" was left out, because its element {stray} is not a side of any cell; \
                 embed it in a {}",
                KEYWORDS[dimension - 1],
                group.name,
                KEYWORDS[dimension],
            )),
        }
    }
    for lower in 0..dimension - 1 {
        if contents.elements[lower].iter().any(|element| !contents.groups_of(element).is_empty()) {
            let (unused, used) = (KEYWORDS[lower], KEYWORDS[dimension - 1]);
            notices.push(format!("{unused} groups were left out; in {dimension}D a boundary is a {used}"));
        }
    }
    Ok(())
}

/// For each entity of one dimension less than the mesh, its facets; and for each of the mesh's own, its cells.
pub(super) fn entities(mesh: &Mesh, contents: &Contents, numbering: &Numbering) -> [BTreeMap<i32, Vec<usize>>; 2] {
    let dimension = mesh.dimension();
    let mut sides: BTreeMap<i32, Vec<Option<Vec<usize>>>> = BTreeMap::new();
    for element in &contents.elements[dimension - 1] {
        sides.entry(contents.entity_of(element)).or_default().push(facet(mesh, numbering, element));
    }
    let whole = |(entity, facets): (i32, Vec<_>)| {
        Some((entity, distinct(facets.into_iter().collect::<Option<Vec<_>>>()?).concat()))
    };

    let mut parts: BTreeMap<i32, Vec<usize>> = BTreeMap::new();
    for (element, cells) in contents.elements[dimension].iter().zip(&numbering.cells_of_element) {
        parts.entry(contents.entity_of(element)).or_default().extend(cells.clone());
    }
    let parts = parts.into_iter().map(|(entity, cells)| (entity, distinct(cells))).collect();
    [sides.into_iter().filter_map(whole).collect(), parts].map(|mut entities: BTreeMap<_, _>| {
        entities.remove(&0);
        entities
    })
}

fn distinct<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort_unstable();
    items.dedup();
    items
}

/// The element's vertices in rising order, if it is a side of a cell.
fn facet(mesh: &Mesh, numbering: &Numbering, element: &Element) -> Option<Vec<usize>> {
    let mut vertices = element.corners().map(|node| numbering.vertex_of_node[node]).collect::<Option<Vec<_>>>()?;
    vertices.sort_unstable();
    (element.shape.is_simplex() && mesh.has_facet(&vertices)).then_some(vertices)
}

/// The groups of one dimension that have elements, by number.
fn collect(contents: &Contents, dimension: usize, notices: &mut Vec<String>) -> Result<Vec<Physical>, Error> {
    let (keyword, names) = (KEYWORDS[dimension], &contents.names[dimension]);
    let mut members: BTreeMap<u32, Vec<usize>> = names.keys().map(|&number| (number, Vec::new())).collect();
    for (index, element) in contents.elements[dimension].iter().enumerate() {
        for &number in contents.groups_of(element) {
            members.entry(number).or_default().push(index);
        }
    }
    check_limit("physical groups of one dimension", members.len(), MAX_GROUPS)?;

    let mut groups: Vec<Physical> = Vec::new();
    // For each name: the place of its group, that group's number, and whether the file gave the name.
    let mut seen = BTreeMap::new();
    let mut joined = BTreeSet::new();
    for (number, elements) in members {
        let given = names.get(&number).map(|name| str::from_utf8(name));
        if let Some(Err(_)) = given {
            notices.push(format!(
                "the name of {keyword} {number} is not UTF-8, so it goes by its number; save the geometry as UTF-8"
            ));
        }
        let given = given.and_then(Result::ok);
        let name = given.map_or_else(|| number.to_string(), String::from);
        if elements.is_empty() {
            notices.push(format!(
                "{keyword} \"{name}\" has no elements and was left out; \
                 check its entities, and do not use Mesh.SaveAll with version 2.2"
            ));
            continue;
        }
        match seen.get(&name) {
            None => {
                seen.insert(name.clone(), (groups.len(), number, given.is_some()));
                groups.push(Physical { name, number: Some(number.into()), elements });
            }
            Some(&(_, other, false)) => return Err(Error::NameIsNumber { named: number, number: other }),
            Some(&(_, other, true)) if given.is_none() => return Err(Error::NameIsNumber { named: other, number }),
            Some(&(place, ..)) => {
                groups[place].number = None;
                groups[place].elements.extend(elements);
                joined.insert(name);
            }
        }
    }
    notices.extend(joined.iter().map(|name| format!("the {keyword} groups called \"{name}\" were joined into one")));
    Ok(groups)
}
