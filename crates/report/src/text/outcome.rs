use study::results::Seconds;
use study::text::{MAX_LISTED, duration, list, number};
use study::{Criterion, Outcome};

use super::Summary;
use super::digits::{Digits, with_error};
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
        add_sensors(&mut lines, outcome);
        add_optimality(&mut lines, outcome);
        add_true_gain(&mut lines, outcome);
        if let Some(better) = &outcome.better_design {
            lines.add("Better design", format!("{} gives {}", list(&better.design), number(better.worst_case)));
        }
        outcome.assumptions.iter().for_each(|assumption| lines.add("Assumed", assumption));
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
    let digits = Digits::of(outcome);
    let value = if outcome.runs.is_some() {
        digits.utility(worst.utility)
    } else {
        with_error(worst.utility, worst.standard_error)
    };
    lines.add("Worst case", format!("{value} {unit}"));
    if outcome.utility_offset != 0.0 {
        let (offset, rest) =
            (digits.utility(outcome.utility_offset), digits.utility(worst.utility - outcome.utility_offset));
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
    let (digits, has_network) = (Digits::of(outcome), !outcome.installed.is_empty());
    if let Some(alone) = outcome.installed_utility.filter(|_| has_network) {
        let [alone, more] = [alone, outcome.worst_case.utility - alone].map(|value| digits.utility(value));
        lines.add("Installed alone", format!("{alone}, so the new sensors add {more}"));
    }
    for (name, forecast) in outcome.forecasts.iter().take(MAX_LISTED) {
        let [prior, posterior] = [forecast.prior_std, forecast.posterior_std].map(|std| digits.std(std));
        let before = match forecast.installed_std.filter(|_| has_network) {
            Some(installed) => format!("{prior} with no data, {} with the installed sensors", digits.std(installed)),
            None => format!("{prior} before"),
        };
        let held_out =
            forecast.held_out_std.map_or(String::new(), |error| format!("; {} on held-out runs", digits.std(error)));
        lines.add("Forecast", format!("{name}: standard deviation {before}, {posterior} after{held_out}"));
    }
    for scenario in &outcome.scenarios {
        let efficiency = scenario
            .efficiency
            .map_or(String::new(), |efficiency| format!(", {:.1}% of its own best", 100.0 * efficiency));
        lines.add("Scenario", format!("{}: {}{efficiency}", scenario.name, digits.utility(scenario.utility)));
    }
}

fn add_trust(lines: &mut Summary, outcome: &Outcome) {
    let digits = Digits::of(outcome);
    if outcome.exact {
        lines.add("Exact", "the model is linear, so there is no sampling or linearisation error");
    }
    if let Some(fresh) = &outcome.fresh_samples {
        let (value, count) = (with_error(fresh.utility, fresh.standard_error), fresh.samples);
        match outcome.runs {
            Some(_) => {
                lines.add("Held-out runs", format!("{value} on {count}, each left out of both the choice and the fit"))
            }
            None => lines.add("Fresh samples", format!("{value} on {count} that the search never saw")),
        }
    }
    if let Some(comparison) = &outcome.comparison {
        let random = &comparison.random_worst_cases;
        let mean = digits.utility(random.iter().sum::<f64>() / random.len() as f64);
        lines.add(
            "Other designs",
            format!("{} for the best at mid-range noise", digits.utility(comparison.nominal_worst_case)),
        );
        lines.add("Other designs", format!("{mean} on average for {} random ones", random.len()));
    }
}

fn add_sensors(lines: &mut Summary, outcome: &Outcome) {
    const BEST_SINGLY: usize = 3;
    let digits = Digits::of(outcome);
    let mut ranked: Vec<_> = outcome.worth.iter().collect();
    ranked.sort_by(|a, b| b.utility.total_cmp(&a.utility));
    let best =
        ranked.iter().take(BEST_SINGLY).map(|worth| format!("{} gives {}", worth.name, digits.utility(worth.utility)));
    lines.add_list("Added singly", &best.collect::<Vec<_>>());
    for sensor in outcome.sensors.iter().take(MAX_LISTED) {
        let substitute = sensor.substitute.as_ref().zip(sensor.substitute_worst_case);
        let remedy = substitute
            .map_or(String::new(), |(name, value)| format!("; {name} in its place gives {}", digits.utility(value)));
        lines.add("If one fails", format!("{} loses {}{remedy}", sensor.name, digits.utility(sensor.loss)));
    }
    for (budget, worst_case, _) in claims::budget_curve(outcome) {
        lines.add("By budget", format!("{budget}: {}", digits.utility(worst_case)));
    }
}
