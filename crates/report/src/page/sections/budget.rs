//! The section on what each smaller budget would buy.

use maud::{Markup, html};
use study::Outcome;

use super::parts::{new_sensors, section};
use crate::claims::{self, BudgetStep};
use crate::measure::{Measure, percent_or_none};
use crate::page::chart::table::{Heading, bar_cell, table};
use crate::page::text::names;

pub fn render(outcome: &Outcome) -> Markup {
    let mut curve = claims::budget_curve(outcome);
    curve.retain(|step| step.budget > 0);
    if curve.is_empty() {
        return html! {};
    }
    let headings = [Heading::left("New sensors"), Heading::left("They give"), Heading::left("The best ones")];
    let body = html! {
        p {
            "The best design found for each budget, as a share of " (Measure::of(outcome).whole_name) "."
            @if curve.len() > 2 { " Where the bars stop growing, another sensor adds little." }
        }
        (table(&headings, curve.iter().map(|step| row(outcome, step))))
    };
    section("budget", "What a smaller budget would buy", body)
}

fn row(outcome: &Outcome, step: &BudgetStep) -> Markup {
    let share = Measure::of(outcome).share_added(step.worst_case);
    html! {
        td { (step.budget) }
        (bar_cell(share.unwrap_or(0.0), 1.0, true, &percent_or_none(share)))
        td { (names(&new_sensors(outcome, step.design))) }
    }
}
