//! The candidates in order of what each would add on its own.

use maud::{Markup, html};
use study::Outcome;

use crate::page::chart::table::{Heading, bar_cell, table};
use crate::page::text::{name, number, percent, share};
use crate::page::unit::Unit;

/// The candidates, ranked by one measure of merit.
pub struct Ranking<'a> {
    pub title: Markup,
    /// The heading of the column that holds each entry's `result`.
    result_heading: &'static str,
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
    /// The utility or the standard deviation once the candidate is added, as text.
    result: String,
    /// The improvement that the candidate brings, in the unit that the ranking's `colour_caption` names.
    pub merit: f64,
    /// The merit as text, with its unit.
    pub merit_label: String,
}

impl<'a> Ranking<'a> {
    /// Ranks the candidates by the utility that each adds to the installed sensors.
    pub fn by_utility(outcome: &'a Outcome) -> Self {
        let unit = Unit::of(outcome);
        let before = outcome.installed_utility.unwrap_or(outcome.utility_offset);
        let mut entries = Vec::new();
        for candidate in &outcome.worth {
            let added = candidate.utility - before;
            entries.push(Entry {
                name: &candidate.name,
                result: unit.amount(candidate.utility),
                merit: unit.plotted(added),
                merit_label: unit.amount(added),
            });
        }
        Self {
            title: html! { "For the criterion" },
            result_heading: "Worth with it",
            merit_heading: "It adds",
            colour_caption: unit.axis_title(),
            entries: best_first(entries),
        }
    }

    /// Ranks the candidates by the share that each cuts from a forecast's standard deviation, which is now `before`.
    pub fn by_forecast(outcome: &'a Outcome, forecast: &str, before: f64) -> Self {
        let mut entries = Vec::new();
        for candidate in &outcome.worth {
            let Some(&after) = candidate.forecasts.get(forecast) else { continue };
            let cut = share(before - after, before).unwrap_or(0.0);
            entries.push(Entry {
                name: &candidate.name,
                result: number(after),
                merit: 100.0 * cut,
                merit_label: percent(cut),
            });
        }
        Self {
            title: html! { "For " (name(forecast)) ", now " (number(before)) },
            result_heading: "Std with it",
            merit_heading: "It cuts",
            colour_caption: "Cut in the standard deviation (%)",
            entries: best_first(entries),
        }
    }

    /// Makes a table of the best candidates, in which those that the design chose are highlighted.
    pub fn table(&self, outcome: &Outcome, most_rows: usize) -> Markup {
        let best_merit = self.entries.first().map_or(0.0, |best| best.merit);
        let headings =
            [Heading::left("Candidate"), Heading::right(self.result_heading), Heading::left(self.merit_heading)];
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
        td.right { (entry.result) }
        (bar_cell(entry.merit, best_merit, is_chosen, &entry.merit_label))
    }
}
