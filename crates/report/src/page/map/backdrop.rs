//! What every map of a page has behind its sensors.

use maud::{Markup, html};

use super::sites::{Site, extent};
use super::view::View;
use super::{contours, landmarks, wind};
use crate::page::chart::axis::Axis;
use crate::page::scene::Scene;

/// Layers widen a map to at most this many times the extent of its sensors and its mesh.
const MOST_WIDENING: f64 = 2.5;

pub struct Backdrop {
    pub markup: Markup,
    pub has_contours: bool,
}

/// Returns the range of each coordinate that the maps cover.
pub fn bounds(sites: &[Site], scene: &Scene, dimension: usize) -> Vec<Axis> {
    let mut bounds = extent(sites, scene.field.as_ref(), dimension);
    let margin = bounds.iter().map(|range| range.span()).fold(0.0, f64::max) * (MOST_WIDENING - 1.0) / 2.0;
    for (axis, range) in bounds.iter_mut().enumerate() {
        let reach = range.padded(margin);
        let positions = scene.landmarks.iter().flat_map(|landmark| landmark.paths.iter().flatten());
        let near = positions.filter_map(|position| position.get(axis).copied());
        *range = Axis::around(near.filter(|x| (reach.low..=reach.high).contains(x)).chain([range.low, range.high]));
    }
    bounds
}

impl Backdrop {
    /// Draws the contours, the wind and the landmarks. No contour is labelled close to one of the design's `sites`.
    pub fn new(view: &View, scene: &Scene, sites: &[Site]) -> Self {
        let in_design = sites.iter().filter(|site| site.role.is_in_design()).map(|site| view.place(site.position));
        let named = landmarks::named(view, scene.landmarks).into_iter().map(|mark| mark.place);
        let field = scene.field.as_ref();
        let contours =
            field.and_then(|field| contours::draw(view, field.mesh, field.state?.0, in_design.chain(named).collect()));
        let markup = html! {
            @if let Some(contours) = &contours { (contours) }
            @if let Some(field) = field { (wind::arrows(view, field)) }
            (landmarks::draw(view, scene.landmarks))
        };
        Self { markup, has_contours: contours.is_some() }
    }
}
