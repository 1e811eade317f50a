//! The section on which parameters the readings tell of, and which keep the forecasts uncertain.

use maud::{Markup, html};
use study::Outcome;
use study::results::{Forecast, ParameterStd};

use super::parts::section;
use crate::numbers::{count, number, percent, share};
use crate::page::chart::table::{Heading, bar_cell, table};
use crate::page::text::name;
use crate::words::{Figures, parameter_name};

const MOST_ROWS: usize = 10;
const MOST_FORECASTS: usize = 4;

pub fn render(outcome: &Outcome) -> Markup {
    if outcome.parameters.is_empty() {
        return html! {};
    }
    let mut parameters: Vec<&ParameterStd> = outcome.parameters.iter().collect();
    parameters.sort_by(|a, b| change(b).total_cmp(&change(a)));
    let headings =
        [Heading::left("Parameter"), Heading::right("Today"), Heading::right("After"), Heading::left("Change")];
    let with_groups = outcome.forecasts.iter().filter(|(_, forecast)| forecast.if_known.len() > 1);
    let body = html! {
        p {
            "The standard deviation of each parameter"
            @if parameters.len() > MOST_ROWS {
                " that changes most. " code { "parameters.csv" } " has all " (count(parameters.len(), "parameter"))
            }
            "."
        }
        (table(&headings, parameters.iter().take(MOST_ROWS).map(|parameter| row(outcome, parameter))))
        @for (forecast_name, forecast) in with_groups.take(MOST_FORECASTS) {
            h3 { "What keeps " (name(forecast_name)) " uncertain" }
            (groups(outcome, forecast))
        }
    };
    section("unknowns", "What is known, and why", body)
}

fn change(parameter: &ParameterStd) -> f64 {
    share((parameter.installed_std - parameter.posterior_std).abs(), parameter.installed_std).unwrap_or(0.0)
}

fn row(outcome: &Outcome, parameter: &ParameterStd) -> Markup {
    html! {
        td { (name(&parameter_name(outcome, &parameter.name))) }
        td.right { "± " (number(parameter.installed_std)) }
        td.right { "± " (number(parameter.posterior_std)) }
        (bar_cell(change(parameter), 1.0, true, &percent(change(parameter))))
    }
}

/// Makes the table of what the forecast's error would be if one group were known, the most helpful first.
fn groups(outcome: &Outcome, forecast: &Forecast) -> Markup {
    let mut groups: Vec<(&String, &f64)> = forecast.if_known.iter().collect();
    groups.sort_by(|a, b| a.1.total_cmp(b.1));
    let headings =
        [Heading::left("If this were known too"), Heading::right("It would be"), Heading::left("Further cut")];
    let rows = groups.into_iter().take(MOST_ROWS).map(|(group, &std)| {
        let cut = share(forecast.posterior_std - std, forecast.posterior_std).unwrap_or(0.0);
        html! {
            td { (name(&parameter_name(outcome, group))) }
            td.right { (Figures::of(forecast).std_with_unit(std)) }
            (bar_cell(cut, 1.0, true, &percent(cut)))
        }
    });
    table(&headings, rows)
}
