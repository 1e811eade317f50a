//! Finds polygons that cross themselves or have stray holes. Such a polygon winds round some patch twice, or backwards.

use std::collections::BTreeMap;

use spade::Triangulation;
use spade::handles::FixedVertexHandle;

use super::drawing::Shape;
use super::error::Error;
use super::geometry::{Bounds, Point, winding};
use super::patches::Patches;
use super::triangulation::Cdt;

/// Refuses a hole of the domain that clipping to the `window` would hide.
pub fn check_far_holes(domain: &Shape, window: Bounds) -> Result<(), Error> {
    match domain.paths.iter().flatten().find(|&&vertex| !window.contains(vertex)) {
        Some(&place) => Err(Error::HoleOutside { shape: domain.role.phrase(), place }),
        None => Ok(()),
    }
}

pub fn check_windings(shapes: &[Shape], patches: &Patches, cdt: &Cdt) -> Result<(), Error> {
    for (number, patch) in patches.all.iter().enumerate() {
        for (&polygon, _) in patch.windings.iter().filter(|(_, winding)| **winding != 1) {
            // Joining may fold a thin part of a valid polygon, so the rings as drawn have the last word.
            let Some(flaw) = Flaw::at(patch.sample, &shapes[polygon]) else { continue };
            let shape = shapes[polygon].role.phrase();
            let place = junction(patches, number, polygon, cdt).unwrap_or(patch.sample);
            return Err(match flaw {
                Flaw::Crossing => Error::CrossesItself { shape, place },
                Flaw::HoleOutside => Error::HoleOutside { shape, place },
                Flaw::HolesOverlap => Error::HolesOverlap { shape, place },
            });
        }
    }
    Ok(())
}

enum Flaw {
    Crossing,
    HoleOutside,
    HolesOverlap,
}

impl Flaw {
    fn at(point: Point, polygon: &Shape) -> Option<Self> {
        let (shell, holes) = polygon.paths.split_first()?;
        let in_shell = winding(shell, point);
        let in_holes: Vec<i32> = holes.iter().map(|hole| -winding(hole, point)).collect();
        if in_holes.iter().chain([&in_shell]).any(|winding| !(0..=1).contains(winding)) {
            return Some(Self::Crossing);
        }
        match (in_shell, in_holes.iter().sum::<i32>()) {
            (0, 1..) => Some(Self::HoleOutside),
            (_, 2..) => Some(Self::HolesOverlap),
            _ => None,
        }
    }
}

/// A vertex of a `patch` through which the polygon passes more than once.
fn junction(patches: &Patches, patch: usize, polygon: usize, cdt: &Cdt) -> Option<Point> {
    let borders: Vec<_> = patches.borders.iter().filter(|own| own.constraint.shapes.contains_key(&polygon)).collect();
    let mut passes: BTreeMap<usize, i32> = BTreeMap::new();
    for border in &borders {
        for vertex in border.constraint.ends {
            *passes.entry(vertex).or_default() += border.constraint.shapes[&polygon].abs();
        }
    }
    let around = borders.iter().filter(|border| border.left == patch || border.right == patch);
    let vertex = around.flat_map(|border| border.constraint.ends).find(|vertex| passes[vertex] > 2)?;
    Some(cdt.vertex(FixedVertexHandle::from_index(vertex)).position().into())
}
