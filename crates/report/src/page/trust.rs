//! How far to trust the design: against other designs, other samples and other scenarios.

use std::collections::BTreeSet;

use maud::{Markup, html};

use super::axis::Axis;
use super::chart::{bar, section, table};
use super::text::{count, name, names, percent, share};
use super::unit::{Unit, gain, offset};
use crate::claims;
use study::results::{Comparison, Outcome};
use study::text::number;

/// Other designs' worst cases need not be certified, so closer values than this are a tie.
const TIE: f64 = 1e-5;

pub fn comparison(outcome: &Outcome) -> Markup {
    let Some(comparison) = &outcome.comparison else { return html! {} };
    let own = gain(outcome, outcome.worst_case.utility);
    let mut random: Vec<f64> = comparison.random_worst_cases.iter().map(|&value| gain(outcome, value)).collect();
    random.sort_by(f64::total_cmp);
    let median = (!random.is_empty()).then(|| 0.5 * (random[(random.len() - 1) / 2] + random[random.len() / 2]));

    let this = if outcome.search.is_some() { "This design (robust)" } else { "This design" };
    let mut rows = vec![(this, own), ("Nominal design", gain(outcome, comparison.nominal_worst_case))];
    match (&random[..], median) {
        (&[only], _) => rows.push(("Random design", only)),
        (&[worst, .., best], Some(median)) => {
            rows.extend([("Best random", best), ("Median random", median), ("Worst random", worst)]);
        }
        _ => {}
    }
    let full = Axis::around(rows.iter().map(|row| row.1)).high;
    let rows = rows.iter().enumerate().map(|(index, &(label, value))| {
        html! { td { (label) } (bar(value, full, index == 0, &Unit::of(outcome).amount(value))) }
    });
    let body = html! {
        p {
            "The nominal design is the one that is best if the noise is in the middle of its ranges. "
            (against_nominal(outcome, comparison))
        }
        @if let Some(median) = median {
            p {
                "This design is worth " (relative_to(own, median)) " the median of "
                (count(random.len(), "random design")) "."
            }
        }
        (table(&["Design", "Worth in its own worst case"], rows))
    };
    section("comparison", "Robust against nominal and random designs", body)
}

fn tied(a: f64, b: f64) -> bool {
    (a - b).abs() <= TIE * a.abs().max(b.abs())
}

fn relative_to(value: f64, other: f64) -> String {
    let direction = if value > other { "more" } else { "less" };
    match share((value - other).abs(), other) {
        _ if tied(value, other) => "the same as".into(),
        Some(difference) => format!("{} {direction} than", percent(difference)),
        None => format!("{direction} than"),
    }
}

fn against_nominal(outcome: &Outcome, comparison: &Comparison) -> Markup {
    let installed: BTreeSet<_> = outcome.installed.iter().collect();
    let nominal_added: Vec<_> = comparison.nominal_design.iter().filter(|name| !installed.contains(name)).collect();
    if BTreeSet::from_iter(&outcome.added) == nominal_added.iter().copied().collect() {
        return html! {
            b { "Here it is the same design" } ", so planning for the worst case gained nothing and cost nothing."
        };
    }
    let (own, nominal) = (gain(outcome, outcome.worst_case.utility), gain(outcome, comparison.nominal_worst_case));
    html! {
        "It chooses " (names(&nominal_added)) ". In the worst case this design is worth "
        b { (relative_to(own, nominal)) } " the nominal one."
        @if !tied(own, nominal) && outcome.worst_case.standard_error.is_some_and(|error| (own - nominal).abs() < error) {
            " That is less than the standard error of the worth, so other samples might reverse the order."
        }
    }
}

