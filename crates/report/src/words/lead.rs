//! The title, and the one sentence that says what to do, what it costs and what it buys.

use std::f64::consts::LN_2;

use study::results::{Fields, Forecast};
use study::{Criterion, Outcome};

use super::{Figures, Phrase, field_name, proviso};
use crate::measure::Measure;
use crate::numbers::{count, number, percent};

/// The sentence gives the figures of up to this many forecasts.
pub const MOST_IN_LEAD: usize = 2;
pub const MOST_NAMES_IN_LEAD: usize = 12;

pub fn title(outcome: &Outcome) -> &str {
    match &outcome.title {
        Some(title) => title,
        None if !outcome.dropped.is_empty() => "Which sensors to switch off",
        None if outcome.search.is_none() => "What these sensors are worth",
        None => "Where to put the sensors",
    }
}

pub fn lead(outcome: &Outcome) -> Phrase {
    if outcome.design.is_empty() && outcome.dropped.is_empty() {
        return Phrase::of("With no sensor on, nothing is measured.");
    }
    action(outcome).text(": ").then(benefit(outcome)).then(proviso(outcome)).text(".")
}

fn action(outcome: &Outcome) -> Phrase {
    let added = &outcome.added;
    if !outcome.dropped.is_empty() {
        return Phrase::of("Switch off ").names(&outcome.dropped, MOST_NAMES_IN_LEAD);
    }
    if added.is_empty() {
        return Phrase::of("Add no sensor");
    }
    let phrase = if outcome.search.is_some() { Phrase::of("Add ") } else { Phrase::of("Suppose that you add ") };
    let phrase = phrase.names(added, MOST_NAMES_IN_LEAD);
    match outcome.cost {
        Some(cost) => phrase.text(", at a cost of ").figure(cost_in_full(cost)),
        None => phrase,
    }
}

/// Writes a cost in full, since it is a sum of the user's own numbers.
pub fn cost_in_full(cost: f64) -> String {
    if (1e-3..1e4).contains(&cost) {
        study::text::grouped(&study::text::number(cost))
    } else {
        study::text::count(cost)
    }
}

/// The words for the network after the change.
fn afterwards(outcome: &Outcome) -> String {
    match (outcome.dropped.len(), outcome.added.len()) {
        (0, 0) => " with no more".into(),
        (0, 1) => " with this sensor".into(),
        (0, added) => format!(" with these {}", count(added, "sensor")),
        (1, _) => " without it".into(),
        _ => " without them".into(),
    }
}

/// The forecasts that the sentence is about: those with a target, or else all.
pub fn lead_forecasts(outcome: &Outcome) -> Vec<(&String, &Forecast)> {
    let has_target = |name: &String| outcome.targets.is_empty() || outcome.targets.contains_key(name);
    outcome.forecasts.iter().filter(|(name, _)| has_target(name)).collect()
}

/// Says which way each forecast of a flow goes, since its figure has no sign.
pub fn directions(outcome: &Outcome) -> Vec<Phrase> {
    let mut sentences = Vec::new();
    for (is_outward, way) in [(true, "leaves"), (false, "enters")] {
        let goes_that_way = |forecast: &Forecast| forecast.value.is_some_and(|value| (value < 0.0) == is_outward);
        let flows = outcome.forecasts.iter().filter(|(_, forecast)| forecast.is_inflow && goes_that_way(forecast));
        let names: Vec<&String> = flows.map(|(name, _)| name).collect();
        if !names.is_empty() {
            let start = Phrase::of("The flow given for ").names(&names, MOST_NAMES_IN_LEAD);
            sentences.push(start.text(format!(" {way} the modelled area.")));
        }
    }
    sentences
}

fn benefit(outcome: &Outcome) -> Phrase {
    let forecasts = lead_forecasts(outcome);
    if forecasts.is_empty() {
        return without_forecasts(outcome);
    }
    if forecasts.len() > MOST_IN_LEAD {
        return for_many(outcome, &forecasts);
    }
    let mut phrase = Phrase::default();
    for (index, (name, forecast)) in forecasts.into_iter().enumerate() {
        let figures = Figures::named(outcome, name, forecast);
        phrase = phrase.text(if index > 0 { "; " } else { "" }).then(figures.change(name));
        phrase = phrase.text(if index > 0 { " then".into() } else { afterwards(outcome) });
        if let Some(target) = outcome.targets.get(name) {
            phrase = phrase.text(format!(" (the target is ± {})", study::text::number(target.target_std)));
        }
    }
    phrase
}

fn for_many(outcome: &Outcome, forecasts: &[(&String, &Forecast)]) -> Phrase {
    let mut cuts: Vec<f64> =
        forecasts.iter().map(|(name, forecast)| Figures::named(outcome, name, forecast).cut()).collect();
    cuts.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
    let direction = if cuts.iter().sum::<f64>() < 0.0 { "rises" } else { "falls" };
    let start = format!("the uncertainty of the {} {direction} by between ", count(cuts.len(), "forecast"));
    Phrase::of(start).figure(percent(cuts[0].abs())).text(" and ").figure(percent(cuts[cuts.len() - 1].abs()))
}

fn without_forecasts(outcome: &Outcome) -> Phrase {
    let added = Measure::of(outcome).added(outcome.worst_case.utility);
    if outcome.relative {
        let share = percent(outcome.worst_case.utility);
        return Phrase::of("the network achieves ")
            .figure(share)
            .text(" of what one made for the true conditions would");
    }
    if outcome.criterion == Criterion::Variance {
        let cut = 1.0 - (1.0 - added).max(0.0).sqrt();
        let direction = if cut < 0.0 { "rises" } else { "falls" };
        return Phrase::of(format!("the uncertainty of the unknowns {direction} by ")).figure(percent(cut.abs()));
    }
    let fields = outcome.fields.as_ref().filter(|_| outcome.installed.is_empty());
    if let Some(phrase) = fields.and_then(|fields| of_field(outcome, fields)) {
        return phrase;
    }
    if outcome.criterion == Criterion::FixedMap {
        let verb = if added < 0.0 { "loses " } else { "gains " };
        let phrase = Phrase::of(format!("the network {verb}")).figure(number(added.abs()));
        return phrase.text(" on a score of information that serves to rank designs");
    }
    let start = if added < 0.0 { "that loses as much as doubling" } else { "that tells as much as halving" };
    Phrase::of(format!("{start} the uncertainty of ")).figure(number(added.abs() / LN_2)).text(" independent unknowns")
}

/// Says how well a built-in model's field is known, on average over its vertices.
fn of_field(outcome: &Outcome, fields: &Fields) -> Option<Phrase> {
    let field = field_name(outcome)?;
    let is_logarithm = outcome.problem["model"]["kind"] != "transport";
    let [before, after] = [&fields.prior_std, &fields.posterior_std].map(|deviations| {
        let typical = (deviations.iter().map(|std| std * std).sum::<f64>() / deviations.len() as f64).sqrt();
        if is_logarithm { number(typical.exp()) } else { format!("± {}", number(typical)) }
    });
    let factor = if is_logarithm { "within a factor of " } else { "" };
    let start = format!("the {field} at a typical place is known to {factor}");
    Some(Phrase::of(start).figure(before).text(" today, and ").figure(after).text(afterwards(outcome)))
}
