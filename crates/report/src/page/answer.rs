//! The answer in plain words.

use maud::{Markup, html};

use super::chart::{bar, section, table};
use super::text::{count, name, names, number, percent, share, whole};
use super::unit::{Unit, gain, offset};
use crate::claims;
use study::Criterion;
use study::results::Outcome;

const MOST_LEADING_FORECASTS: usize = 3;

pub fn summary(outcome: &Outcome) -> Markup {
    let worst = &outcome.worst_case;
    let (status, grounds) = standing(outcome);
    html! {
        header #answer {
            p.kicker { "Sensor placement report" }
            h1 { (headline(outcome)) }
            p.lead {
                @if !outcome.added.is_empty() {
                    @if outcome.search.is_some() { "Of " (count(outcome.candidates, "candidate site")) ", choose " }
                    @else { "The design uses " }
                    (names(&outcome.added))
                    @if let Some(cost) = outcome.cost { ", at a total cost of " (number(cost)) } ". "
                }
                @if !outcome.installed.is_empty() { "Already installed: " (names(&outcome.installed)) "." }
                @if outcome.design.is_empty() { "With no sensor on, nothing is measured." }
            }
            .cards {
                .card {
                    h3 { "Worth in the worst case" }
                    p.figure { (Unit::of(outcome).with_error(worst.utility, worst.standard_error)) }
                    p {
                        (meaning(outcome))
                        @if worst.standard_error.is_some_and(f64::is_normal) {
                            " The ± is the standard error over " (count(outcome.samples, "sample")) "."
                        }
                        (certainty(outcome))
                        @if outcome.exact { " The model is linear, so the value is exact." }
                    }
                }
                .card { h3 { "Is it the best design?" } p.figure { (status) } p { (grounds) } }
            }
            @if offset(outcome) != 0.0 {
                p {
                    "Of that worth, " (Unit::Nats.amount(offset(outcome))) " is a constant that every design gets. "
                    "The choice of sensors accounts for " b { (Unit::Nats.amount(gain(outcome, worst.utility))) }
                    ", and the comparisons below leave the constant out."
                }
            }
            (installed_alone(outcome))
            @if let Some(scenario) = &worst.scenario {
                p { "The worst case comes in the scenario " (name(scenario)) "." }
            }
            @if outcome.forecasts.len() <= MOST_LEADING_FORECASTS {
                @for (forecast, std) in &outcome.forecasts {
                    p {
                        "In the worst case, the standard deviation of the forecast " (name(forecast)) " goes from "
                        b { (number(std.prior_std)) } " with no sensors"
                        @if let Some(installed) = std.installed_std.filter(|_| !outcome.installed.is_empty()) {
                            ", and " b { (number(installed)) } " with the installed ones,"
                        }
                        " to " b { (number(std.posterior_std)) } "."
                        @if let Some(error) = std.held_out_std { " On held-out runs its error is " b { (number(error)) } "." }
                    }
                }
            }
            @if !outcome.assumptions.is_empty() {
                .assumptions { h3 { "What was assumed" } ul { @for line in &outcome.assumptions { li { (line) } } } }
            }
            @if !outcome.warnings.is_empty() {
                .warnings { h3 { "Warnings" } ul { @for warning in &outcome.warnings { li { (warning) } } } }
            }
        }
    }
}

fn installed_alone(outcome: &Outcome) -> Markup {
    let Some(alone) = outcome.installed_utility.filter(|_| !outcome.installed.is_empty()) else { return html! {} };
    let unit = Unit::of(outcome);
    html! {
        p {
            "The installed sensors alone are worth " b { (unit.amount(alone)) } ", so the new ones add "
            b { (unit.amount(outcome.worst_case.utility - alone)) } "."
        }
    }
}

fn headline(outcome: &Outcome) -> String {
    let noun = if outcome.installed.is_empty() { "sensor" } else { "new sensor" };
    match (&outcome.search, outcome.added.len()) {
        (None, _) => format!("The worth of a design with {}", count(outcome.design.len(), "sensor")),
        (Some(_), 0) => format!("Place no {noun}s"),
        (Some(_), added) => format!("Place {}", count(added, noun)),
    }
}

