//! The entities, nodes and elements of version 4.1.

use std::collections::BTreeSet;

use super::Error;
use super::contents::{Contents, Owner};
use super::error::check_limit;
use super::scanner::Scanner;
use super::shape::Shape;

/// Each group stores all the entity's elements, so this bounds memory by a multiple of the file's size.
const MAX_GROUPS_OF_ENTITY: usize = 100;

pub(super) fn read_entities(scanner: &mut Scanner, contents: &mut Contents) -> Result<(), Error> {
    for dimension in read_entity_dimensions(scanner)? {
        let entity = scanner.int("an entity number")?;
        let groups = read_entity(scanner, dimension)?;
        contents.groups_of_entity[dimension].insert(entity, groups);
    }
    Ok(())
}

pub(super) fn read_partitions(scanner: &mut Scanner, contents: &mut Contents) -> Result<(), Error> {
    let partitions = scanner.unsigned("the number of partitions")?;
    let header = scanner.start();
    for _ in 0..2 * scanner.count("ghost entities", 2)? {
        scanner.int("a ghost entity or its partition")?;
    }
    let mut present = BTreeSet::new();
    for dimension in read_entity_dimensions(scanner)? {
        let entity = scanner.int("an entity number")?;
        let parent_dimension = scanner.dimension()?;
        let parent = scanner.int("an entity number")?;
        contents.parents[dimension].insert(entity, if parent_dimension == dimension { parent } else { 0 });
        let owners = read_list(scanner, "partitions")?;
        let groups = read_entity(scanner, dimension)?;
        // A cut between partitions carries the groups of what it cuts, whose numbers mean other groups here.
        if parent_dimension == dimension {
            contents.groups_of_entity[dimension].insert(entity, groups);
        }
        if let [owner] = owners[..] {
            present.insert(owner);
        }
    }
    if partitions > 1 && present.len() == 1 {
        return Err(Error::OnePartition { at: scanner.position(header), partitions });
    }
    Ok(())
}

/// The dimension of each entity to come.
fn read_entity_dimensions(scanner: &mut Scanner) -> Result<impl Iterator<Item = usize> + use<>, Error> {
    let mut counts = [0; 4];
    for count in &mut counts {
        *count = scanner.count("entities", 5)?;
    }
    Ok((0..4).flat_map(move |dimension| std::iter::repeat_n(dimension, counts[dimension])))
}

/// Reads an entity from its bounding box on, and returns its physical groups.
fn read_entity(scanner: &mut Scanner, dimension: usize) -> Result<Vec<u32>, Error> {
    for _ in 0..if dimension == 0 { 3 } else { 6 } {
        scanner.float("a coordinate such as 1.5")?;
    }
    let groups = read_list(scanner, "physical groups")?;
    check_limit("physical groups on one entity", groups.len(), MAX_GROUPS_OF_ENTITY)?;
    if dimension > 0 {
        read_list(scanner, "bounding entities")?;
    }
    // The sign only gives the entity's orientation within the group.
    Ok(groups.into_iter().map(i32::unsigned_abs).collect())
}

fn read_list(scanner: &mut Scanner, what: &'static str) -> Result<Vec<i32>, Error> {
    (0..scanner.count(what, 1)?).map(|_| scanner.int("a whole number")).collect()
}

pub(super) fn read_nodes(scanner: &mut Scanner, contents: &mut Contents) -> Result<(), Error> {
    read_blocks(scanner, "nodes", 4, |scanner| {
        let dimension = scanner.dimension()?;
        scanner.int("an entity number")?;
        let parameters = if scanner.int("0, or 1 for parametric nodes")? == 0 { 0 } else { dimension };
        let count = scanner.count("nodes", 4)?;
        let numbers: Vec<_> = (0..count).map(|_| scanner.unsigned("a node number")).collect::<Result<_, _>>()?;
        for number in numbers {
            scanner.record(|scanner| {
                contents.read_node(scanner, number)?;
                (0..parameters).try_for_each(|_| scanner.float("a parametric coordinate").map(drop))
            })?;
        }
        Ok(count)
    })
}

pub(super) fn read_elements(scanner: &mut Scanner, contents: &mut Contents) -> Result<(), Error> {
    read_blocks(scanner, "elements", 2, |scanner| {
        let dimension = scanner.dimension()?;
        let owner = Owner::Entity(scanner.int("an entity number")?);
        let shape = Shape::read(scanner)?;
        if usize::from(shape.dimension) != dimension {
            let expected = format!("an element type of dimension {dimension}");
            return Err(scanner.unexpected(&expected, format!("one of dimension {}", shape.dimension)));
        }
        let count = scanner.count("elements", 1 + usize::from(shape.nodes))?;
        for _ in 0..count {
            scanner.record(|scanner| {
                let number = scanner.unsigned("an element number")?;
                contents.read_element(scanner, number, shape, owner)
            })?;
        }
        Ok(count)
    })
}

/// Reads a section's header and blocks. An item has at least `numbers` numbers; `read_block` says how many it read.
fn read_blocks(
    scanner: &mut Scanner,
    what: &'static str,
    numbers: usize,
    mut read_block: impl FnMut(&mut Scanner) -> Result<usize, Error>,
) -> Result<(), Error> {
    let blocks = scanner.count("blocks", 4)?;
    let claimed = scanner.count(what, numbers)?;
    let header = scanner.start();
    scanner.unsigned("the least number")?;
    scanner.unsigned("the greatest number")?;
    let found = (0..blocks).map(|_| read_block(scanner)).sum::<Result<_, _>>()?;
    if found != claimed {
        return Err(Error::Miscount { at: scanner.position(header), what, claimed, found });
    }
    Ok(())
}
