//! What a file says, in a form common to all its versions.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, HashMap};

use super::Error;
use super::error::check_limit;
use super::scanner::{MAX_ITEMS, Scanner};
use super::shape::Shape;

/// How an element comes by its physical groups.
#[derive(Clone, Copy)]
pub(super) enum Owner {
    /// Version 2 names one group, or 0 for none, and repeats the element for each further one. It names the entity too.
    Group(u32, i32),
    /// Version 4 names a geometrical entity, which lists its groups.
    Entity(i32),
}

pub(super) struct Element {
    pub number: u64,
    pub offset: usize,
    pub shape: Shape,
    pub owner: Owner,
    /// Indices into the nodes, padded with `u32::MAX`.
    corners: [u32; 4],
}

impl Element {
    pub fn corners(&self) -> impl Iterator<Item = usize> {
        self.corners[..self.shape.corners.into()].iter().map(|&node| node as usize)
    }

    /// Equal for copies of an element, whichever way they turn.
    pub fn key(&self) -> [u32; 4] {
        let mut key = self.corners;
        key.sort_unstable();
        key
    }
}

pub(super) struct Node {
    pub number: u64,
    pub point: [f64; 3],
}

/// The arrays go by dimension.
#[derive(Default)]
pub(super) struct Contents {
    pub nodes: Vec<Node>,
    index_of_node: HashMap<u64, u32>,
    pub elements: [Vec<Element>; 4],
    pub groups_of_entity: [HashMap<i32, Vec<u32>>; 4],
    pub names: [BTreeMap<u32, Vec<u8>>; 4],
    /// For each part of a partitioned entity, the whole; 0 for a cut.
    pub parents: [HashMap<i32, i32>; 4],
    /// The least and greatest partition that a version 2 file puts an element in.
    pub partitions: Option<(i32, i32)>,
}

impl Contents {
    /// Reads the coordinates of the node with this number.
    pub fn read_node(&mut self, scanner: &mut Scanner, number: u64) -> Result<(), Error> {
        let point = scanner.point()?;
        check_limit("nodes", self.nodes.len() + 1, MAX_ITEMS)?;
        match self.index_of_node.entry(number) {
            Entry::Vacant(entry) => {
                entry.insert(self.nodes.len() as u32);
                self.nodes.push(Node { number, point });
            }
            Entry::Occupied(entry) if self.nodes[*entry.get() as usize].point == point => {}
            Entry::Occupied(_) => return Err(Error::DuplicateNode { at: scanner.here(), node: number }),
        }
        Ok(())
    }

    fn find_node(&self, number: u64) -> Option<u32> {
        // Most files count their nodes from 1 without gaps, which spares the hashing.
        let guess = number.wrapping_sub(1) as u32;
        if self.nodes.get(guess as usize).is_some_and(|node| node.number == number) {
            return Some(guess);
        }
        self.index_of_node.get(&number).copied()
    }

    /// Reads the nodes of the element with this number.
    pub fn read_element(
        &mut self,
        scanner: &mut Scanner,
        number: u64,
        shape: Shape,
        owner: Owner,
    ) -> Result<(), Error> {
        let offset = scanner.start();
        let mut corners = [u32::MAX; 4];
        for corner in &mut corners[..shape.corners.into()] {
            let node = scanner.unsigned("a node number")?;
            *corner =
                self.find_node(node).ok_or_else(|| Error::UnknownNode { at: scanner.here(), element: number, node })?;
        }
        for _ in shape.corners..shape.nodes {
            scanner.unsigned("a node number")?;
        }
        self.elements[usize::from(shape.dimension)].push(Element { number, offset, shape, owner, corners });
        Ok(())
    }

    /// The number of the curve, surface or volume in the geometry, or 0.
    pub fn entity_of(&self, element: &Element) -> i32 {
        let (Owner::Group(_, entity) | Owner::Entity(entity)) = element.owner;
        self.parents[usize::from(element.shape.dimension)].get(&entity).copied().unwrap_or(entity)
    }

    pub fn groups_of<'a>(&'a self, element: &'a Element) -> &'a [u32] {
        match &element.owner {
            Owner::Group(0, _) => &[],
            Owner::Group(group, _) => std::slice::from_ref(group),
            Owner::Entity(entity) => {
                self.groups_of_entity[usize::from(element.shape.dimension)].get(entity).map_or(&[], Vec::as_slice)
            }
        }
    }
}
