//! The conditions under which a result's figures hold.

use study::text::number;
use study::{Criterion, Outcome};

use super::Phrase;
use crate::numbers::count;

const MOST_FAILURES_NAMED: usize = 4;

/// Returns whether the problem leaves anything open over which there can be a worst case.
pub fn is_uncertain(outcome: &Outcome) -> bool {
    !outcome.worst_case.parameters.is_empty() || outcome.scenarios.len() > 1 || outcome.intact_utility.is_some()
}

/// The keys and worst values of the ranges in the model and the prior.
fn model_ranges(outcome: &Outcome) -> impl Iterator<Item = (&String, &f64)> {
    let is_in_model = |key: &str| key.starts_with("model.") || key.starts_with("prior.");
    outcome.worst_case.parameters.iter().filter(move |(key, _)| is_in_model(key))
}

fn has_several_models(outcome: &Outcome) -> bool {
    outcome.scenarios.len() > 1 || model_ranges(outcome).next().is_some()
}

/// Returns whether the forecasts' figures are their own worst. Otherwise they are taken where the whole design does worst,
/// and one forecast may do worse elsewhere.
fn are_figures_bounds(outcome: &Outcome) -> bool {
    let is_sole_aim = outcome.criterion == Criterion::Forecast && outcome.forecasts.len() == 1;
    let has_one_world = !has_several_models(outcome);
    !outcome.targets.is_empty() || (has_one_world && (is_sole_aim || outcome.forecasts.is_empty()))
}

/// The end of the first sentence.
pub fn proviso(outcome: &Outcome) -> Phrase {
    let failed = &outcome.worst_case.failed;
    if !is_uncertain(outcome) {
        return Phrase::default();
    }
    let is_noise_alone = failed.is_empty() && !has_several_models(outcome);
    if is_noise_alone || are_figures_bounds(outcome) {
        return Phrase::of(match failed.len() {
            0 => ", in the worst case".into(),
            1 => ", even if any one sensor fails".into(),
            failures => format!(", even if any {} fail", count(failures, "sensor")),
        });
    }
    let phrase = Phrase::of(", under the conditions in which the network tells least");
    if failed.is_empty() {
        return phrase;
    }
    phrase.text(", which include the failure of ").names(failed, MOST_FAILURES_NAMED)
}

/// Names the model that the figures are for, if there are several and the figures are not the worst of all.
pub fn assumed_model(outcome: &Outcome) -> Option<Phrase> {
    if !has_several_models(outcome) || are_figures_bounds(outcome) {
        return None;
    }
    let scenario = outcome.worst_case.scenario.iter().map(|name| format!("the scenario {name}"));
    let values = model_ranges(outcome).map(|(key, &value)| format!("{key} = {}", number(value)));
    let conditions: Vec<String> = scenario.chain(values).collect();
    let phrase = Phrase::of("The figures are for ").names(&conditions, conditions.len());
    Some(phrase.text(". Under other conditions the sensors tell more, but the uncertainty itself may be greater."))
}
