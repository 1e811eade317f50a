use std::path::Path;

use super::text::{Lines, MAX_LISTED, duration, list, number};
use crate::choices::Criterion;
use crate::record::{Record, Seconds};

pub fn summary(record: &Record, out: Option<&Path>) -> String {
    let mut lines = Lines::new(match (record.added.len(), record.search.is_some()) {
        (0, _) => "No new sensors.".into(),
        (count, true) => format!("Place {count} of {} candidates: {}", record.candidates, list(&record.added)),
        (_, false) => format!("Design: {}", list(&record.added)),
    });
    lines.add_list("Installed", &record.installed);
    record.cost.into_iter().for_each(|cost| lines.add("Cost", number(cost)));
    add_worst_case(&mut lines, record);
    add_trust(&mut lines, record);
    if let Some(optimality) = &record.optimality {
        lines.add(
            "Optimality",
            format!("{}. {}", if optimality.proven { "proven" } else { "not proven" }, optimality.statement),
        );
    }
    let Seconds { ensemble, search, proof, assessment } = record.seconds;
    let stages = [("samples", ensemble), ("search", search), ("proof", proof), ("assessment", assessment)];
    let mut times: Vec<_> = stages
        .iter()
        .filter(|stage| stage.1 > 0.0)
        .map(|&(stage, seconds)| format!("{stage} {}", duration(seconds)))
        .collect();
    times.extend((record.ensemble.cached > 0).then(|| format!("{} samples from the cache", record.ensemble.cached)));
    lines.add("Time", times.join(", "));
    match out {
        Some(out) => lines.add("Report", out.join(super::REPORT).display()),
        None => lines.add("Report", "none; add --out DIR for a map, result.json and a cache"),
    }
    lines.finish()
}

fn with_error(value: f64, error: Option<f64>) -> String {
    number(value)
        + &error
            .map_or(String::new(), |error| format!(" ± {}", number(format!("{error:.1e}").parse().unwrap_or(error))))
}

fn add_worst_case(lines: &mut Lines, record: &Record) {
    let worst = &record.worst_case;
    let unit = match record.criterion {
        _ if record.relative => "of the scenario's own best",
        Criterion::FixedMap => "nats of fixed-MAP information gain",
        Criterion::InformationGain => "nats of information gain",
        Criterion::Variance => "of the field's variance removed",
        Criterion::Forecast => "of the forecast variance removed",
    };
    lines.add("Worst case", format!("{} {unit}", with_error(worst.utility, worst.standard_error)));
    if record.utility_offset != 0.0 {
        let (offset, rest) = (number(record.utility_offset), number(worst.utility - record.utility_offset));
        lines.add("Worst case", format!("{rest} of that is the design's; {offset} is the same for every design"));
    }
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
    for (name, forecast) in record.forecasts.iter().take(MAX_LISTED) {
        lines.add(
            "Forecast",
            format!(
                "{name}: standard deviation {} before, {} after",
                number(forecast.prior_std),
                number(forecast.posterior_std)
            ),
        );
    }
    for scenario in &record.scenarios {
        let efficiency = scenario
            .efficiency
            .map_or(String::new(), |efficiency| format!(", {:.1}% of its own best", 100.0 * efficiency));
        lines.add("Scenario", format!("{}: {}{efficiency}", scenario.name, number(scenario.utility)));
    }
}

fn add_trust(lines: &mut Lines, record: &Record) {
    if let Some(fresh) = &record.fresh_samples {
        lines.add(
            "Fresh samples",
            format!(
                "{} on {} that the search never saw",
                with_error(fresh.utility, fresh.standard_error),
                fresh.samples
            ),
        );
    }
    if let Some(comparison) = &record.comparison {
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
    for sensor in record.sensors.iter().take(MAX_LISTED) {
        let substitute = sensor.substitute.as_ref().zip(sensor.substitute_worst_case);
        let remedy =
            substitute.map_or(String::new(), |(name, value)| format!("; {name} in its place gives {}", number(value)));
        lines.add("If one fails", format!("{} loses {}{remedy}", sensor.name, number(sensor.loss)));
    }
    for point in &record.budget_curve {
        lines.add("By budget", format!("{}: {}", point.budget, number(point.worst_case)));
    }
}
