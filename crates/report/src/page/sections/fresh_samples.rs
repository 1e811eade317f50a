//! The section on what the design is worth on samples or runs that played no part in choosing it.

use maud::{Markup, html};
use study::Outcome;
use study::results::{FreshSamples, RunCounts};

use super::parts::{at_worst, section};
use crate::claims;
use crate::measure::Measure;
use crate::numbers::count;
use crate::page::chart::table::{Heading, bar_cell, table};

/// The design's worth on one set of samples or runs.
struct Score {
    label: &'static str,
    /// The number of samples or runs in the set.
    count: usize,
    utility: f64,
    standard_error: Option<f64>,
}

impl Score {
    fn original(label: &'static str, count: usize, outcome: &Outcome) -> Self {
        let worst = &outcome.worst_case;
        Self { label, count, utility: worst.utility, standard_error: worst.standard_error }
    }

    fn fresh(label: &'static str, fresh: &FreshSamples) -> Self {
        Self { label, count: fresh.samples, utility: fresh.utility, standard_error: fresh.standard_error }
    }

    fn row(&self, measure: Measure, greatest_gain: f64, is_highlighted: bool) -> Markup {
        let gain = measure.added(self.utility);
        let label = measure.unit.with_error(gain, self.standard_error.map(|error| measure.scaled(error)));
        html! {
            td { (self.label) " (" (self.count) ")" }
            (bar_cell(gain, greatest_gain, is_highlighted, &label))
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
    let held_out_score = Score::fresh("Held out", held_out);
    let body = html! {
        p {
            "Few runs flatter a design. So a tenth of the " (count(held_out.samples, "run"))
            " was set aside in turn, a "
            "design was chosen and fitted without those, and it was scored on them. Plan on the held-out value."
        }
        (score_table("Runs", &fitted_score, &held_out_score, outcome))
    };
    section("fresh-samples", "Does it hold on other runs?", body)
}

fn on_fresh_samples(outcome: &Outcome, fresh: &FreshSamples) -> Markup {
    let original_score = Score::original("Original", outcome.samples, outcome);
    let fresh_score = Score::fresh("Fresh", fresh);
    let body = html! {
        p {
            "A design can suit one set of samples by luck, so this one was scored again on "
            (count(fresh.samples, "sample")) " that played no part in the choice. "
            (agreement(outcome))
        }
        (score_table("Samples", &original_score, &fresh_score, outcome))
    };
    section("fresh-samples", "Does it hold on fresh samples?", body)
}

/// Says whether the original and the fresh utility agree within two standard errors of their difference.
fn agreement(outcome: &Outcome) -> Markup {
    let Some(change) = claims::change_on_fresh_samples(outcome) else {
        return html! { "Without both standard errors, the difference cannot be judged." };
    };
    if change == 0.0 {
        return html! { b { "The two agree" } " within two standard errors." };
    }
    let direction = if change < 0.0 { "lower" } else { "higher" };
    html! {
        b { "The fresh value is " (direction) }
        " by more than two standard errors. Plan on the fresh value, and run again with more samples."
    }
}

fn score_table(first_heading: &'static str, original: &Score, fresh: &Score, outcome: &Outcome) -> Markup {
    let measure = Measure::of(outcome);
    let greatest_gain = measure.added(original.utility.max(fresh.utility));
    let rows = [original.row(measure, greatest_gain, false), fresh.row(measure, greatest_gain, true)];
    let heading = format!("What the design adds{}", at_worst(outcome));
    table(&[Heading::left(first_heading), Heading::left(heading)], rows.into_iter())
}
