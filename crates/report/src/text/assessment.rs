//! The summary's lines that break a design's worth down by forecast, scenario, sensor and budget.

use study::Outcome;
use study::text::MAX_LISTED;

use super::Summary;
use super::digits::Digits;
use crate::claims;

/// The summary names this many of the candidates that are best when added alone.
const BEST_SINGLE_CANDIDATES: usize = 3;

pub fn add_installed_alone(lines: &mut Summary, outcome: &Outcome) {
    if outcome.installed.is_empty() {
        return;
    }
    let Some(installed_utility) = outcome.installed_utility else { return };
    let digits = Digits::of(outcome);
    let alone = digits.utility(installed_utility);
    let more = digits.utility(outcome.worst_case.utility - installed_utility);
    lines.add("Installed alone", format!("{alone}, so the new sensors add {more}"));
}

pub fn add_forecasts(lines: &mut Summary, outcome: &Outcome) {
    let digits = Digits::of(outcome);
    let has_installed = !outcome.installed.is_empty();
    for (name, forecast) in outcome.forecasts.iter().take(MAX_LISTED) {
        let prior = digits.std(forecast.prior_std);
        let before = if has_installed && let Some(installed) = forecast.installed_std {
            format!("{prior} with no data, {} with the installed sensors", digits.std(installed))
        } else {
            format!("{prior} before")
        };
        let posterior = digits.std(forecast.posterior_std);
        let held_out = match forecast.held_out_std {
            Some(error) => format!("; {} on held-out runs", digits.std(error)),
            None => String::new(),
        };
        lines.add("Forecast", format!("{name}: standard deviation {before}, {posterior} after{held_out}"));
    }
}

pub fn add_scenarios(lines: &mut Summary, outcome: &Outcome) {
    let digits = Digits::of(outcome);
    for scenario in &outcome.scenarios {
        let efficiency = match scenario.efficiency {
            Some(efficiency) => format!(", {:.1}% of its own best", 100.0 * efficiency),
            None => String::new(),
        };
        lines.add("Scenario", format!("{}: {}{efficiency}", scenario.name, digits.utility(scenario.utility)));
    }
}

pub fn add_best_single_candidates(lines: &mut Summary, outcome: &Outcome) {
    let digits = Digits::of(outcome);
    let mut ranked: Vec<_> = outcome.worth.iter().collect();
    ranked.sort_by(|a, b| b.utility.total_cmp(&a.utility));
    let mut best = Vec::new();
    for candidate in ranked.iter().take(BEST_SINGLE_CANDIDATES) {
        best.push(format!("{} gives {}", candidate.name, digits.utility(candidate.utility)));
    }
    lines.add_list("Added singly", &best);
}

pub fn add_sensor_failures(lines: &mut Summary, outcome: &Outcome) {
    let digits = Digits::of(outcome);
    for sensor in outcome.sensors.iter().take(MAX_LISTED) {
        let remedy = if let Some(name) = &sensor.substitute
            && let Some(utility) = sensor.substitute_worst_case
        {
            format!("; {name} in its place gives {}", digits.utility(utility))
        } else {
            String::new()
        };
        lines.add("If one fails", format!("{} loses {}{remedy}", sensor.name, digits.utility(sensor.loss)));
    }
}

pub fn add_budget_curve(lines: &mut Summary, outcome: &Outcome) {
    let digits = Digits::of(outcome);
    for step in claims::budget_curve(outcome) {
        lines.add("By budget", format!("{}: {}", step.budget, digits.utility(step.worst_case)));
    }
}
