//! The summary of a design, in the order of the page. What does not fit a screen is left to that, and to the JSON.

use study::Outcome;
use study::text::duration;

use super::{Summary, worth};
use crate::checks::{self, Status};
use crate::words::{self, Figures, MOST_IN_LEAD, MOST_NAMES_IN_LEAD, Phrase};

const MOST_NAMES: usize = 8;
const MOST_FORECASTS: usize = 4;
const MOST_ASSUMPTIONS: usize = 3;

impl Summary {
    /// Summarises a design, what it is worth, and how far to trust that. The caller must show the warnings itself.
    pub fn of(outcome: &Outcome) -> Self {
        let lead = words::lead(outcome);
        let mut lines = match &outcome.title {
            Some(title) => Self::new(format!("{title}\n\n{lead}")),
            None => Self::new(lead),
        };
        for (label, names) in [("Add", &outcome.added), ("Switch off", &outcome.dropped)] {
            if names.len() > MOST_NAMES_IN_LEAD {
                lines.add_list(label, names);
            }
        }

        if !outcome.installed.is_empty() {
            lines.add("Installed", Phrase::default().names(&outcome.installed, MOST_NAMES));
        }
        add_forecasts(&mut lines, outcome);
        for note in words::directions(outcome).iter().chain(words::puzzles(outcome).first()) {
            lines.add("Note", note);
        }
        add_checks(&mut lines, outcome);
        add_assumptions(&mut lines, &outcome.assumptions);
        worth::add(&mut lines, outcome);
        add_time(&mut lines, outcome);
        lines
    }
}

/// Adds the forecasts whose figures the first sentence lacks.
fn add_forecasts(lines: &mut Summary, outcome: &Outcome) {
    let mut told = words::lead_forecasts(outcome);
    if told.len() > MOST_IN_LEAD {
        told.clear();
    }
    let others = outcome.forecasts.iter().filter(|(name, _)| told.iter().all(|(known, _)| known != name));
    let others: Vec<_> = others.collect();
    for (name, forecast) in others.iter().take(MOST_FORECASTS) {
        lines.add("Forecast", Figures::named(outcome, name, forecast).change(name).text(" afterwards"));
    }
    add_rest(lines, "Forecast", others.len(), MOST_FORECASTS);

    let held_out = outcome.forecasts.iter().take(MOST_FORECASTS).filter_map(|(name, forecast)| {
        Some(format!("{name} {}", Figures::of(forecast).std_with_unit(forecast.held_out_std?)))
    });
    lines.add_list("On other runs", &held_out.collect::<Vec<_>>());
}

fn add_checks(lines: &mut Summary, outcome: &Outcome) {
    for check in checks::all(outcome) {
        let has_news = check.status != Status::Held && check.status != Status::Other("certified");
        let finding = if has_news { &check.finding } else { "" };
        lines.add("Checks", format!("{}: {}. {finding}", check.subject, check.status.word()).trim_end());
    }
}

fn add_assumptions(lines: &mut Summary, assumptions: &[String]) {
    for assumption in assumptions.iter().take(MOST_ASSUMPTIONS) {
        lines.add("Assumed", assumption);
    }
    add_rest(lines, "Assumed", assumptions.len(), MOST_ASSUMPTIONS);
}

fn add_rest(lines: &mut Summary, label: &'static str, count: usize, shown: usize) {
    if count > shown {
        lines.add(label, format!("and {} more, which the report and --json give", count - shown));
    }
}

fn add_time(lines: &mut Summary, outcome: &Outcome) {
    let seconds = &outcome.seconds;
    let total = duration(seconds.ensemble + seconds.search + seconds.proof + seconds.assessment);
    match outcome.ensemble.cached {
        0 => lines.add("Time", total),
        cached => lines.add("Time", format!("{total}, with {cached} samples from the cache")),
    }
}