pub fn fresh_samples(outcome: &Outcome) -> Markup {
    let Some(fresh) = &outcome.fresh_samples else { return html! {} };
    let (worst, unit) = (&outcome.worst_case, Unit::of(outcome));
    let labels = if outcome.runs.is_some() { ["Fitted", "Held out"] } else { ["Original", "Fresh"] };
    let rows = [
        (
            labels[0],
            outcome.runs.as_ref().map_or(outcome.samples, |runs| runs.used),
            gain(outcome, worst.utility),
            worst.standard_error,
        ),
        (labels[1], fresh.samples, gain(outcome, fresh.utility), fresh.standard_error),
    ];
    let full = rows[0].2.max(rows[1].2);
    let rows = rows.iter().map(|&(label, samples, value, error)| {
        html! { td { (label) " (" (samples) ")" } (bar(value, full, label == labels[1], &unit.with_error(value, error))) }
    });
    if outcome.runs.is_some() {
        let body = html! {
            p {
                "Few runs flatter a design. So a tenth of the " (count(fresh.samples, "run")) " was set aside in turn, a "
                "design was chosen and fitted without those, and it was scored on them. Plan on the held-out value."
            }
            (table(&["Runs", "Worth in the worst case"], rows))
        };
        return section("fresh-samples", "Does it hold on other runs?", body);
    }
    let change = fresh.utility - worst.utility;
    let body = html! {
        p {
            "A design can suit one set of samples by luck, so this one was scored again on "
            (count(fresh.samples, "sample")) " that played no part in the choice. "
            @match worst.standard_error.zip(fresh.standard_error).map(|(a, b)| 2.0 * a.hypot(b)) {
                None => "Without both standard errors, the difference cannot be judged.",
                Some(margin) if change.abs() <= margin => { b { "The two agree" } " within two standard errors." }
                Some(_) => {
                    b { "The fresh value is " @if change < 0.0 { "lower" } @else { "higher" } }
                    " by more than two standard errors. Plan on the fresh value, and run again with more samples."
                }
            }
        }
        (table(&["Samples", "Worth in the worst case"], rows))
    };
    section("fresh-samples", "Does it hold on fresh samples?", body)
}

pub fn closeness(outcome: &Outcome) -> Markup {
    let (gap, other_samples) = (claims::gap(outcome), claims::other_samples(outcome));
    if gap.is_none() && other_samples.is_none() && outcome.true_gain.is_none() {
        return html! {};
    }
    let body = html! {
        @if let Some(gap) = gap { p { b { "Other designs: " } (gap) "." } }
        @if let Some(other_samples) = other_samples { p { b { "Other samples: " } (other_samples) "." } }
        @if let Some(truth) = &outcome.true_gain {
            p {
                b { "The true gain. " } (truth.statement) " The nominal design's lies between "
                (number(truth.nominal.lower)) " and " (number(truth.nominal.upper)) "."
            }
        }
    };
    section("closeness", "How close to the best?", body)
}

pub fn scenarios(outcome: &Outcome) -> Markup {
    if outcome.scenarios.is_empty() {
        return html! {};
    }
    let unit = Unit::of_criterion(outcome.criterion);
    let full = Axis::around(outcome.scenarios.iter().map(|scenario| scenario.utility)).high;
    let rows = outcome.scenarios.iter().map(|scenario| {
        let decides = outcome.worst_case.scenario.as_ref() == Some(&scenario.name);
        html! {
            td { (name(&scenario.name)) @if decides { " (worst)" } }
            @if outcome.relative {
                td.right { (unit.amount(scenario.utility)) }
                td.right { @if let Some(best) = scenario.best_utility { (unit.amount(best)) } }
                @match scenario.efficiency {
                    Some(share) => (bar(share, 1.0, decides, &percent(share))),
                    None => td {},
                }
            } @else {
                (bar(scenario.utility, full, decides, &unit.amount(scenario.utility)))
            }
        }
    });
    let relative = ["Scenario", ">This design", ">Its own best", "Efficiency"];
    let body = html! {
        p {
            "The design's worth in each scenario, with the noise at its worst for that scenario"
            @if offset(outcome) != 0.0 { " and the constant included" } "."
        }
        (table(if outcome.relative { &relative } else { &["Scenario", "Worth"] }, rows))
    };
    section("scenarios", "Scenarios", body)
}
