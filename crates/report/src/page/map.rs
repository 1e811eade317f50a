//! The map of the sensors over the uncertainty that remains.

use std::collections::HashMap;

use maud::{Markup, html};

use super::axis::Axis;
use super::chart::{section, table, x_ticks};
use super::raster::{Raster, colour};
use super::scene::{Field, Scene};
use super::text::{magnitude, name, number, percent, share, whole};
use super::view::{AXIS_NAMES, Role, Site, View};
use super::wind;
use study::results::Outcome;

const PROJECTIONS: [([usize; 2], &str); 3] =
    [([0, 1], "From above"), ([0, 2], "From the front"), ([1, 2], "From the side")];

pub fn sensor_map(outcome: &Outcome, scene: &Scene) -> Markup {
    let field = scene.field.as_ref().filter(|field| field.posterior_std.len() == field.mesh.vertex_count());
    let positions = scene.candidates.iter().filter_map(|candidate| candidate.position);
    let dimension = field.map_or(positions.map(<[f64]>::len).max().unwrap_or(0).min(3), |f| f.mesh.dimension());
    if dimension == 0 {
        return html! {};
    }
    let sites = sites(outcome, scene, dimension);
    let points = sites.iter().map(|site| site.position).chain(field.iter().flat_map(|field| field.mesh.vertices()));
    let extent: Vec<_> = (0..dimension).map(|axis| Axis::around(points.clone().map(|point| point[axis]))).collect();
    let projections = &PROJECTIONS[..if dimension == 3 { 3 } else { 1 }];
    let views: Vec<_> = projections.iter().map(|&(shown, _)| View::new(&extent, shown)).collect();

    // A pixel of a projection costs a pass through the whole depth of the mesh.
    let density = if dimension == 3 { 0.75 } else { 1.75 };
    let rasterise = |field: &Field, view: &View| {
        let size = view.size.map(|length| ((density * length) as usize).max(1));
        Raster::new(field.mesh, field.posterior_std, view.shown, view.window, size)
    };
    let rasters: Vec<_> = views.iter().filter_map(|view| Some(rasterise(field?, view))).collect();
    let scale = Axis::around(rasters.iter().flat_map(Raster::values)).opened();
    let unplaced = scene.candidates.len() - sites.len();

    let body = html! {
        @for (index, (view, (_, title))) in views.iter().zip(projections).enumerate() {
            figure {
                @if index == 0 { (legend(&sites)) }
                @if dimension == 3 {
                    h3 {
                        (title)
                        @if field.is_some() { ", averaged along " (AXIS_NAMES[3 - view.shown[0] - view.shown[1]]) }
                    }
                }
                (view.draw(&sites, rasters.get(index).map(|raster| raster.data_url(scale)), wind::arrows(view, field)))
            }
        }
        @if let Some(field) = field {
            (colour_bar(scale, &format!("Uncertainty that remains: standard deviation of the {}", unknown(outcome))))
            (reading_the_colours(field, unknown(outcome)))
        }
        @if unplaced > 0 { p.note { "Sites left off the map for lack of a position: " (unplaced) "." } }
        (coordinates(&sites, &extent))
    };
    section("map", "Where the sensors go", body)
}

/// The candidates that have a position, in the order of their roles.
pub fn sites<'a>(outcome: &Outcome, scene: &Scene<'a>, dimension: usize) -> Vec<Site<'a>> {
    let lists = [(&outcome.added, Role::Chosen), (&outcome.installed, Role::Installed)];
    let roles: HashMap<&str, Role> =
        lists.iter().flat_map(|&(names, role)| names.iter().map(move |name| (name.as_str(), role))).collect();
    let placed = scene.candidates.iter().filter_map(|candidate| {
        let position = candidate.position?.get(..dimension).filter(|point| point.iter().all(|x| x.is_finite()))?;
        let unused = if candidate.excluded { Role::Excluded } else { Role::Candidate };
        Some(Site { name: candidate.name, position, role: roles.get(candidate.name).copied().unwrap_or(unused) })
    });
    let mut sites: Vec<_> = placed.collect();
    sites.sort_by_key(|site| site.role);
    sites
}

/// It also defines the shapes that the panels use.
fn legend(sites: &[Site]) -> Markup {
    html! {
        .legend {
            @for role in Role::ALL {
                @let total = sites.iter().filter(|site| site.role == role).count();
                @if total > 0 {
                    span {
                        svg width="18" height="18" viewBox="-9 -10 18 18" {
                            path id=(role.name()) d=(role.outline()) {}
                        }
                        (role.name()) " (" (whole(total as f64)) ")"
                    }
                }
            }
        }
    }
}

pub fn colour_bar(scale: Axis, caption: &str) -> Markup {
    let stops: Vec<_> = (0..=16).map(|stop| format!("#{:x}", colour(f64::from(stop) / 16.0))).collect();
    html! {
        figure.colours {
            figcaption { (caption) }
            .plot style={ "background:linear-gradient(to right," (stops.join(",")) ")" } {
                svg { (x_ticks(scale, 260.0, false)) }
            }
        }
    }
}

const LOG_CONDUCTIVITY: &str = "log conductivity";

fn unknown(outcome: &Outcome) -> &'static str {
    match outcome.problem["model"]["kind"].as_str() {
        Some("transport") => "initial concentration",
        Some(_) => LOG_CONDUCTIVITY,
        None => "field",
    }
}

fn reading_the_colours(field: &Field, unknown: &str) -> Markup {
    let prior = Axis::around(field.prior_std.iter().copied());
    let falls = field.prior_std.iter().zip(field.posterior_std).filter_map(|(&old, &new)| share(old - new, old));
    let falls = Axis::around(falls.map(|fall| fall.max(0.0)));
    html! {
        p.note {
            "Dark is better known and yellow less so"
            @if unknown == LOG_CONDUCTIVITY { "; 0.7 is a factor of two in conductivity" } ". "
            @if let Some(speed) = wind::greatest_speed(field) { "Arrows show the velocity, which reaches " (number(speed)) ". " }
            "With no sensors the standard deviation is " (number(prior.low))
            @if number(prior.low) != number(prior.high) { " to " (number(prior.high)) } ". "
            @if falls.high > 0.0 { "The design lowers it by up to " (percent(falls.high)) "." }
        }
    }
}

fn coordinates(sites: &[Site], extent: &[Axis]) -> Markup {
    let chosen = &sites[..sites.partition_point(|site| site.role == Role::Chosen)];
    // Without separators, so that they can be copied into a GIS.
    let written = |value: f64, axis: &Axis| {
        let decimals = (4 - magnitude(axis.span())).clamp(2, 15) as usize;
        format!("{value:.decimals$}")
    };
    let rows = chosen.iter().map(|site| {
        html! {
            td { (name(site.name)) }
            @for (&x, axis) in site.position.iter().zip(extent) { td.right { (written(x, axis)) } }
        }
    });
    let headings = &["Chosen sensor", ">x", ">y", ">z"][..=extent.len()];
    html! { @if !chosen.is_empty() { .compact { (table(headings, rows)) } } }
}
