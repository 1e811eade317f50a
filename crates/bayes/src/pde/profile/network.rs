//! A boundary as a graph.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use fem::Mesh;

use crate::pde::outline::sorted;

/// A place in space. In a plane, its last coordinate is zero.
pub type Point = [f64; 3];

pub fn padded(point: &[f64]) -> Point {
    std::array::from_fn(|axis| point.get(axis).copied().unwrap_or(0.0))
}

pub fn distance(a: Point, b: Point) -> f64 {
    (0..3).map(|axis| (a[axis] - b[axis]).powi(2)).sum::<f64>().sqrt()
}

/// The vertices of a boundary, numbered from 0 as nodes, and the facets that join them.
pub struct Network {
    /// Each node's vertex in the mesh.
    pub vertices: Vec<usize>,
    pub points: Vec<Point>,
    /// The nodes of each facet.
    pub facets: Vec<Vec<usize>>,
    pub neighbours: Vec<BTreeSet<usize>>,
}

impl Network {
    pub fn new(mesh: &Mesh, boundary: &[usize]) -> Self {
        let mut vertices = sorted(boundary);
        vertices.dedup();
        let nodes: Vec<usize> =
            boundary.iter().map(|vertex| vertices.partition_point(|other| other < vertex)).collect();
        let facets: BTreeSet<Vec<usize>> = nodes.chunks_exact(mesh.dimension()).map(sorted).collect();
        let mut neighbours = vec![BTreeSet::new(); vertices.len()];
        for facet in &facets {
            for &node in facet {
                neighbours[node].extend(facet.iter().filter(|&&other| other != node));
            }
        }
        let points = vertices.iter().map(|&vertex| padded(mesh.vertex(vertex))).collect();
        Self { vertices, points, facets: facets.into_iter().collect(), neighbours }
    }

    /// The length of the shortest path to each node from any of the `starts`, each a node and the length so far.
    pub fn path_lengths(&self, starts: impl Iterator<Item = (usize, f64)>) -> Vec<f64> {
        // Lengths are not negative, so their bits have their order.
        let mut frontier: BinaryHeap<_> = starts.map(|(node, length)| Reverse((length.to_bits(), node))).collect();
        let mut lengths = vec![f64::INFINITY; self.points.len()];
        while let Some(Reverse((bits, node))) = frontier.pop() {
            if lengths[node].is_finite() {
                continue;
            }
            lengths[node] = f64::from_bits(bits);
            for &next in self.neighbours[node].iter().filter(|&&next| lengths[next].is_infinite()) {
                let length = lengths[node] + distance(self.points[node], self.points[next]);
                frontier.push(Reverse((length.to_bits(), next)));
            }
        }
        lengths
    }
}
