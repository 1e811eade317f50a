//! Joins the paths of a drawing into a network of edges that neither cross nor nearly touch.
//!
//! Two rules are kept while paths are added. A vertex moves to a node, or else onto an edge, within the tolerance. An
//! edge that grazes a node is led through it. So what was added first stays where it is.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::buckets::Buckets;
use super::drawing::{DOMAIN, Outline, Role};
use super::error::Error;
use super::geometry::{Point, between, crossing, distance, distance_to_segment, encroaches, foot};
use super::paths::{clipped, simplified};
use super::sizing::Sizing;

/// The most nodes and edges that may be looked at, which takes some seconds.
const MAX_WORK: usize = 400_000_000;
/// A node within this share of the tolerance from an edge lies on it.
const ROUNDING: f64 = 1e-4;
const MOST_BUCKETS_ACROSS: f64 = 512.0;

/// The shapes that run along an edge, each with how many more times it runs forwards than backwards.
pub type Shapes = BTreeMap<usize, i32>;

#[derive(Debug, Clone)]
pub struct Edge {
    pub ends: [usize; 2],
    pub shapes: Shapes,
}

impl Edge {
    fn earliest_shape(&self) -> usize {
        self.shapes.keys().next().copied().unwrap_or(DOMAIN)
    }

    /// The same edge, running from its lower node to its higher one.
    fn rising(self) -> Self {
        let [from, to] = self.ends;
        if from < to {
            return self;
        }
        Self { ends: [to, from], shapes: self.shapes.into_iter().map(|(shape, count)| (shape, -count)).collect() }
    }
}

#[derive(Debug)]
pub struct Network {
    pub nodes: Vec<Point>,
    /// The place of a hole that has shrunk to one node, and so has left no edge.
    pub lost_hole: Option<Point>,
    /// An edge that has been split leaves `None`, so that the others keep their numbers.
    edges: Vec<Option<Edge>>,
    edge_numbers: HashMap<[usize; 2], usize>,
    /// The crossings that could not move onto the edge beside them. The outline does not bend for those.
    unmoved: HashSet<usize>,
    /// The edges that have yet to be checked and laid.
    pending: Vec<Edge>,
    node_buckets: Buckets,
    edge_buckets: Buckets,
    tolerance: f64,
}

impl Network {
    pub fn of(outline: &Outline, sizing: &Sizing) -> Result<Self, Error> {
        let mut network = Self::empty(sizing);
        let mut shapes: Vec<_> = outline.shapes.iter().enumerate().collect();
        shapes.sort_by_key(|(_, shape)| matches!(shape.role, Role::Zone(_)));
        for (number, shape) in shapes {
            for path in &shape.paths {
                // At half the tolerance, two copies of one curve still join after each is simplified.
                let path = simplified(&clipped(path, shape.is_polygon(), sizing.window), sizing.tolerance / 2.0);
                network.add_path(number, &path)?;
            }
        }
        network.divide_edges(sizing.cell_size)?;
        Ok(network)
    }

    pub fn edges(&self) -> impl Iterator<Item = &Edge> {
        self.edges.iter().flatten()
    }

    fn empty(sizing: &Sizing) -> Self {
        let width = (8.0 * sizing.tolerance).max(sizing.window.diagonal() / MOST_BUCKETS_ACROSS);
        Self {
            nodes: Vec::new(),
            lost_hole: None,
            edges: Vec::new(),
            edge_numbers: HashMap::new(),
            unmoved: HashSet::new(),
            pending: Vec::new(),
            node_buckets: Buckets::new(width),
            edge_buckets: Buckets::new(width),
            tolerance: sizing.tolerance,
        }
    }

    fn add_path(&mut self, shape: usize, path: &[Point]) -> Result<(), Error> {
        let mut nodes = Vec::with_capacity(path.len());
        for &vertex in path {
            nodes.push(self.node_for(vertex));
            self.settle(vertex)?;
        }
        if shape == DOMAIN && nodes.iter().all(|&node| node == nodes[0]) {
            self.lost_hole = self.lost_hole.or(path.first().copied());
        }
        for (pair, &vertex) in nodes.windows(2).zip(path) {
            self.pending.push(Edge { ends: [pair[0], pair[1]], shapes: Shapes::from([(shape, 1)]) });
            self.settle(vertex)?;
        }
        Ok(())
    }

    /// Divides each edge evenly into pieces of at most `length`. The new nodes also close the tips of thin wedges.
    fn divide_edges(&mut self, length: f64) -> Result<(), Error> {
        let mut number = 0;
        while number < self.edges.len() {
            if let Some(edge) = &self.edges[number] {
                let [from, to] = self.segment(edge);
                let pieces = (distance(from, to) / length - 1e-6).ceil();
                if pieces > 1.0 {
                    self.node_for(between(from, to, (pieces / 2.0).floor() / pieces));
                    self.settle(from)?;
                }
            }
            number += 1;
        }
        Ok(())
    }

    /// The node that stands for a vertex.
    fn node_for(&mut self, vertex: Point) -> usize {
        if let Some(node) = self.node_near(vertex) {
            return node;
        }
        let place = self.onto_edge(vertex);
        self.node_near(place).unwrap_or_else(|| self.add_node(place))
    }

    fn node_near(&self, point: Point) -> Option<usize> {
        let nodes = self.node_buckets.near([point; 2], self.tolerance).into_iter();
        let gaps = nodes.map(|node| (node, distance(self.nodes[node], point)));
        gaps.filter(|&(_, gap)| gap < self.tolerance).min_by(|a, b| a.1.total_cmp(&b.1)).map(|(node, _)| node)
    }

