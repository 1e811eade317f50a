//! The section with the map of the sensors, drawn over the uncertainty that remains.

use maud::{Markup, html};
use study::Outcome;

use super::parts::section;
use crate::magnitude::magnitude;
use crate::page::chart::axis::Axis;
use crate::page::chart::colours::colour_bar;
use crate::page::chart::table::{Heading, table};
use crate::page::map::panel::Panel;
use crate::page::map::raster::{PixelGrid, Raster};
use crate::page::map::sites::{Role, Site, extent, legend, sites_with_positions};
use crate::page::map::view::{AXIS_NAMES, View, hidden_coordinate};
use crate::page::map::{picture, wind};
use crate::page::scene::{Field, Scene};
use crate::page::text::{name, number, percent, share};

const LOG_CONDUCTIVITY: &str = "log conductivity";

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
    let field = scene.field.as_ref().filter(|field| field.posterior_std.len() == field.mesh.vertex_count());
    let dimension = match field {
        Some(field) => field.mesh.dimension(),
        None => scene.most_coordinates().unwrap_or(0).min(3),
    };
    if dimension == 0 {
        return html! {};
    }
    let sites = sites_with_positions(outcome, scene, dimension);
    let extent = extent(&sites, field, dimension);
    let figures = figures(&extent, field);
    let rasters = figures.iter().filter_map(|figure| figure.raster.as_ref());
    let scale = Axis::around(rasters.flat_map(Raster::values)).widened_if_point();
    let unplaced = scene.candidates.len() - sites.len();

    let body = html! {
        @for (index, figure) in figures.iter().enumerate() {
            figure {
                @if index == 0 { (legend(&sites)) }
                @if dimension == 3 { (figure.heading()) }
                (figure.draw(&sites, field, scale))
            }
        }
        @if let Some(field) = field { (colour_key(field, scale, name_of_unknown(outcome))) }
        @if unplaced > 0 { p.note { "Sites left off the map for lack of a position: " (unplaced) "." } }
        (coordinates_table(&sites, &extent))
    };
    section("map", "Where the sensors go", body)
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

    fn draw(&self, sites: &[Site], field: Option<&Field>, scale: Axis) -> Markup {
        let picture = self.raster.as_ref().map(|raster| picture::data_url(raster, scale));
        let underlay = match field {
            Some(field) => wind::arrows(&self.view, field),
            None => html! {},
        };
        Panel { view: &self.view, sites, has_labels: true, picture, underlay }.draw()
    }
}

fn name_of_unknown(outcome: &Outcome) -> &'static str {
    match outcome.problem["model"]["kind"].as_str() {
        Some("transport") => "initial concentration",
        Some(_) => LOG_CONDUCTIVITY,
        None => "field",
    }
}

/// Makes the colour bar, and the note on how to read the colours and the arrows.
fn colour_key(field: &Field, scale: Axis, unknown: &str) -> Markup {
    let caption = format!("Uncertainty that remains: standard deviation of the {unknown}");
    let prior = Axis::around(field.prior_std.iter().copied());
    let least_prior = number(prior.low);
    let greatest_prior = number(prior.high);
    let greatest_cut = greatest_cut(field);
    html! {
        (colour_bar(scale, &caption))
        p.note {
            "Dark is better known and yellow less so"
            @if unknown == LOG_CONDUCTIVITY { "; 0.7 is a factor of two in conductivity" }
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

/// Makes the table of the chosen sensors' coordinates.
fn coordinates_table(sites: &[Site], extent: &[Axis]) -> Markup {
    let chosen: Vec<&Site> = sites.iter().filter(|site| site.role == Role::Chosen).collect();
    if chosen.is_empty() {
        return html! {};
    }
    let mut headings = vec![Heading::left("Chosen sensor")];
    for axis_name in &AXIS_NAMES[..extent.len()] {
        headings.push(Heading::right(axis_name));
    }
    let rows = chosen.iter().map(|site| coordinates_row(site, extent));
    html! { .compact { (table(&headings, rows)) } }
}

fn coordinates_row(site: &Site, extent: &[Axis]) -> Markup {
    html! {
        td { (name(site.name)) }
        @for (&value, &range) in site.position.iter().zip(extent) { td.right { (coordinate(value, range)) } }
    }
}

/// Writes a coordinate to the digits that suit its range. It has no separators, so that it can be copied into a GIS.
fn coordinate(value: f64, range: Axis) -> String {
    let decimals = (4 - magnitude(range.span())).clamp(2, 15) as usize;
    format!("{value:.decimals$}")
}
