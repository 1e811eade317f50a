//! The candidates in order of what each would add on its own.

use maud::{Markup, html};
use study::results::Forecast;
use study::{Criterion, Outcome};

use crate::measure::Measure;
use crate::numbers::{percent, share};
use crate::page::chart::table::{Heading, bar_cell, table};
use crate::page::text::name;
use crate::words::{Figures, std_today};

/// The candidates, ranked by one measure of merit.
pub struct Ranking<'a> {
    pub title: Markup,
    /// The heading of the column that holds each entry's `merit`.
    merit_heading: &'static str,
    /// The caption of a colour bar for the merits, which names their unit.
    pub colour_caption: &'static str,
    /// The candidates that have a finite merit, the best first.
    pub entries: Vec<Entry<'a>>,
}

/// One candidate in a ranking.
pub struct Entry<'a> {
    pub name: &'a str,
    /// A forecast's standard deviation once the candidate is added, as text.
    result: Option<String>,
    /// The improvement that the candidate brings, in the unit that the ranking's `colour_caption` names.
    pub merit: f64,
    /// The merit as text, with its unit.
    pub merit_label: String,
}

impl<'a> Ranking<'a> {
    /// Ranks the candidates by the utility that each adds to the installed sensors.
    pub fn by_utility(outcome: &'a Outcome) -> Self {
        let measure = Measure::of(outcome);
        let mut entries = Vec::new();
        for candidate in &outcome.worth {
            let share = measure.share_added(candidate.utility).unwrap_or(measure.added(candidate.utility));
            entries.push(Entry {
                name: &candidate.name,
                result: None,
                merit: 100.0 * share,
                merit_label: percent(share),
            });
        }
        let aim = if outcome.criterion == Criterion::Forecast { "For all the forecasts" } else { "For the whole site" };
        Self {
            title: html! { (aim) ", as a share of " (measure.whole_name) },
            merit_heading: "It adds",
            colour_caption: "What it adds (%)",
            entries: best_first(entries),
        }
    }

    /// Ranks the candidates by the share that each cuts from a forecast's standard deviation.
    pub fn by_forecast(outcome: &'a Outcome, forecast_name: &str, forecast: &Forecast) -> Self {
        let figures = Figures::of(forecast);
        let before = std_today(forecast);
        let mut entries = Vec::new();
        for candidate in &outcome.worth {
            let Some(&after) = candidate.forecasts.get(forecast_name) else { continue };
            let cut = share(before - after, before).unwrap_or(0.0);
            entries.push(Entry {
                name: &candidate.name,
                result: Some(figures.std_with_unit(after)),
                merit: 100.0 * cut,
                merit_label: percent(cut),
            });
        }
        Self {
            title: html! {
                "For " (name(forecast_name))
                @if let Some((value, direction)) = figures.value() { ", expected to be " (direction) (value) (figures.unit()) }
                ", with a standard deviation of " (figures.plain(before)) (figures.unit()) " today"
            },
            merit_heading: "It cuts",
            colour_caption: "Cut in the standard deviation (%)",
            entries: best_first(entries),
        }
    }

    /// Makes a table of the best candidates, in which those that the design chose are highlighted.
    pub fn table(&self, outcome: &Outcome, most_rows: usize) -> Markup {
        let best_merit = self.entries.first().map_or(0.0, |best| best.merit);
        let mut headings = vec![Heading::left("Candidate"), Heading::left(self.merit_heading)];
        if self.entries.iter().any(|entry| entry.result.is_some()) {
            headings.push(Heading::right("With it"));
        }
        let rows = self.entries.iter().take(most_rows).map(|entry| row(outcome, entry, best_merit));
        table(&headings, rows)
    }
}

/// Sorts entries by falling merit, and drops those whose merit is not finite.
fn best_first(mut entries: Vec<Entry>) -> Vec<Entry> {
    entries.retain(|entry| entry.merit.is_finite());
    entries.sort_by(|a, b| b.merit.total_cmp(&a.merit));
    entries
}

fn row(outcome: &Outcome, entry: &Entry, best_merit: f64) -> Markup {
    let is_chosen = outcome.added.iter().any(|name| name == entry.name);
    html! {
        td {
            (name(entry.name))
            @if is_chosen { " " small { "chosen" } }
        }
        (bar_cell(entry.merit, best_merit, is_chosen, &entry.merit_label))
        @if let Some(result) = &entry.result { td.right { (result) } }
    }
}
