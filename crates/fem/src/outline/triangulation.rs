//! The constrained Delaunay triangulation of a network, in `spade`'s terms.

use spade::handles::{DirectedEdgeHandle, FaceHandle, FixedVertexHandle, InnerTag};
use spade::{CdtEdge, ConstrainedDelaunayTriangulation, Point2, Triangulation};

use super::error::Error;
use super::geometry::{Bounds, Point};
use super::network::{Network, Shapes};

pub type Cdt = ConstrainedDelaunayTriangulation<Point2<f64>>;
pub type Face<'a> = FaceHandle<'a, InnerTag, Point2<f64>, (), CdtEdge<()>, ()>;
/// An edge with a direction, and so with a face on its left.
pub type Side<'a> = DirectedEdgeHandle<'a, Point2<f64>, (), CdtEdge<()>, ()>;

/// An edge of the network, between two vertices of the triangulation.
#[derive(Debug)]
pub struct Constraint {
    pub ends: [usize; 2],
    pub shapes: Shapes,
}

/// Triangulates a network inside a frame, so that no constraint lies on the convex hull.
///
/// The frame's corners are the first four vertices.
pub fn triangulate(network: &Network, window: Bounds) -> Result<(Cdt, Vec<Constraint>), Error> {
    let mut vertices = window.widened(window.diagonal()).corners().map(to_spade).to_vec();
    let mut vertex_of_node = vec![None; network.nodes.len()];
    let mut constraints = Vec::new();
    for edge in network.edges() {
        for node in edge.ends {
            if vertex_of_node[node].is_none() {
                vertex_of_node[node] = Some(vertices.len());
                vertices.push(to_spade(network.nodes[node]));
            }
        }
        let ends = edge.ends.map(|node| vertex_of_node[node].unwrap_or_default());
        constraints.push(Constraint { ends, shapes: edge.shapes.clone() });
    }
    let tangled = |vertex: usize| Error::Tangled { place: vertices[vertex].into() };
    let mut cdt = Cdt::bulk_load_cdt(vertices.clone(), Vec::new()).map_err(|_| tangled(0))?;
    if cdt.num_vertices() != vertices.len() {
        return Err(tangled(vertices.len() - 1));
    }
    for constraint in &constraints {
        if !constrain(&mut cdt, constraint.ends) {
            return Err(tangled(constraint.ends[0]));
        }
    }
    Ok((cdt, constraints))
}

/// Joins two vertices by one fixed edge, and says whether that was possible.
pub fn constrain(cdt: &mut Cdt, ends: [usize; 2]) -> bool {
    let [from, to] = ends.map(FixedVertexHandle::from_index);
    cdt.exists_constraint(from, to) || cdt.try_add_constraint(from, to).len() == 1
}

pub fn to_spade(point: Point) -> Point2<f64> {
    spade::mitigate_underflow(point.into())
}

pub fn corners(face: Face<'_>) -> [Point; 3] {
    face.positions().map(Point::from)
}

pub fn segment(side: Side<'_>) -> [Point; 2] {
    side.positions().map(Point::from)
}

pub fn ends(side: Side<'_>) -> [usize; 2] {
    side.vertices().map(|vertex| vertex.index())
}
