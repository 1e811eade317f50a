//! What the design does for the forecasts. A few get a sentence each at the head of the page, and more get a table.

use maud::{Markup, html};
use study::Outcome;
use study::results::Forecast;

use super::parts::{section, std_before_new_sensors};
use crate::page::chart::table::{Heading, bar_cell, table};
use crate::page::text::{name, number, percent, share};

/// Up to this many forecasts are given in sentences, and not in a table.
const MOST_IN_WORDS: usize = 3;

/// Writes a paragraph for each forecast, unless they are so many that they get a table.
pub fn in_words(outcome: &Outcome) -> Markup {
    if outcome.forecasts.len() > MOST_IN_WORDS {
        return html! {};
    }
    html! {
        @for (forecast_name, forecast) in &outcome.forecasts { (paragraph(outcome, forecast_name, forecast)) }
    }
}

fn paragraph(outcome: &Outcome, forecast_name: &str, forecast: &Forecast) -> Markup {
    html! {
        p {
            "In the worst case, the standard deviation of the forecast " (name(forecast_name)) " goes from "
            b { (number(forecast.prior_std)) } " with no sensors"
            @if !outcome.installed.is_empty() {
                @if let Some(installed) = forecast.installed_std {
                    ", and " b { (number(installed)) } " with the installed ones,"
                }
            }
            " to " b { (number(forecast.posterior_std)) } "."
            @if let Some(error) = forecast.held_out_std { " On held-out runs its error is " b { (number(error)) } "." }
        }
    }
}

/// Makes the section with the table of forecasts, if they are too many for the head of the page.
pub fn render(outcome: &Outcome) -> Markup {
    if outcome.forecasts.len() <= MOST_IN_WORDS {
        return html! {};
    }
    let rows = outcome.forecasts.iter().map(|(forecast_name, forecast)| row(outcome, forecast_name, forecast));
    let body = html! {
        p { "Each forecast's standard deviation in its own units, in the worst case." }
        (table(&headings(outcome), rows))
    };
    section("forecasts", "What it does for the forecasts", body)
}

fn headings(outcome: &Outcome) -> Vec<Heading> {
    let mut headings = vec![Heading::left("Forecast"), Heading::right("No sensors")];
    if !outcome.installed.is_empty() {
        headings.push(Heading::right("Installed"));
    }
    headings.push(Heading::right("This design"));
    if outcome.runs.is_some() {
        headings.push(Heading::right("Held out"));
    }
    headings.push(Heading::left("Cut by the new sensors"));
    headings
}

fn row(outcome: &Outcome, forecast_name: &str, forecast: &Forecast) -> Markup {
    let before = std_before_new_sensors(forecast);
    let cut = share(before - forecast.posterior_std, before).unwrap_or(0.0);
    html! {
        td { (name(forecast_name)) }
        td.right { (number(forecast.prior_std)) }
        @if !outcome.installed.is_empty() { td.right { (number(before)) } }
        td.right { (number(forecast.posterior_std)) }
        @if outcome.runs.is_some() {
            td.right {
                @if let Some(error) = forecast.held_out_std { (number(error)) }
            }
        }
        (bar_cell(cut, 1.0, true, &percent(cut)))
    }
}
