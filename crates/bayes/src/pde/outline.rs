//! The sides of cells that lie on a mesh's outline, and the wind across them.

use std::collections::HashSet;

use fem::{Element, Mesh, Space};

use crate::Error;
use crate::dense::dot;
use crate::error::{check_finite, check_length};

/// A facet that belongs to one cell only.
pub struct Side {
    /// The vertices, in rising order.
    pub vertices: Vec<usize>,
    /// The gradient within the cell of each of those vertices' hat functions.
    pub gradients: Vec<Vec<f64>>,
    /// The outward normal, of length 1.
    pub normal: Vec<f64>,
    /// The length or the area.
    pub area: f64,
    pub longest_edge_of_cell: f64,
}

/// Every side of the outline, in the order of the cells.
pub fn sides(space: &Space) -> Vec<Side> {
    let mesh = space.mesh();
    let facets = mesh.exterior_facets();
    let exterior: HashSet<Vec<usize>> = facets.chunks_exact(mesh.dimension()).map(sorted).collect();
    let mut is_outer = vec![false; mesh.vertex_count()];
    for &vertex in &facets {
        is_outer[vertex] = true;
    }
    let mut sides = Vec::new();
    for element in space.elements() {
        let corners = element.vertices();
        if corners.iter().filter(|&&vertex| is_outer[vertex]).count() < mesh.dimension() {
            continue;
        }
        for opposite in 0..corners.len() {
            let mut on_side: Vec<usize> = (0..corners.len()).filter(|&corner| corner != opposite).collect();
            on_side.sort_by_key(|&corner| corners[corner]);
            if exterior.contains(&on_side.iter().map(|&corner| corners[corner]).collect::<Vec<_>>()) {
                sides.push(Side::new(mesh, &element, &on_side, opposite));
            }
        }
    }
    sides
}

pub fn sorted(facet: &[usize]) -> Vec<usize> {
    let mut vertices = facet.to_vec();
    vertices.sort_unstable();
    vertices
}

impl Side {
    fn new(mesh: &Mesh, element: &Element<'_>, corners: &[usize], opposite: usize) -> Self {
        let dimension = mesh.dimension();
        let gradients = element.gradients();
        let inward = &gradients[opposite][..dimension];
        let height = dot(inward, inward).sqrt().recip();
        Self {
            vertices: corners.iter().map(|&corner| element.vertices()[corner]).collect(),
            gradients: corners.iter().map(|&corner| gradients[corner][..dimension].to_vec()).collect(),
            normal: inward.iter().map(|component| -component * height).collect(),
            area: dimension as f64 * element.volume() / height,
            longest_edge_of_cell: squared_longest_edge(mesh, element.vertices()).sqrt(),
        }
    }

    /// For each vertex, `−∮ φ v·n`: what the wind carries in for each unit of the state there.
    pub fn carried_in(&self, space: &Space, velocity: &[f64]) -> Vec<(usize, f64)> {
        let corners = self.vertices.len();
        let inward: Vec<f64> = self.vertices.iter().map(|&vertex| self.inward_speed(space, velocity, vertex)).collect();
        let total: f64 = inward.iter().sum();
        let weights = inward.iter().map(|own| self.area * (own + total) / (corners * (corners + 1)) as f64);
        self.vertices.iter().copied().zip(weights).collect()
    }

    /// The part of the wind at a vertex that enters through this side. What rounding makes of a wind along it is zero.
    pub fn inward_speed(&self, space: &Space, velocity: &[f64], vertex: usize) -> f64 {
        let own = velocity_at(space, velocity, vertex);
        let inward = -dot(own, &self.normal);
        if inward.abs() > 1e-9 * dot(own, own).sqrt() { inward } else { 0.0 }
    }
}

pub fn squared_longest_edge(mesh: &Mesh, cell: &[usize]) -> f64 {
    let squared =
        |a: usize, b: usize| mesh.vertex(a).iter().zip(mesh.vertex(b)).map(|(a, b)| (a - b).powi(2)).sum::<f64>();
    cell.iter().flat_map(|&a| cell.iter().map(move |&b| squared(a, b))).fold(0.0, f64::max)
}

/// The vector at `vertex` of a velocity that is one vector, or one for each vertex.
pub fn velocity_at<'a>(space: &Space, velocity: &'a [f64], vertex: usize) -> &'a [f64] {
    let dimension = space.mesh().dimension();
    &velocity[vertex * dimension % velocity.len()..][..dimension]
}

/// Refuses a velocity that is neither one finite vector nor one for each vertex.
pub fn check_velocity(space: &Space, velocity: &[f64]) -> Result<(), Error> {
    if velocity.len() != space.mesh().dimension() * space.unknowns() {
        check_length("the velocity", space.mesh().dimension(), velocity.len())?;
    }
    check_finite("a component of the velocity", velocity)
}
