//! The section on the noise, and the numbers in the model and the prior, at which the worst case is reached.

use maud::{Markup, html};
use study::Outcome;

use super::parts::section;
use crate::numbers::{number, share};
use crate::page::chart::plot::css_percent;
use crate::page::chart::table::{Heading, table};
use crate::page::text::name;

pub fn render(outcome: &Outcome) -> Markup {
    let worst = &outcome.worst_case;
    if worst.parameters.is_empty() {
        return html! {};
    }
    // The parameters that all sensors share come first, and then each sensor's own in the design's order.
    let mut parameters: Vec<_> = worst.parameters.iter().collect();
    parameters.sort_by_cached_key(|(key, _)| sensor_index(outcome, key));

    let headings = [Heading::left("Uncertain number"), Heading::right("Worst"), Heading::left("Within its range")];
    let rows = parameters.into_iter().map(|(key, &value)| row(outcome, key, value));
    let body = html! {
        p {
            "Within the ranges that you gave, these are the most harmful settings found for this design. "
            "The worst is not always at the end of a range."
        }
        (table(&headings, rows))
    };
    section("noise", "Where the worst case lies", body)
}

/// Returns the index in the design of the sensor that a key `std.NAME` names, or `None` for any other key.
fn sensor_index(outcome: &Outcome, key: &str) -> Option<usize> {
    let sensor = key.strip_prefix("std.")?;
    outcome.design.iter().position(|name| name == sensor)
}

fn row(outcome: &Outcome, key: &str, value: f64) -> Markup {
    html! {
        td { (parameter_name(key)) }
        td.right { (number(value)) }
        td.range {
            @if let Some(&[low, high]) = outcome.worst_case.ranges.get(key) { (slider(value, low, high)) }
        }
    }
}

/// Draws a track from `low` to `high`, with a knob at `value`.
fn slider(value: f64, low: f64, high: f64) -> Markup {
    let fraction = share(value - low, high - low).unwrap_or(0.5).clamp(0.0, 1.0);
    html! {
        div {
            span { (number(low)) }
            span.track { i style={ "left:" (css_percent(fraction)) } {} }
            span { (number(high)) }
        }
    }
}

/// Puts a parameter's key, such as `length.x`, into words.
fn parameter_name(key: &str) -> Markup {
    html! {
        @match key.split_once('.').unwrap_or((key, "")) {
            ("std", sensor) if !sensor.is_empty() => { "Std at " (name(sensor)) }
            ("length", "") => "Correlation length",
            ("length", axis) => { "Correlation length in " (axis) }
            ("scale", "") => "Scale of every std",
            ("rho", "") => "Correlation",
            ("time_scale", "") => "Correlation time",
            _ => (name(key)),
        }
    }
}
