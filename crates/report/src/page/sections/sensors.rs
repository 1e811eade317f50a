//! The section on what the design loses if one of its sensors fails.

use maud::{Markup, html};
use study::Outcome;
use study::results::SensorWorth;

use super::parts::section;
use crate::measure::{Measure, percent_or_none};
use crate::page::chart::axis::Axis;
use crate::page::chart::table::{Heading, bar_cell, table};
use crate::page::text::name;
use crate::words::Figures;

/// Only this many forecasts get a column.
const MOST_FORECASTS: usize = 2;

pub fn render(outcome: &Outcome) -> Markup {
    if outcome.sensors.is_empty() {
        return html! {};
    }
    let mut sensors: Vec<&SensorWorth> = outcome.sensors.iter().collect();
    sensors.sort_by(|a, b| b.loss.total_cmp(&a.loss));
    sensors.sort_by_key(|sensor| outcome.installed.contains(&sensor.name));
    let greatest_loss = Axis::around(sensors.iter().map(|sensor| sensor.loss)).high;
    let has_substitutes = sensors.iter().any(|sensor| sensor.substitute.is_some());

    let mut headings = vec![Heading::left("Sensor"), Heading::left("Lost if it fails")];
    let forecasts = outcome.forecasts.keys().take(MOST_FORECASTS);
    headings.extend(forecasts.map(|forecast| Heading::right(format!("{forecast}, without it"))));
    if has_substitutes {
        headings.push(Heading::left("Best stand-in, and the loss then"));
    }
    let rows = sensors.iter().map(|sensor| {
        html! {
            (losses(outcome, sensor, greatest_loss))
            @if has_substitutes { td { (substitute(outcome, sensor)) } }
        }
    });
    let body = html! {
        p {
            "What is lost if one sensor fails or cannot be placed, as a share of " (Measure::of(outcome).whole_name)
            ". Sensors overlap in what they tell, so the shares need not add up to 100%."
        }
        (table(&headings, rows))
    };
    section("sensors", "What each sensor is worth", body)
}

fn losses(outcome: &Outcome, sensor: &SensorWorth, greatest_loss: f64) -> Markup {
    let is_installed = outcome.installed.contains(&sensor.name);
    html! {
        td {
            (name(&sensor.name))
            @if is_installed { " " small { "installed" } }
        }
        (bar_cell(sensor.loss, greatest_loss, !is_installed, &percent_or_none(Measure::of(outcome).share(sensor.loss))))
        @for (forecast_name, forecast) in outcome.forecasts.iter().take(MOST_FORECASTS) {
            td.right {
                @if let Some(&std) = sensor.forecasts.get(forecast_name) { (Figures::of(forecast).std_with_unit(std)) }
            }
        }
    }
}

fn substitute(outcome: &Outcome, sensor: &SensorWorth) -> Markup {
    let (Some(other), Some(utility)) = (&sensor.substitute, sensor.substitute_worst_case) else {
        return html! { "none" };
    };
    let loss = (outcome.worst_case.utility - utility).max(0.0);
    html! { (name(other)) ", " (percent_or_none(Measure::of(outcome).share(loss))) }
}
