//! The summary of a design, with its lines in order.

use study::Outcome;
use study::text::{duration, list, number};

use super::{Summary, assessment, trust, worst_case};

impl Summary {
    /// Summarises a design, what it is worth, and how far to trust that. The caller must show the warnings itself.
    pub fn of(outcome: &Outcome) -> Self {
        let mut lines = Self::new(headline(outcome));
        lines.add_list("Installed", &outcome.installed);
        if let Some(cost) = outcome.cost {
            lines.add("Cost", number(cost));
        }
        worst_case::add_value(&mut lines, outcome);
        worst_case::add_conditions(&mut lines, outcome);
        worst_case::add_certificate(&mut lines, outcome);
        assessment::add_installed_alone(&mut lines, outcome);
        assessment::add_forecasts(&mut lines, outcome);
        assessment::add_scenarios(&mut lines, outcome);
        trust::add_sampling_check(&mut lines, outcome);
        trust::add_other_designs(&mut lines, outcome);
        assessment::add_best_single_candidates(&mut lines, outcome);
        assessment::add_sensor_failures(&mut lines, outcome);
        assessment::add_budget_curve(&mut lines, outcome);
        trust::add_optimality(&mut lines, outcome);
        trust::add_checks(&mut lines, outcome);
        trust::add_true_gain(&mut lines, outcome);
        trust::add_better_design(&mut lines, outcome);
        for assumption in &outcome.assumptions {
            lines.add("Assumed", assumption);
        }
        add_time(&mut lines, outcome);
        lines
    }
}

fn headline(outcome: &Outcome) -> String {
    let added = &outcome.added;
    if added.is_empty() {
        "No new sensors.".into()
    } else if outcome.search.is_some() {
        format!("Place {} of {} candidates: {}", added.len(), outcome.candidates, list(added))
    } else {
        format!("Design: {}", list(added))
    }
}

fn add_time(lines: &mut Summary, outcome: &Outcome) {
    let seconds = &outcome.seconds;
    let stages = [
        ("samples", seconds.ensemble),
        ("search", seconds.search),
        ("proof", seconds.proof),
        ("assessment", seconds.assessment),
    ];
    let mut parts = Vec::new();
    for (stage, time) in stages {
        if time > 0.0 {
            parts.push(format!("{stage} {}", duration(time)));
        }
    }
    if outcome.ensemble.cached > 0 {
        parts.push(format!("{} samples from the cache", outcome.ensemble.cached));
    }
    lines.add("Time", parts.join(", "));
}
