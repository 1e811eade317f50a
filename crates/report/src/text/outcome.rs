use study::results::Seconds;
use study::text::{MAX_LISTED, duration, list, number};
use study::{Criterion, Outcome};

use super::Summary;
use crate::claims;

impl Summary {
    /// A design, what it is worth, and how far to trust that. The warnings are left to the caller.
    pub fn of(outcome: &Outcome) -> Self {
        let mut lines = Self::new(match (outcome.added.len(), outcome.search.is_some()) {
            (0, _) => "No new sensors.".into(),
            (count, true) => format!("Place {count} of {} candidates: {}", outcome.candidates, list(&outcome.added)),
            (_, false) => format!("Design: {}", list(&outcome.added)),
        });
        lines.add_list("Installed", &outcome.installed);
        if let Some(cost) = outcome.cost {
            lines.add("Cost", number(cost));
        }
        add_worst_case(&mut lines, outcome);
        add_conditions(&mut lines, outcome);
        add_parts(&mut lines, outcome);
        add_trust(&mut lines, outcome);
        add_optimality(&mut lines, outcome);
        add_true_gain(&mut lines, outcome);
        if let Some(better) = &outcome.better_design {
            lines.add("Better design", format!("{} gives {}", list(&better.design), number(better.worst_case)));
        }
        add_time(&mut lines, outcome);
        lines
    }
}

fn add_optimality(lines: &mut Summary, outcome: &Outcome) {
    if let Some(optimality) = &outcome.optimality {
        let verdict = match (optimality.proven, optimality.conditional) {
            (true, false) => "proven best",
            (true, true) => "proven on one condition",
            (false, _) => "not proven",
        };
        lines.add("Optimality", format!("{verdict}. {}", optimality.statement));
    }
    for (label, claim) in [("Gap", claims::gap(outcome)), ("Samples", claims::other_samples(outcome))] {
        if let Some(claim) = claim {
            lines.add(label, claim);
        }
    }
}

fn add_true_gain(lines: &mut Summary, outcome: &Outcome) {
    let Some(truth) = &outcome.true_gain else { return };
    let [lower, upper] = [truth.nominal.lower, truth.nominal.upper].map(number);
    lines.add("True gain", truth.statement.clone());
    lines.add("True gain", format!("The best design at mid-range noise has between {lower} and {upper}."));
}

fn add_time(lines: &mut Summary, outcome: &Outcome) {
    let Seconds { ensemble, search, proof, assessment, .. } = outcome.seconds;
    let stages = [("samples", ensemble), ("search", search), ("proof", proof), ("assessment", assessment)];
    let taken = stages.into_iter().filter(|&(_, seconds)| seconds > 0.0);
    let mut times: Vec<_> = taken.map(|(stage, seconds)| format!("{stage} {}", duration(seconds))).collect();
    times.extend((outcome.ensemble.cached > 0).then(|| format!("{} samples from the cache", outcome.ensemble.cached)));
    lines.add("Time", times.join(", "));
}

fn with_error(value: f64, error: Option<f64>) -> String {
    number(value)
        + &error
            .map_or(String::new(), |error| format!(" ± {}", number(format!("{error:.1e}").parse().unwrap_or(error))))
}

fn add_worst_case(lines: &mut Summary, outcome: &Outcome) {
    let worst = &outcome.worst_case;
    let unit = match outcome.criterion {
        _ if outcome.relative => "of the scenario's own best",
        Criterion::FixedMap => "nats of fixed-MAP information gain",
        Criterion::InformationGain => "nats of information gain",
        Criterion::Variance => "of the field's variance removed",
        Criterion::Forecast => "of the forecast variance removed",
        _ => "",
    };
    lines.add("Worst case", format!("{} {unit}", with_error(worst.utility, worst.standard_error)));
    if outcome.utility_offset != 0.0 {
        let (offset, rest) = (number(outcome.utility_offset), number(worst.utility - outcome.utility_offset));
        lines.add("Worst case", format!("{rest} of that is the design's; {offset} is the same for every design"));
    }
}

fn add_conditions(lines: &mut Summary, outcome: &Outcome) {
    let worst = &outcome.worst_case;
    let mut conditions: Vec<String> = worst.scenario.iter().map(|name| format!("scenario {name}")).collect();
    let (deviations, others): (Vec<_>, Vec<_>) =
        worst.parameters.iter().partition(|(name, _)| name.starts_with("std."));
    let alike = deviations.len() > 1 && deviations.iter().all(|(_, value)| *value == deviations[0].1);
    conditions.extend(alike.then(|| format!("every std = {}", number(*deviations[0].1))));
    conditions.extend(
        deviations
            .iter()
            .filter(|_| !alike)
            .chain(&others)
            .map(|(name, value)| format!("{name} = {}", number(**value))),
    );
    lines.add_list("Reached at", &conditions);
    match worst.lower_bound {
        _ if worst.parameters.is_empty() && worst.certified => {}
        _ if worst.certified => lines.add("Certified", "no noise within the ranges does worse"),
        Some(bound) => {
            let [low, high] = [bound, worst.utility].map(number);
            lines.add("Not certified", format!("the true worst case lies between {low} and {high}"));
        }
        None => lines.add("Not certified", "it is the lowest that local searches found"),
    }
}

fn add_parts(lines: &mut Summary, outcome: &Outcome) {
    for (name, forecast) in outcome.forecasts.iter().take(MAX_LISTED) {
        lines.add(
            "Forecast",
            format!(
                "{name}: standard deviation {} before, {} after",
                number(forecast.prior_std),
                number(forecast.posterior_std)
            ),
        );
    }
    for scenario in &outcome.scenarios {
        let efficiency = scenario
            .efficiency
            .map_or(String::new(), |efficiency| format!(", {:.1}% of its own best", 100.0 * efficiency));
        lines.add("Scenario", format!("{}: {}{efficiency}", scenario.name, number(scenario.utility)));
    }
}

fn add_trust(lines: &mut Summary, outcome: &Outcome) {
    if let Some(fresh) = &outcome.fresh_samples {
        lines.add(
            "Fresh samples",
            format!(
                "{} on {} that the search never saw",
                with_error(fresh.utility, fresh.standard_error),
                fresh.samples
            ),
        );
    }
    if let Some(comparison) = &outcome.comparison {
        let random = &comparison.random_worst_cases;
        lines
            .add("Other designs", format!("{} for the best at mid-range noise", number(comparison.nominal_worst_case)));
        lines.add(
            "Other designs",
            format!(
                "{} on average for {} random ones",
                number(random.iter().sum::<f64>() / random.len() as f64),
                random.len()
            ),
        );
    }
    for sensor in outcome.sensors.iter().take(MAX_LISTED) {
        let substitute = sensor.substitute.as_ref().zip(sensor.substitute_worst_case);
        let remedy =
            substitute.map_or(String::new(), |(name, value)| format!("; {name} in its place gives {}", number(value)));
        lines.add("If one fails", format!("{} loses {}{remedy}", sensor.name, number(sensor.loss)));
    }
    for point in &outcome.budget_curve {
        lines.add("By budget", format!("{}: {}", point.budget, number(point.worst_case)));
    }
}
