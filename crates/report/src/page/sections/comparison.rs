//! The section that compares the design with the nominal design and with random ones.

use std::collections::BTreeSet;

use maud::{Markup, html};
use study::Outcome;
use study::results::Comparison;

use super::parts::{at_worst, new_sensors, section};
use crate::measure::{Measure, Unit};
use crate::numbers::{count, percent, share};
use crate::page::chart::axis::Axis;
use crate::page::chart::table::{Heading, bar_cell, table};
use crate::page::text::names;

/// Two gains that differ by no more than this share are a tie, since other designs' worst cases need not be certified.
const TIE: f64 = 1e-5;

/// One design in the table.
struct Row {
    label: &'static str,
    /// What the design adds to today's sensors or, where sensors are switched off, what it loses.
    gain: f64,
}

pub fn render(outcome: &Outcome) -> Markup {
    let Some(comparison) = &outcome.comparison else { return html! {} };
    let own_gain = change(outcome, outcome.worst_case.utility);
    let mut random_gains: Vec<f64> =
        comparison.random_worst_cases.iter().map(|&utility| change(outcome, utility)).collect();
    random_gains.sort_by(f64::total_cmp);
    let has_nominal = !outcome.worst_case.parameters.is_empty();
    if random_gains.is_empty() && !has_nominal {
        return html! {};
    }

    let mut rows = vec![Row { label: "This design", gain: own_gain }];
    if has_nominal {
        rows.push(Row { label: "Nominal design", gain: change(outcome, comparison.nominal_worst_case) });
    }
    rows.extend(random_rows(&random_gains));
    let body = html! {
        @if has_nominal {
            p {
                "The nominal design is the one that is best in the middle of every range. "
                (against_nominal(outcome, comparison))
            }
        }
        @if !random_gains.is_empty() {
            p {
                "This design " (verb(outcome)) " " (more_or_less_than(own_gain, median(&random_gains))) " the median of "
                (count(random_gains.len(), "random design")) "."
            }
        }
        (bar_table(&rows, Unit::of(outcome), format!("What it {}{}", verb(outcome), at_worst(outcome))))
    };
    section("comparison", "Against other designs", body)
}

fn verb(outcome: &Outcome) -> &'static str {
    if outcome.dropped.is_empty() { "adds" } else { "loses" }
}

/// Returns what a design with this utility adds or, where sensors are switched off, loses.
fn change(outcome: &Outcome, utility: f64) -> f64 {
    let added = Measure::of(outcome).added(utility);
    if outcome.dropped.is_empty() { added } else { -added }
}

/// Returns the rows that stand for the random designs, given their gains in rising order.
fn random_rows(sorted_gains: &[f64]) -> Vec<Row> {
    match *sorted_gains {
        [] => Vec::new(),
        [only] => vec![Row { label: "Random design", gain: only }],
        [least, .., most] => vec![
            Row { label: "Highest random", gain: most },
            Row { label: "Median random", gain: median(sorted_gains) },
            Row { label: "Lowest random", gain: least },
        ],
    }
}

/// Returns the median of one or more sorted values.
fn median(sorted: &[f64]) -> f64 {
    let lower_middle = sorted[(sorted.len() - 1) / 2];
    let upper_middle = sorted[sorted.len() / 2];
    0.5 * (lower_middle + upper_middle)
}

/// Makes the table with a bar for each design. The first bar is highlighted.
fn bar_table(rows: &[Row], unit: Unit, heading: String) -> Markup {
    let greatest_gain = Axis::around(rows.iter().map(|row| row.gain)).high;
    let mut cells = Vec::new();
    for (index, row) in rows.iter().enumerate() {
        cells.push(html! {
            td { (row.label) }
            (bar_cell(row.gain, greatest_gain, index == 0, &unit.amount(row.gain)))
        });
    }
    table(&[Heading::left("Design"), Heading::left(heading)], cells.into_iter())
}

fn against_nominal(outcome: &Outcome, comparison: &Comparison) -> Markup {
    let nominal_added = new_sensors(outcome, &comparison.nominal_design);
    if BTreeSet::from_iter(&outcome.design) == BTreeSet::from_iter(&comparison.nominal_design) {
        return html! {
            b { "Here it is the same design" } ", so planning for the worst case gained nothing and cost nothing."
        };
    }
    let own = change(outcome, outcome.worst_case.utility);
    let nominal = change(outcome, comparison.nominal_worst_case);
    let lead = (outcome.worst_case.utility - comparison.nominal_worst_case).abs();
    let is_within_error = outcome.worst_case.standard_error.is_some_and(|error| lead < error);
    html! {
        @if !nominal_added.is_empty() { "It chooses " (names(&nominal_added)) ". " }
        "In the worst case this design " (verb(outcome)) " " b { (more_or_less_than(own, nominal)) } " the nominal one."
        @if is_within_error && !are_tied(own, nominal) {
            " That is less than the standard error of the worth, so other samples might reverse the order."
        }
    }
}

fn are_tied(a: f64, b: f64) -> bool {
    (a - b).abs() <= TIE * a.abs().max(b.abs())
}

/// Writes how `value` compares with `other`, such as "20.0% more than" or "the same as".
fn more_or_less_than(value: f64, other: f64) -> String {
    if are_tied(value, other) {
        return "the same as".into();
    }
    let direction = if value > other { "more" } else { "less" };
    match share((value - other).abs(), other) {
        Some(difference) => format!("{} {direction} than", percent(difference)),
        None => format!("{direction} than"),
    }
}
