//! Turns the elements of the highest dimension into a mesh.

use std::ops::Range;

use super::contents::{Contents, Element};
use super::notices::describe;
use super::scanner::Scanner;
use super::{Error, plane};
use crate::Mesh;

/// Where the file's nodes and elements went.
pub(super) struct Numbering {
    pub vertex_of_node: Vec<Option<usize>>,
    /// For each element of the highest dimension.
    pub cells_of_element: Vec<Range<usize>>,
}

pub(super) fn build(
    contents: &Contents,
    scanner: &Scanner,
    notices: &mut Vec<String>,
) -> Result<(Mesh, Numbering), Error> {
    let dimension = match contents.elements.iter().rposition(|elements| !elements.is_empty()) {
        None => return Err(Error::NoElements),
        Some(0 | 1) => return Err(Error::NoCells),
        Some(dimension) => dimension,
    };
    let elements = &contents.elements[dimension];
    let (vertex_of_node, points) = number_vertices(contents, elements);
    let sloping = dimension == 2 && !plane::is_level(&points);
    let refuse = |element: &Element| {
        let at = scanner.position(element.offset);
        let (nodes, corners): (_, Vec<_>) =
            element.corners().map(|node| (contents.nodes[node].number, contents.nodes[node].point)).unzip();
        if sloping && plane::is_upright(&corners) {
            Error::Upright { at, element: element.number }
        } else {
            Error::Degenerate { at, element: element.number, nodes }
        }
    };

    let mut cells = Vec::new();
    let mut cells_of_element: Vec<Range<usize>> = Vec::with_capacity(elements.len());
    for (element, original) in elements.iter().zip(originals(elements)) {
        if let Some(range) = cells_of_element.get(original) {
            cells_of_element.push(range.clone());
            continue;
        }
        let start = cells.len();
        cells.extend(element.corners().filter_map(|node| vertex_of_node[node]));
        if !element.shape.is_simplex() {
            let corners = std::array::from_fn(|corner| cells[start + corner]);
            cells.splice(start.., plane::split_quadrilateral(corners, &points).ok_or_else(|| refuse(element))?);
        }
        cells_of_element.push(start / (dimension + 1)..cells.len() / (dimension + 1));
    }

    let coordinates = points.iter().flat_map(|point| &point[..dimension]).copied().collect();
    let mesh = Mesh::new(dimension, coordinates, cells).map_err(|error| {
        let crate::Error::DegenerateCell { cell } = error else { return error.into() };
        let culprit = cells_of_element.iter().position(|cells| cells.contains(&cell));
        culprit.map_or(error.into(), |index| refuse(&elements[index]))
    })?;
    if dimension == 2
        && let Some([x, y]) = plane::find_overlap(&mesh)
    {
        return Err(if sloping { Error::Folded { x, y } } else { Error::Overlap { x, y } });
    }
    notices.extend(describe(&mesh, contents, sloping));
    Ok((mesh, Numbering { vertex_of_node, cells_of_element }))
}

/// Numbers the nodes that are corners of `elements`, in the file's order, and gives their coordinates.
fn number_vertices(contents: &Contents, elements: &[Element]) -> (Vec<Option<usize>>, Vec<[f64; 3]>) {
    let mut used = vec![false; contents.nodes.len()];
    for node in elements.iter().flat_map(Element::corners) {
        used[node] = true;
    }
    let mut vertex_of_node = vec![None; used.len()];
    let mut points = Vec::new();
    for node in (0..used.len()).filter(|&node| used[node]) {
        vertex_of_node[node] = Some(points.len());
        points.push(contents.nodes[node].point);
    }
    (vertex_of_node, points)
}

/// For each element, the first with the same corners.
fn originals(elements: &[Element]) -> Vec<usize> {
    let mut keys: Vec<_> = elements.iter().map(Element::key).zip(0..).collect();
    keys.sort_unstable();
    let mut originals = vec![0; elements.len()];
    for copies in keys.chunk_by(|a, b| a.0 == b.0) {
        for &(_, element) in copies {
            originals[element] = copies[0].1;
        }
    }
    originals
}