fn meaning(outcome: &Outcome) -> &'static str {
    match outcome.criterion {
        _ if outcome.relative => "The least share, over the scenarios, of what a scenario's own best design achieves.",
        Criterion::InformationGain => {
            "The information that the readings are expected to give. \
             Each 0.69 nats is as good as halving the standard deviation of one independent unknown."
        }
        Criterion::FixedMap => {
            "The information in the readings, approximated at fixed best-fit fields. \
             Use it to rank designs: more is better."
        }
        Criterion::Variance => "The share of the unknown field's variance that the readings are expected to remove.",
        Criterion::Forecast => "The share of the forecasts' variance that the readings are expected to remove.",
        _ => "More is better.",
    }
}

/// How sure it is that nothing within the ranges is worse.
fn certainty(outcome: &Outcome) -> Markup {
    let worst = &outcome.worst_case;
    html! {
        @match worst.lower_bound {
            _ if worst.parameters.is_empty() => {}
            _ if worst.certified => " No noise within your ranges does worse: that is certified.",
            Some(bound) => { " It is the worst that was found; only " (Unit::of(outcome).amount(bound)) " is certified." }
            None => " It is the worst that local searches found, and is not certified.",
        }
    }
}

fn standing(outcome: &Outcome) -> (&'static str, Markup) {
    if let Some(better) = &outcome.better_design {
        let added: Vec<_> = better.design.iter().filter(|name| !outcome.installed.contains(name)).collect();
        let lead = Unit::of(outcome).amount(better.worst_case - outcome.worst_case.utility);
        return ("No", html! { "Choosing " (names(&added)) " gives " (lead) " more in the worst case." });
    }
    match (&outcome.optimality, &outcome.search) {
        (Some(proof), _) => {
            let grounds = html! {
                (proof.statement)
                @if let Some(covered) = share(proof.covered, proof.designs).filter(|_| !proof.proven) {
                    " The proof covered " (percent(covered)) " of " (whole(proof.designs))
                    " designs."
                }
                @if proof.improved { " The proof found a better design than the search had, and it is the one shown." }
            };
            let status = match (proof.proven, proof.conditional) {
                (true, false) => "Proven best",
                (true, true) => "Proven on one condition",
                (false, _) => "Not proven",
            };
            (status, grounds)
        }
        (None, Some(search)) => {
            let grounds = html! {
                "It is the best that the search found"
                @if !search.converged { ", and the search stopped before it converged" }
                @if let Some(gap) = claims::gap(outcome) { "; " (gap) }
                ". Run with " code { "--prove" } " to test it against every other design."
            };
            ("Not proven", grounds)
        }
        (None, None) => {
            ("Not searched", html! { "This design was given. " code { "roed run" } " looks for the best." })
        }
    }
}

/// The forecasts, where they are too many for the summary.
pub fn forecasts(outcome: &Outcome) -> Markup {
    if outcome.forecasts.len() <= MOST_LEADING_FORECASTS {
        return html! {};
    }
    let has_network = !outcome.installed.is_empty();
    let rows = outcome.forecasts.iter().map(|(forecast, std)| {
        let before = std.installed_std.unwrap_or(std.prior_std);
        let fall = share(before - std.posterior_std, before).unwrap_or(0.0);
        html! {
            td { (name(forecast)) }
            td.right { (number(std.prior_std)) }
            @if has_network { td.right { (number(before)) } }
            td.right { (number(std.posterior_std)) }
            @if outcome.runs.is_some() { td.right { @if let Some(error) = std.held_out_std { (number(error)) } } }
            (bar(fall, 1.0, true, &percent(fall)))
        }
    });
    let mut headings = vec!["Forecast", ">No sensors"];
    headings.extend(has_network.then_some(">Installed"));
    headings.push(">This design");
    headings.extend(outcome.runs.as_ref().map(|_| ">Held out"));
    headings.push("Cut by the new sensors");
    let body = html! {
        p { "Each forecast's standard deviation in its own units, in the worst case." }
        (table(&headings, rows))
    };
    section("forecasts", "What it does for the forecasts", body)
}
