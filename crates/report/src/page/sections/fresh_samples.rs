//! The section on what the design is worth on samples or runs that played no part in choosing it.

use maud::{Markup, html};
use study::Outcome;
use study::results::{FreshSamples, RunCounts, WorstCase};

use super::parts::section;
use crate::page::chart::table::{Heading, bar_cell, table};
use crate::page::text::count;
use crate::page::unit::{Unit, gain};

/// The design's worth on one set of samples or runs.
struct Score {
    label: &'static str,
    /// The number of samples or runs in the set.
    count: usize,
    /// The worst-case utility, without the offset.
    gain: f64,
    standard_error: Option<f64>,
}

impl Score {
    fn original(label: &'static str, count: usize, outcome: &Outcome) -> Self {
        let worst = &outcome.worst_case;
        Self { label, count, gain: gain(outcome, worst.utility), standard_error: worst.standard_error }
    }

    fn fresh(label: &'static str, fresh: &FreshSamples, outcome: &Outcome) -> Self {
        Self { label, count: fresh.samples, gain: gain(outcome, fresh.utility), standard_error: fresh.standard_error }
    }

    fn row(&self, unit: Unit, greatest_gain: f64, is_highlighted: bool) -> Markup {
        html! {
            td { (self.label) " (" (self.count) ")" }
            (bar_cell(self.gain, greatest_gain, is_highlighted, &unit.with_error(self.gain, self.standard_error)))
        }
    }
}

pub fn render(outcome: &Outcome) -> Markup {
    let Some(fresh) = &outcome.fresh_samples else { return html! {} };
    match &outcome.runs {
        Some(runs) => on_held_out_runs(outcome, runs, fresh),
        None => on_fresh_samples(outcome, fresh),
    }
}

fn on_held_out_runs(outcome: &Outcome, runs: &RunCounts, held_out: &FreshSamples) -> Markup {
    let fitted_score = Score::original("Fitted", runs.used, outcome);
    let held_out_score = Score::fresh("Held out", held_out, outcome);
    let body = html! {
        p {
            "Few runs flatter a design. So a tenth of the " (count(held_out.samples, "run"))
            " was set aside in turn, a "
            "design was chosen and fitted without those, and it was scored on them. Plan on the held-out value."
        }
        (score_table("Runs", &fitted_score, &held_out_score, Unit::of(outcome)))
    };
    section("fresh-samples", "Does it hold on other runs?", body)
}

fn on_fresh_samples(outcome: &Outcome, fresh: &FreshSamples) -> Markup {
    let original_score = Score::original("Original", outcome.samples, outcome);
    let fresh_score = Score::fresh("Fresh", fresh, outcome);
    let body = html! {
        p {
            "A design can suit one set of samples by luck, so this one was scored again on "
            (count(fresh.samples, "sample")) " that played no part in the choice. "
            (agreement(&outcome.worst_case, fresh))
        }
        (score_table("Samples", &original_score, &fresh_score, Unit::of(outcome)))
    };
    section("fresh-samples", "Does it hold on fresh samples?", body)
}

/// Says whether the original and the fresh utility agree within two standard errors of their difference.
fn agreement(original: &WorstCase, fresh: &FreshSamples) -> Markup {
    let Some((original_error, fresh_error)) = original.standard_error.zip(fresh.standard_error) else {
        return html! { "Without both standard errors, the difference cannot be judged." };
    };
    let change = fresh.utility - original.utility;
    let margin = 2.0 * original_error.hypot(fresh_error);
    if change.abs() <= margin {
        return html! { b { "The two agree" } " within two standard errors." };
    }
    let direction = if change < 0.0 { "lower" } else { "higher" };
    html! {
        b { "The fresh value is " (direction) }
        " by more than two standard errors. Plan on the fresh value, and run again with more samples."
    }
}

fn score_table(first_heading: &'static str, original: &Score, fresh: &Score, unit: Unit) -> Markup {
    let greatest_gain = original.gain.max(fresh.gain);
    let rows = [original.row(unit, greatest_gain, false), fresh.row(unit, greatest_gain, true)];
    table(&[Heading::left(first_heading), Heading::left("Worth in the worst case")], rows.into_iter())
}
