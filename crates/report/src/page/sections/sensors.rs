//! The section on what the design loses if one of its sensors fails.

use maud::{Markup, html};
use study::Outcome;
use study::results::SensorWorth;

use super::parts::section;
use crate::page::chart::axis::Axis;
use crate::page::chart::table::{Heading, bar_cell, table};
use crate::page::text::{name, percent, share};
use crate::page::unit::{Unit, gain};

pub fn render(outcome: &Outcome) -> Markup {
    if outcome.sensors.is_empty() {
        return html! {};
    }
    let mut sensors: Vec<&SensorWorth> = outcome.sensors.iter().collect();
    sensors.sort_by(|a, b| b.loss.total_cmp(&a.loss));
    let greatest_loss = Axis::around(sensors.iter().map(|sensor| sensor.loss)).high;
    let worth = Unit::of(outcome).amount(gain(outcome, outcome.worst_case.utility));

    let headings = [
        Heading::left("Sensor"),
        Heading::left("Lost if it fails"),
        Heading::left("Best substitute"),
        Heading::right("Kept with it"),
    ];
    let rows = sensors.iter().map(|sensor| row(outcome, sensor, greatest_loss));
    let body = html! {
        p {
            "How much of the design's worst-case worth (" (worth) ") is lost if one sensor fails, and how "
            "much is kept if the best other site takes its place. Sensors share information, so the losses need not "
            "add up to the whole."
        }
        (table(&headings, rows))
    };
    section("sensors", "What each sensor is worth", body)
}

fn row(outcome: &Outcome, sensor: &SensorWorth, greatest_loss: f64) -> Markup {
    let is_installed = outcome.installed.contains(&sensor.name);
    html! {
        td {
            (name(&sensor.name))
            @if is_installed { " " small { "installed" } }
        }
        (bar_cell(sensor.loss, greatest_loss, !is_installed, &part_of_worth(outcome, sensor.loss)))
        td {
            @if let Some(substitute) = &sensor.substitute { (name(substitute)) } @else { "none" }
        }
        td.right {
            @if let Some(utility) = sensor.substitute_worst_case { (part_of_worth(outcome, gain(outcome, utility))) }
        }
    }
}

/// Writes an amount of utility as a percentage of the design's gain, or in its own unit if the design gains nothing.
fn part_of_worth(outcome: &Outcome, amount: f64) -> String {
    match share(amount, gain(outcome, outcome.worst_case.utility)) {
        Some(fraction) => percent(fraction),
        None => Unit::of(outcome).amount(amount),
    }
}
