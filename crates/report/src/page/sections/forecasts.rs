//! The section on what the design does for the forecasts.

use maud::{Markup, html};
use study::Outcome;
use study::results::Forecast;

use super::parts::section;
use crate::numbers::{number, percent};
use crate::page::chart::table::{Heading, bar_cell, table};
use crate::page::text::name;
use crate::words::{self, Figures};

const MOST_PUZZLES: usize = 4;

/// A column of standard deviations: its heading, and what it holds for a forecast of some name, if anything.
type Column<'a> = (&'static str, Box<dyn Fn(&str, &Forecast) -> Option<f64> + 'a>);

pub fn render(outcome: &Outcome) -> Markup {
    if outcome.forecasts.is_empty() {
        return html! {};
    }
    let columns = columns(outcome);
    let mut headings = vec![Heading::left("Forecast")];
    headings.extend(columns.iter().map(|(heading, _)| Heading::right(*heading)));
    headings.push(Heading::left(if outcome.dropped.is_empty() { "Cut" } else { "Rise" }));
    let rows = outcome.forecasts.iter().map(|(name, forecast)| row(outcome, &columns, name, forecast));
    let body = html! {
        p {
            "How uncertain each forecast is, as a standard deviation"
            (words::proviso(outcome))
            "."
            @if outcome.forecasts.values().any(|forecast| forecast.value.is_some()) {
                " The expected value will move once the new readings are in."
            }
        }
        (table(&headings, rows))
        (sampled_targets(outcome))
        @for puzzle in words::puzzles(outcome).iter().take(MOST_PUZZLES) { p.puzzle { (puzzle) } }
    };
    section("forecasts", "What it does for the forecasts", body)
}

/// The columns in which any forecast has a value.
fn columns(outcome: &Outcome) -> Vec<Column<'_>> {
    let has_installed = !outcome.installed.is_empty();
    let mut columns: Vec<Column<'_>> = vec![
        ("No sensors", Box::new(move |_, forecast| Some(forecast.prior_std).filter(|_| has_installed))),
        ("Today", Box::new(|name, forecast| Some(Figures::named(outcome, name, forecast).today))),
        ("After", Box::new(|name, forecast| Some(Figures::named(outcome, name, forecast).after))),
        ("If none fails", Box::new(|_, forecast| forecast.intact_std)),
        ("On other runs", Box::new(|_, forecast| forecast.held_out_std)),
        ("Target", Box::new(|name, _| Some(outcome.targets.get(name)?.target_std))),
    ];
    columns.retain(|(_, value)| outcome.forecasts.iter().any(|(name, forecast)| value(name, forecast).is_some()));
    columns
}

fn row(outcome: &Outcome, columns: &[Column<'_>], forecast_name: &str, forecast: &Forecast) -> Markup {
    let figures = Figures::named(outcome, forecast_name, forecast);
    let change = figures.cut().abs();
    html! {
        td {
            (name(forecast_name))
            br;
            small {
                @if let Some((value, direction)) = figures.value() { "expected: " (direction) (value) }
                (figures.unit())
            }
        }
        @for (_, value) in columns {
            td.right { @if let Some(std) = value(forecast_name, forecast) { (figures.std(std)) } }
        }
        (bar_cell(change, 1.0, true, &percent(change)))
    }
}

/// Says of each target that is met within its sampling error that other samples might miss it.
fn sampled_targets(outcome: &Outcome) -> Markup {
    html! {
        @for (forecast, target) in &outcome.targets {
            @if let Some(error) = target.standard_error.filter(|error| target.worst_std + 2.0 * error > target.target_std) {
                p.note {
                    "The figure for " (name(forecast)) " is itself uncertain by " (number(error))
                    ", so its target is met with little to spare."
                }
            }
        }
    }
}
