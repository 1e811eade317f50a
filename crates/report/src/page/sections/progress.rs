//! The section on how the search progressed.

use maud::{Markup, html};
use study::Outcome;

use super::parts::section;
use crate::measure::{Measure, Unit};
use crate::numbers::count;
use crate::page::chart::lines::{Series, line_chart};
use crate::page::chart::plot::Point;
use crate::words::is_uncertain;

pub fn render(outcome: &Outcome) -> Markup {
    let Some(search) = &outcome.search else { return html! {} };
    let worst_cases = numbered_series(outcome, "true worst case", search.rounds.iter().map(|round| round.worst_case));
    let estimates = numbered_series(outcome, "estimate", search.rounds.iter().map(|round| round.estimate));
    let policy_steps = numbered_series(outcome, "mean of the designs drawn", search.policy_steps.iter().copied());
    let y_name = Unit::of(outcome).axis_title();
    let body = html! {
        p {
            @if search.converged { "The search converged" } @else { b { "The search stopped without converging" } }
            @if !search.rounds.is_empty() { " after " (count(search.rounds.len(), "round")) }
            "."
            @if search.rounds.len() > 1 && is_uncertain(outcome) {
                " Each round picks a design against the noise settings met so far, which gives an estimate, and then "
                "finds that design's true worst case. The search is done when the two meet."
            }
        }
        @if is_uncertain(outcome) { (line_chart("Round", y_name, &[worst_cases, estimates])) }
        (line_chart("Policy step", y_name, &[policy_steps]))
    };
    section("search", "The search's progress", body)
}

/// Makes a series that shows the utilities at 1, 2, 3 and so on.
fn numbered_series<'a>(outcome: &Outcome, name: &'a str, utilities: impl Iterator<Item = f64>) -> Series<'a> {
    let measure = Measure::of(outcome);
    let points = (1..)
        .zip(utilities)
        .map(|(step, utility)| Point { x: f64::from(step), y: measure.unit.plotted(measure.added(utility)) });
    Series::new(name, points.collect())
}
