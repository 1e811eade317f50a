//! The small pieces that several sections need.

use std::collections::HashSet;

use maud::{Markup, html};
use study::Outcome;
use study::results::Forecast;

use crate::page::chart::plot::Point;
use crate::page::unit::{Unit, gain};

/// Wraps the body of a section, under its heading.
pub fn section(id: &str, heading: &str, body: Markup) -> Markup {
    html! { section id=(id) { h2 { (heading) } (body) } }
}

/// Returns the names of a design's sensors that are not already installed.
pub fn new_sensors<'a>(outcome: &Outcome, design: &'a [String]) -> Vec<&'a String> {
    let installed: HashSet<&String> = outcome.installed.iter().collect();
    design.iter().filter(|name| !installed.contains(name)).collect()
}

/// Returns a forecast's standard deviation before any new sensor is added.
pub fn std_before_new_sensors(forecast: &Forecast) -> f64 {
    forecast.installed_std.unwrap_or(forecast.prior_std)
}

/// Returns the point of a line chart that shows a utility, without its offset, at a round, a step or a budget.
pub fn utility_point(outcome: &Outcome, count: usize, utility: f64) -> Point {
    Point { x: count as f64, y: Unit::of(outcome).plotted(gain(outcome, utility)) }
}
