//! The table of where the new sensors go.

use maud::{Markup, html};
use study::Outcome;

use crate::magnitude::magnitude;
use crate::page::chart::axis::Axis;
use crate::page::chart::table::{Heading, table};
use crate::page::map::sites::{Role, Site};
use crate::page::map::view::AXIS_NAMES;
use crate::page::text::name;
use crate::table::{degrees_of, in_degrees};
use crate::words::cost_in_full;

/// Lists the sensors that are added, or those that are switched off, in the coordinates that the user gave.
pub fn table_of(outcome: &Outcome, sites: &[Site], extent: &[Axis]) -> Markup {
    let changed: Vec<&Site> = sites.iter().filter(|site| matches!(site.role, Role::Chosen | Role::Dropped)).collect();
    if changed.is_empty() {
        return html! {};
    }
    let mut headings = vec![Heading::left(if outcome.dropped.is_empty() { "New sensor" } else { "Switch off" })];
    let axes = if in_degrees(outcome).is_some() { &["latitude", "longitude"][..] } else { &AXIS_NAMES[..extent.len()] };
    headings.extend(axes.iter().map(|axis| Heading::right(*axis)));
    if outcome.cost.is_some() {
        headings.push(Heading::right("cost"));
    }
    html! { .compact { (table(&headings, changed.iter().map(|site| row(outcome, site, extent)))) } }
}

fn row(outcome: &Outcome, site: &Site, extent: &[Axis]) -> Markup {
    let cost = outcome.sites.iter().find(|own| own.name == site.name).and_then(|own| own.cost);
    html! {
        td { (name(site.name)) }
        @if let Some([longitude, latitude]) = in_degrees(outcome).and_then(|way| degrees_of(way, site.position)) {
            td.right { (format!("{latitude:.6}")) }
            td.right { (format!("{longitude:.6}")) }
        } @else {
            @for (&value, &range) in site.position.iter().zip(extent) { td.right { (coordinate(value, range)) } }
        }
        @if let Some(cost) = cost { td.right { (cost_in_full(cost)) } }
    }
}

/// Writes a coordinate to the digits that suit its range. It has no separators, so that it can be copied into a GIS.
fn coordinate(value: f64, range: Axis) -> String {
    let decimals = (4 - magnitude(range.span())).clamp(2, 15) as usize;
    format!("{value:.decimals$}")
}
