//! The small pieces that several sections need.

use std::collections::HashSet;

use maud::{Markup, html};
use study::Outcome;

use crate::words::is_uncertain;

/// Wraps the body of a section, under its heading.
pub fn section(id: &str, heading: &str, body: Markup) -> Markup {
    html! { section id=(id) { h2 { (heading) } (body) } }
}

/// Returns the names of a design's sensors that are not already installed.
pub fn new_sensors<'a>(outcome: &Outcome, design: &'a [String]) -> Vec<&'a String> {
    let installed: HashSet<&String> = outcome.installed.iter().collect();
    design.iter().filter(|name| !installed.contains(name)).collect()
}

/// The words that say where a value is taken, if the problem leaves anything uncertain.
pub fn at_worst(outcome: &Outcome) -> &'static str {
    if is_uncertain(outcome) { " in the worst case" } else { "" }
}
