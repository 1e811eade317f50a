//! The steps from a drawing to its mesh.

use super::drawing::{DOMAIN, Outline, Role};
use super::error::{Error, at, rounded};
use super::geometry::{Point, between};
use super::groups::assemble;
use super::meshed::Meshed;
use super::network::Network;
use super::patches::Patches;
use super::refinement::{add_point, refine};
use super::sizing::Sizing;
use super::subdivision::Subdivision;
use super::triangulation::triangulate;
use super::validity::{check_far_holes, check_windings};

impl Outline {
    /// Estimates the number of cells at once, from the area and the points. Intricate lines add to it, and points
    /// that crowd each other need fewer.
    pub fn estimated_cells(&self) -> Result<usize, Error> {
        Ok(Sizing::new(self)?.estimated_cells() as usize)
    }

    /// Builds the mesh.
    pub fn mesh(&self) -> Result<Meshed, Error> {
        let sizing = Sizing::new(self)?;
        check_far_holes(&self.shapes[DOMAIN], sizing.window)?;
        let network = Network::of(self, &sizing)?;
        let (cdt, constraints) = triangulate(&network, sizing.window)?;
        let patches = Patches::of(&cdt, constraints, &self.shapes);
        check_windings(&self.shapes, &patches, &cdt)?;

        let mut subdivision = Subdivision::new(cdt, patches);
        let mut strays = Vec::new();
        for &point in &self.points {
            if !add_point(&mut subdivision, point, &sizing)? {
                strays.push(point);
            }
        }
        refine(&mut subdivision, &sizing)?;
        let (mesh, missing) = assemble(&subdivision, &self.shapes)?;

        let closed = closed_gap(&subdivision).or(network.lost_hole);
        let mut notices = Vec::from_iter(closed.map(|place| closed_notice(place, &sizing)));
        notices.extend(missing.into_iter().map(|role| missing_notice(role, &sizing)));
        notices.extend(stray_notice(&strays));
        Ok(Meshed::new(mesh, notices, &sizing))
    }
}

/// A place where the outline or a hole was joined to itself or to another, and no longer parts inside from outside.
fn closed_gap(subdivision: &Subdivision) -> Option<Point> {
    let patches = &subdivision.patches;
    let mut drawn = patches.borders.iter().filter(|border| border.constraint.shapes.contains_key(&DOMAIN));
    let closed = drawn.find(|border| patches.sides_inside(border) != 1)?;
    let [from, to] = closed.constraint.ends.map(|vertex| subdivision.position(vertex));
    Some(between(from, to, 0.5))
}

fn closed_notice(place: Point, sizing: &Sizing) -> String {
    format!(
        "the mesh leaves out holes and parts of the outline that are narrower than {}, as at {}; \
         a smaller cell size keeps more of them",
        rounded(sizing.tolerance, 2),
        at(place)
    )
}

fn missing_notice(role: &Role, sizing: &Sizing) -> String {
    format!(
        "{} is left out, since it lies outside the outline or is less than {} across there; \
         move it, or use a smaller cell size",
        role.phrase(),
        rounded(sizing.tolerance, 2)
    )
}

fn stray_notice(strays: &[Point]) -> Option<String> {
    match strays {
        [] => None,
        [only] => Some(format!("the point {} lies outside the outline, or in a hole", at(*only))),
        [first, ..] => {
            Some(format!("{} points lie outside the outline or in a hole, as {} does", strays.len(), at(*first)))
        }
    }
}
