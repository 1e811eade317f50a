//! The section on what each smaller budget would buy.

use maud::{Markup, html};
use study::Outcome;

use super::parts::{new_sensors, section, utility_point};
use crate::claims::{self, BudgetStep};
use crate::page::chart::lines::{Series, line_chart};
use crate::page::chart::table::{Heading, table};
use crate::page::text::names;
use crate::page::unit::{Unit, gain};

pub fn render(outcome: &Outcome) -> Markup {
    let curve = claims::budget_curve(outcome);
    if curve.is_empty() {
        return html! {};
    }
    let points = curve.iter().map(|step| utility_point(outcome, step.budget, step.worst_case));
    let series = Series::new("worst case", points.collect());
    let headings =
        [Heading::left("Budget"), Heading::right("Worth"), Heading::right("Step up"), Heading::left("New sensors")];
    let rows = (0..curve.len()).map(|index| row(outcome, &curve, index));
    let body = html! {
        p {
            "The best design found for each budget."
            @if curve.len() > 2 { " Where the curve flattens, another sensor adds little." }
        }
        (line_chart("New sensors", Unit::of(outcome).axis_title(), &[series]))
        (table(&headings, rows))
    };
    section("budget", "What a different budget would buy", body)
}

fn row(outcome: &Outcome, curve: &[BudgetStep], index: usize) -> Markup {
    let unit = Unit::of(outcome);
    let step = &curve[index];
    html! {
        td { (step.budget) }
        td.right { (unit.amount(gain(outcome, step.worst_case))) }
        td.right {
            @if index > 0 { (unit.amount(step.worst_case - curve[index - 1].worst_case)) }
        }
        td { (names(&new_sensors(outcome, step.design))) }
    }
}
