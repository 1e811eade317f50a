//! The section on what the design is worth in each scenario.

use maud::{Markup, html};
use study::Outcome;
use study::results::ScenarioResult;

use super::parts::section;
use crate::measure::{Unit, offset};
use crate::numbers::percent;
use crate::page::chart::axis::Axis;
use crate::page::chart::table::{Heading, bar_cell, table};
use crate::page::text::name;

pub fn render(outcome: &Outcome) -> Markup {
    if outcome.scenarios.len() < 2 {
        return html! {};
    }
    let body = html! {
        p {
            "The whole network's worth in each scenario"
            @if !outcome.worst_case.parameters.is_empty() { ", at the worst case within that scenario" }
            @if offset(outcome) != 0.0 { ", with the constant included" }
            "."
        }
        @if outcome.relative { (efficiency_table(outcome)) } @else { (worth_table(outcome)) }
    };
    section("scenarios", "Scenarios", body)
}

fn worth_table(outcome: &Outcome) -> Markup {
    let greatest_utility = Axis::around(outcome.scenarios.iter().map(|scenario| scenario.utility)).high;
    let rows = outcome.scenarios.iter().map(|scenario| worth_row(outcome, scenario, greatest_utility));
    table(&[Heading::left("Scenario"), Heading::left("Worth")], rows)
}

fn worth_row(outcome: &Outcome, scenario: &ScenarioResult, greatest_utility: f64) -> Markup {
    let label = Unit::of_criterion(outcome.criterion).amount(scenario.utility);
    html! {
        (name_cell(outcome, scenario))
        (bar_cell(scenario.utility, greatest_utility, is_worst(outcome, scenario), &label))
    }
}

/// Makes the table that sets the design beside each scenario's own best design.
fn efficiency_table(outcome: &Outcome) -> Markup {
    let headings = [
        Heading::left("Scenario"),
        Heading::right("This design"),
        Heading::right("Its own best"),
        Heading::left("Efficiency"),
    ];
    let rows = outcome.scenarios.iter().map(|scenario| efficiency_row(outcome, scenario));
    table(&headings, rows)
}

fn efficiency_row(outcome: &Outcome, scenario: &ScenarioResult) -> Markup {
    let unit = Unit::of_criterion(outcome.criterion);
    html! {
        (name_cell(outcome, scenario))
        td.right { (unit.amount(scenario.utility)) }
        td.right {
            @if let Some(best) = scenario.best_utility { (unit.amount(best)) }
        }
        @match scenario.efficiency {
            Some(efficiency) => (bar_cell(efficiency, 1.0, is_worst(outcome, scenario), &percent(efficiency))),
            None => td {},
        }
    }
}

fn name_cell(outcome: &Outcome, scenario: &ScenarioResult) -> Markup {
    html! {
        td {
            (name(&scenario.name))
            @if is_worst(outcome, scenario) { " (worst)" }
        }
    }
}

fn is_worst(outcome: &Outcome, scenario: &ScenarioResult) -> bool {
    outcome.worst_case.scenario.as_ref() == Some(&scenario.name)
}
