//! The section on what each candidate is worth on its own, as rankings and, where positions are known, as maps.

use maud::{Markup, html};
use study::{Criterion, Outcome};

use super::parts::section;
use super::ranking::Ranking;
use super::worth_map::WorthMap;
use crate::numbers::count;
use crate::page::scene::Scene;

/// Only this many forecasts get a ranking of their own.
const MOST_FORECASTS: usize = 4;
const MOST_ROWS_WITH_MAP: usize = 5;
const MOST_ROWS_WITHOUT_MAP: usize = 15;

pub fn render(outcome: &Outcome, scene: &Scene) -> Markup {
    if outcome.worth.is_empty() {
        return html! {};
    }
    let map = WorthMap::of(outcome, scene);
    let most_rows = if map.is_some() { MOST_ROWS_WITH_MAP } else { MOST_ROWS_WITHOUT_MAP };
    let body = html! {
        p {
            "Each of " (count(outcome.worth.len(), "candidate")) ", "
            @if outcome.installed.is_empty() { "as the only sensor" } @else { "added alone to the installed sensors" }
            ". Neighbours tell much the same, so the best few singly are seldom the best design. "
            code { "worth.csv" } " has them all"
            @if outcome.forecasts.len() > MOST_FORECASTS { ", for every forecast" }
            "."
        }
        @for ranking in rankings(outcome) {
            h3 { (ranking.title) }
            @if let Some(map) = &map { (map.draw(&ranking)) }
            (ranking.table(outcome, most_rows))
        }
    };
    section("worth", "What each candidate would add", body)
}

fn rankings(outcome: &Outcome) -> Vec<Ranking<'_>> {
    let mut rankings = Vec::new();
    let criterion_repeats_forecast = outcome.criterion == Criterion::Forecast && outcome.forecasts.len() <= 1;
    if !criterion_repeats_forecast {
        rankings.push(Ranking::by_utility(outcome));
    }
    for (name, forecast) in outcome.forecasts.iter().take(MOST_FORECASTS) {
        rankings.push(Ranking::by_forecast(outcome, name, forecast));
    }
    rankings
}