    /// The point moved onto an edge within the tolerance, and from there onto any of an earlier shape, which would
    /// otherwise bend for it.
    fn onto_edge(&self, mut point: Point) -> Point {
        let mut reached = usize::MAX;
        while let Some(edge) = self.earliest_edge_at(point).filter(|edge| edge.earliest_shape() < reached) {
            reached = edge.earliest_shape();
            point = foot(point, self.segment(edge));
        }
        point
    }

    fn earliest_edge_at(&self, point: Point) -> Option<&Edge> {
        let near = self.edges_near([point; 2]).map(|(_, edge)| edge);
        let close = near.filter(|edge| distance_to_segment(point, self.segment(edge)) < self.tolerance);
        close.min_by_key(|edge| edge.earliest_shape())
    }

    /// Adds a node, and takes up the edges that graze it, to be laid again.
    fn add_node(&mut self, place: Point) -> usize {
        let node = self.nodes.len();
        self.nodes.push(place);
        self.node_buckets.insert(node, [place; 2]);
        let grazing = self.edges_near([place; 2]).filter(|(_, edge)| self.grazes(edge, node));
        for number in grazing.map(|(number, _)| number).collect::<Vec<_>>() {
            self.take_up(number);
        }
        node
    }

    /// A detour through a node that encroaches on an edge has shorter pieces than the edge, so detours come to an end.
    fn grazes(&self, edge: &Edge, node: usize) -> bool {
        let segment = self.segment(edge);
        if !encroaches(self.nodes[node], segment) {
            return false;
        }
        let gap = distance_to_segment(self.nodes[node], segment) / self.tolerance;
        gap < ROUNDING || (gap < 1.0 && !(edge.shapes.contains_key(&DOMAIN) && self.unmoved.contains(&node)))
    }

    /// Lays all the pending edges. If that takes too long, the error names this `place`.
    fn settle(&mut self, place: Point) -> Result<(), Error> {
        while self.node_buckets.work() + self.edge_buckets.work() <= MAX_WORK {
            match self.next_pending() {
                Some(edge) => self.lay(edge.rising()),
                None => return Ok(()),
            }
        }
        Err(Error::Tangled { place })
    }

    /// Earlier shapes are laid first, so that they are in place when a later one looks for an edge to move onto.
    fn next_pending(&mut self) -> Option<Edge> {
        let index = (0..self.pending.len()).rev().min_by_key(|&index| self.pending[index].earliest_shape())?;
        Some(self.pending.remove(index))
    }

    fn lay(&mut self, edge: Edge) {
        let [from, to] = edge.ends;
        if from == to {
            return;
        }
        if let Some(twin) = self.edge_numbers.get(&edge.ends).and_then(|&number| self.edges[number].as_mut()) {
            for (shape, count) in edge.shapes {
                *twin.shapes.entry(shape).or_default() += count;
            }
        } else if let Some(node) = self.grazed_node(&edge) {
            self.pending.push(Edge { ends: [from, node], shapes: edge.shapes.clone() });
            self.pending.push(Edge { ends: [node, to], shapes: edge.shapes });
        } else if let Some(place) = self.middle_crossing(&edge) {
            self.add_crossing(place);
            self.pending.push(edge);
        } else {
            self.edge_buckets.insert(self.edges.len(), self.segment(&edge));
            self.edge_numbers.insert(edge.ends, self.edges.len());
            self.edges.push(Some(edge));
        }
    }

    /// Of the nodes that an edge grazes, the nearest to it.
    fn grazed_node(&self, edge: &Edge) -> Option<usize> {
        let segment = self.segment(edge);
        let grazed =
            self.node_buckets.near(segment, self.tolerance).into_iter().filter(|&node| self.grazes(edge, node));
        let gaps = grazed.map(|node| (node, distance_to_segment(self.nodes[node], segment)));
        gaps.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(node, _)| node)
    }

    /// One of the places where an edge crosses others. Taking the middle one halves the work that is left.
    fn middle_crossing(&self, edge: &Edge) -> Option<Point> {
        let segment = self.segment(edge);
        let others =
            self.edges_near(segment).filter(|(_, other)| !other.ends.iter().any(|end| edge.ends.contains(end)));
        let places: Vec<Point> = others.filter_map(|(_, other)| crossing(segment, self.segment(other))).collect();
        places.get(places.len() / 2).copied()
    }

    /// A crossing always gets a new node: one that was near would have been grazed, had a detour through it helped.
    fn add_crossing(&mut self, place: Point) {
        let moved = self.onto_edge(place);
        if distance(moved, place) < self.tolerance / 4.0 || self.node_near(moved).is_none() {
            self.add_node(moved);
        } else {
            self.unmoved.insert(self.nodes.len());
            self.add_node(place);
        }
    }

    fn take_up(&mut self, number: usize) {
        if let Some(edge) = self.edges[number].take() {
            self.edge_buckets.remove(number, self.segment(&edge));
            self.edge_numbers.remove(&edge.ends);
            self.pending.push(edge);
        }
    }

    fn edges_near(&self, segment: [Point; 2]) -> impl Iterator<Item = (usize, &Edge)> {
        let numbers = self.edge_buckets.near(segment, self.tolerance);
        numbers.into_iter().filter_map(|number| Some((number, self.edges[number].as_ref()?)))
    }

    fn segment(&self, edge: &Edge) -> [Point; 2] {
        edge.ends.map(|node| self.nodes[node])
    }
}
