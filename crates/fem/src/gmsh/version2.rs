//! The nodes and elements of version 2.2.

use super::Error;
use super::contents::{Contents, Owner};
use super::scanner::Scanner;
use super::shape::Shape;

pub(super) fn read_nodes(scanner: &mut Scanner, contents: &mut Contents, parametric: bool) -> Result<(), Error> {
    for _ in 0..scanner.count_line("nodes", 4)? {
        scanner.record(|scanner| {
            let number = scanner.unsigned("a node number")?;
            contents.read_node(scanner, number)?;
            if parametric {
                let dimension = scanner.dimension()?;
                scanner.int("an entity number")?;
                // Only curves and surfaces have parameters.
                for _ in 0..dimension % 3 {
                    scanner.float("a parametric coordinate")?;
                }
            }
            Ok(())
        })?;
    }
    Ok(())
}

pub(super) fn read_elements(scanner: &mut Scanner, contents: &mut Contents) -> Result<(), Error> {
    let claimed = scanner.count_line("elements", 4)?;
    let header = scanner.start();
    let mut found = 0;
    while found < claimed {
        found += if scanner.binary.is_some() { read_run(scanner, contents)? } else { read_line(scanner, contents)? };
    }
    if found > claimed {
        return Err(Error::Miscount { at: scanner.position(header), what: "elements", claimed, found });
    }
    Ok(())
}

fn read_line(scanner: &mut Scanner, contents: &mut Contents) -> Result<usize, Error> {
    scanner.record(|scanner| {
        let number = scanner.unsigned("an element number")?;
        let shape = Shape::read(scanner)?;
        let tags = scanner.count("tags", 1)?;
        let owner = read_tags(scanner, contents, tags)?;
        contents.read_element(scanner, number, shape, owner)?;
        Ok(1)
    })
}

/// A binary file gives the type and the number of tags once for a run of elements.
fn read_run(scanner: &mut Scanner, contents: &mut Contents) -> Result<usize, Error> {
    let shape = Shape::read(scanner)?;
    let count = scanner.count("elements", 1 + usize::from(shape.nodes))?;
    let tags = scanner.count("tags", 1)?;
    for _ in 0..count {
        let number = scanner.unsigned("an element number")?;
        let owner = read_tags(scanner, contents, tags)?;
        contents.read_element(scanner, number, shape, owner)?;
    }
    Ok(count)
}

/// The tags are the physical group, the entity, a count of partitions, and the partitions, the element's own first.
fn read_tags(scanner: &mut Scanner, contents: &mut Contents, count: usize) -> Result<Owner, Error> {
    let (mut group, mut entity) = (0, 0);
    for index in 0..count {
        let tag = scanner.int("a tag")?;
        if index == 0 {
            group = tag.unsigned_abs();
        } else if index == 1 {
            entity = tag;
        } else if index == 3 {
            let (least, greatest) = contents.partitions.unwrap_or((tag, tag));
            contents.partitions = Some((least.min(tag), greatest.max(tag)));
        }
    }
    Ok(Owner::Group(group, entity))
}
