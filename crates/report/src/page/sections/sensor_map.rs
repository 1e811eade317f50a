//! The section with the map of the sensors, drawn over the uncertainty that remains.

use maud::{Markup, html};
use study::Outcome;

use super::coordinates;
use super::parts::section;
use crate::numbers::{number, percent, share};
use crate::page::chart::axis::Axis;
use crate::page::chart::colours::{Scale, colour_bar};
use crate::page::map::backdrop::{Backdrop, bounds};
use crate::page::map::panel::Panel;
use crate::page::map::raster::{PixelGrid, Raster};
use crate::page::map::sites::{Site, legend, sites_with_positions};
use crate::page::map::view::{AXIS_NAMES, View, hidden_coordinate};
use crate::page::map::{landmarks, picture, wind};
use crate::page::scene::{Field, Scene};
use crate::words::field_name;

/// A direction from which the domain is seen.
struct Projection {
    title: &'static str,
    /// The horizontal and the vertical coordinate, where x is 0, y is 1 and z is 2.
    shown: [usize; 2],
}

const FROM_ABOVE: Projection = Projection { title: "From above", shown: [0, 1] };
const FROM_THE_FRONT: Projection = Projection { title: "From the front", shown: [0, 2] };
const FROM_THE_SIDE: Projection = Projection { title: "From the side", shown: [1, 2] };

/// The domain as it is seen from one direction.
struct Figure {
    title: &'static str,
    view: View,
    /// The uncertainty that remains, if there is a field.
    raster: Option<Raster>,
}

pub fn render(outcome: &Outcome, scene: &Scene) -> Markup {
    let Some(dimension) = scene.dimension() else { return html! {} };
    let field = scene.field.as_ref();
    let sites = sites_with_positions(outcome, scene, dimension);
    let extent = bounds(&sites, scene, dimension);
    let figures = figures(&extent, field);
    let rasters = figures.iter().filter_map(|figure| figure.raster.as_ref());
    let scale = Axis::around(rasters.flat_map(Raster::values)).widened_if_point();
    let unplaced = scene.candidates.len() - sites.len();

    let backdrops: Vec<Backdrop> = figures.iter().map(|figure| Backdrop::new(&figure.view, scene, &sites)).collect();
    let contours = field.filter(|_| backdrops[0].has_contours).map(|field| contour_legend(outcome, field));
    let body = html! {
        @for (index, (figure, backdrop)) in figures.iter().zip(&backdrops).enumerate() {
            figure {
                @if index == 0 {
                    (legend(&sites, html! { (landmarks::legend(scene.landmarks)) @if let Some(entry) = &contours { (entry) } }))
                }
                @if dimension == 3 { (figure.heading()) }
                // The other maps show the first one's backdrop again.
                (figure.draw(&sites, scene, scale, html! { g id=[(index == 0).then_some("backdrop")] { (backdrop.markup) } }))
            }
        }
        @if let Some(field) = field { (colour_key(outcome, field, scale)) }
        @if unplaced > 0 { p.note { "Sites left off the map for lack of a position: " (unplaced) "." } }
        (coordinates::table_of(outcome, &sites, &extent))
    };
    section("map", "Where the sensors are", body)
}

/// Returns three figures for a domain in 3D, and otherwise one.
fn figures(extent: &[Axis], field: Option<&Field>) -> Vec<Figure> {
    let projections: &[Projection] =
        if extent.len() == 3 { &[FROM_ABOVE, FROM_THE_FRONT, FROM_THE_SIDE] } else { &[FROM_ABOVE] };
    let mut figures = Vec::new();
    for projection in projections {
        let view = View::new(extent, projection.shown);
        let raster = field.map(|field| rasterise(field, &view));
        figures.push(Figure { title: projection.title, view, raster });
    }
    figures
}

fn rasterise(field: &Field, view: &View) -> Raster {
    // A pixel of a projection costs a pass through the whole depth of the mesh.
    let density = if field.mesh.dimension() == 3 { 0.75 } else { 1.75 };
    let size = view.size.map(|length| ((density * length) as usize).max(1));
    let grid = PixelGrid { shown: view.shown, window: view.window, size };
    Raster::new(field.mesh, field.posterior_std, &grid)
}

impl Figure {
    fn heading(&self) -> Markup {
        html! {
            h3 {
                (self.title)
                @if self.raster.is_some() { ", averaged along " (AXIS_NAMES[hidden_coordinate(self.view.shown)]) }
            }
        }
    }

    fn draw(&self, sites: &[Site], scene: &Scene, scale: Axis, underlay: Markup) -> Markup {
        let picture = self.raster.as_ref().map(|raster| picture::data_url(raster, scale));
        Panel { view: &self.view, sites, has_labels: true, landmarks: scene.landmarks, picture, underlay }.draw()
    }
}

fn contour_legend(outcome: &Outcome, field: &Field) -> Markup {
    let state = match outcome.problem["model"]["kind"].as_str() {
        Some("diffusion") => "head",
        _ => "concentration",
    };
    html! {
        span {
            svg width="22" height="18" { path.contour d="M0 9h22" {} }
            "contours of the expected " (state)
            @if let Some((_, Some(time))) = field.state { " at time " (number(time)) }
        }
    }
}

/// Makes the colour bar, and the note on how to read the colours and the arrows.
fn colour_key(outcome: &Outcome, field: &Field, scale: Axis) -> Markup {
    let unknown = field_name(outcome).unwrap_or("field");
    let is_logarithm = field_name(outcome).is_some() && outcome.problem["model"]["kind"] != "transport";
    let measure = if is_logarithm { "the standard deviation of its logarithm" } else { "its standard deviation" };
    let caption = format!("How uncertain the {unknown} stays: {measure}");
    let prior = Axis::around(field.prior_std.iter().copied());
    let least_prior = number(prior.low);
    let greatest_prior = number(prior.high);
    let greatest_cut = greatest_cut(field);
    html! {
        (colour_bar(Scale::Pale, scale, &caption))
        p.note {
            "Pale is better known, and green less so"
            @if is_logarithm { "; 0.7 is a factor of two" }
            ". "
            @if let Some(speed) = wind::greatest_speed(field) {
                "Arrows show the velocity, which reaches " (number(speed)) ". "
            }
            "With no sensors the standard deviation is " (least_prior)
            @if least_prior != greatest_prior { " to " (greatest_prior) }
            ". "
            @if greatest_cut > 0.0 { "The design lowers it by up to " (percent(greatest_cut)) "." }
        }
    }
}

/// Returns the greatest share by which the design lowers the standard deviation at any vertex, or 0 if it lowers none.
fn greatest_cut(field: &Field) -> f64 {
    let mut greatest = 0.0_f64;
    for (&before, &after) in field.prior_std.iter().zip(field.posterior_std) {
        if let Some(cut) = share(before - after, before) {
            greatest = greatest.max(cut);
        }
    }
    greatest
}
