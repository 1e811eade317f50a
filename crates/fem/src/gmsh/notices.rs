//! The ways in which a mesh may not be the one that its maker has in mind.

use super::contents::Contents;
use crate::Mesh;

pub(super) fn describe(mesh: &Mesh, contents: &Contents, sloping: bool) -> impl Iterator<Item = String> {
    let dimension = mesh.dimension();
    let shapes = || contents.elements[dimension].iter().map(|element| element.shape);
    [
        (
            shapes().any(|shape| shape.is_high_order()),
            "cells of second or higher order were reduced to their corners, so curved sides are now straight",
        ),
        (shapes().any(|shape| !shape.is_simplex()), "each quadrilateral was split into two triangles"),
        (sloping, "z varies over the surface and was dropped: the mesh is its plan view in x and y"),
        (
            dimension == 2 && !contents.groups_of_entity[3].is_empty(),
            "the geometry has a volume but the file has no tetrahedra, so the mesh is 2D; \
             for 3D, add a Physical Volume and mesh with `gmsh -3`",
        ),
        (
            contents.partitions.is_some_and(|(least, greatest)| least == greatest),
            "all elements are in one partition; if the others are in other files, save the mesh without -part_split",
        ),
        (
            !is_connected(mesh),
            "the mesh is in pieces that share no node; if they should touch, join them with BooleanFragments",
        ),
    ]
    .into_iter()
    .filter(|&(applies, _)| applies)
    .map(|(_, notice)| notice.into())
}

/// Union-find with path halving.
fn is_connected(mesh: &Mesh) -> bool {
    let mut parent: Vec<_> = (0..mesh.vertex_count()).collect();
    let mut pieces = parent.len();
    for edge in mesh.cells().flat_map(|cell| cell.windows(2)) {
        let [a, b] = [edge[0], edge[1]].map(|mut vertex| {
            while parent[vertex] != vertex {
                parent[vertex] = parent[parent[vertex]];
                vertex = parent[vertex];
            }
            vertex
        });
        parent[a.max(b)] = a.min(b);
        pieces -= usize::from(a != b);
    }
    pieces == 1
}
