//! What would puzzle a reader, and why it is so.

use study::results::Forecast;
use study::{Criterion, Outcome};

use super::{Figures, Phrase, parameter_name, std_today};

/// A difference below this share of a standard deviation puzzles nobody.
const SLIGHT: f64 = 0.02;

/// Gives at most one explanation for each forecast.
pub fn puzzles(outcome: &Outcome) -> Vec<Phrase> {
    if outcome.added.is_empty() {
        return Vec::new();
    }
    let forecasts = outcome.forecasts.iter();
    forecasts
        .filter_map(|(name, forecast)| outdone(outcome, name, forecast).or_else(|| unmoved(outcome, name, forecast)))
        .collect()
}

/// Explains why one candidate does more for a forecast than the whole design.
fn outdone(outcome: &Outcome, name: &str, forecast: &Forecast) -> Option<Phrase> {
    // A single candidate's figure is that after its own worst failure, which may be another.
    if !outcome.worst_case.failed.is_empty() {
        return None;
    }
    let singles = outcome.worth.iter().filter_map(|worth| Some((&worth.name, *worth.forecasts.get(name)?)));
    let (rival, std) = singles.min_by(|a, b| a.1.total_cmp(&b.1))?;
    if std > (1.0 - SLIGHT) * forecast.posterior_std {
        return None;
    }
    let figures = Figures::of(forecast);
    let phrase = Phrase::default().name(rival).text(" alone would bring ").name(name).text(" to ");
    let comparison = format!(", against {} with this design. ", figures.std(forecast.posterior_std));
    Some(phrase.figure(figures.std_with_unit(std)).text(comparison).text(reason(outcome, name)))
}

fn reason(outcome: &Outcome, forecast: &str) -> &'static str {
    if outcome.search.is_none() {
        "This design was given, and not chosen for that forecast."
    } else if outcome.targets.contains_key(forecast) {
        "The design is the cheapest that meets the targets, and does no more than that."
    } else if !outcome.targets.is_empty() {
        "The sensors were chosen for the forecasts that have a target, and not for this one."
    } else if outcome.criterion != Criterion::Forecast {
        "The sensors were not chosen for that forecast, but to learn about the whole site. To aim at it, set \
         criterion = \"forecast\"."
    } else if outcome.forecasts.len() > 1 {
        "The sensors were chosen for all the forecasts together, and not for this one alone."
    } else {
        "A limit on cost or spacing rules it out, or it does worse in another scenario."
    }
}

/// Explains a forecast that the new sensors leave as it was.
fn unmoved(outcome: &Outcome, name: &str, forecast: &Forecast) -> Option<Phrase> {
    if forecast.posterior_std < (1.0 - SLIGHT) * std_today(forecast) {
        return None;
    }
    let phrase = Phrase::of("The new sensors do little for ").name(name);
    let phrase = phrase.text(", since what they read hardly depends on what makes it uncertain.");
    let groups = forecast.if_known.iter();
    Some(match groups.min_by(|a, b| a.1.total_cmp(b.1)).filter(|(_, std)| **std < 0.9 * forecast.posterior_std) {
        Some((group, &std)) => {
            let better = Figures::of(forecast).std_with_unit(std);
            phrase
                .text(" Knowing ")
                .name(&parameter_name(outcome, group))
                .text(" exactly would bring it to ")
                .figure(better)
                .text(".")
        }
        None => phrase,
    })
}
