//! The head of the page, which gives the answer in plain words.

use maud::{Markup, html};
use study::{Criterion, Outcome};

use super::{checks, forecasts, verdict};
use crate::claims;
use crate::page::text::{count, name, names, number};
use crate::page::unit::{Unit, gain, offset};

pub fn render(outcome: &Outcome) -> Markup {
    html! {
        header #answer {
            p.kicker { "Sensor placement report" }
            h1 { (headline(outcome)) }
            (design_in_words(outcome))
            .cards {
                (worth_card(outcome))
                (verdict::card(outcome))
            }
            (offset_note(outcome))
            (installed_alone(outcome))
            @if let Some(scenario) = &outcome.worst_case.scenario {
                p { "The worst case comes in the scenario " (name(scenario)) "." }
            }
            (forecasts::in_words(outcome))
            (checks::render(outcome))
            @if !outcome.assumptions.is_empty() {
                .assumptions { (titled_list("What was assumed", &outcome.assumptions)) }
            }
            @if !outcome.warnings.is_empty() {
                .warnings { (titled_list("Warnings", &outcome.warnings)) }
            }
        }
    }
}

fn headline(outcome: &Outcome) -> String {
    let noun = if outcome.installed.is_empty() { "sensor" } else { "new sensor" };
    if outcome.search.is_none() {
        format!("The worth of a design with {}", count(outcome.design.len(), "sensor"))
    } else if outcome.added.is_empty() {
        format!("Place no {noun}s")
    } else {
        format!("Place {}", count(outcome.added.len(), noun))
    }
}

fn design_in_words(outcome: &Outcome) -> Markup {
    html! {
        p.lead {
            @if !outcome.added.is_empty() {
                @if outcome.search.is_some() {
                    "Of " (count(outcome.candidates, "candidate site")) ", choose "
                } @else {
                    "The design uses "
                }
                (names(&outcome.added))
                @if let Some(cost) = outcome.cost { ", at a total cost of " (number(cost)) }
                ". "
            }
            @if !outcome.installed.is_empty() { "Already installed: " (names(&outcome.installed)) "." }
            @if outcome.design.is_empty() { "With no sensor on, nothing is measured." }
        }
    }
}

fn worth_card(outcome: &Outcome) -> Markup {
    let worst = &outcome.worst_case;
    html! {
        .card {
            h3 { "Worth in the worst case" }
            p.figure { (Unit::of(outcome).with_error(worst.utility, worst.standard_error)) }
            p {
                (meaning_of_worth(outcome))
                @if let Some(caveat) = claims::caveat_on_value(outcome) { " It is " (caveat) "." }
                @if crate::checks::is_from_runs(outcome) {
                    " The ± is its standard error."
                } @else if worst.standard_error.is_some_and(f64::is_normal) {
                    " The ± is the standard error over " (count(outcome.samples, "sample")) "."
                }
                (certificate(outcome))
                @if outcome.exact { " The model is linear, so the value is exact." }
            }
        }
    }
}

fn meaning_of_worth(outcome: &Outcome) -> &'static str {
    if outcome.relative {
        return "The least share, over the scenarios, of what a scenario's own best design achieves.";
    }
    match outcome.criterion {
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

/// Says how sure it is that no noise within the ranges does worse, if any of the noise is uncertain.
fn certificate(outcome: &Outcome) -> Markup {
    let worst = &outcome.worst_case;
    if worst.parameters.is_empty() {
        return html! {};
    }
    html! {
        @if worst.certified {
            " No noise within your ranges does worse: that is certified."
        } @else if let Some(bound) = worst.lower_bound {
            " It is the worst that was found; only " (Unit::of(outcome).amount(bound)) " is certified."
        } @else {
            " It is the worst that local searches found, and is not certified."
        }
    }
}

/// Says how much of the worth is a constant that every design gets, if any is.
fn offset_note(outcome: &Outcome) -> Markup {
    if offset(outcome) == 0.0 {
        return html! {};
    }
    let constant = Unit::Nats.amount(offset(outcome));
    let rest = Unit::Nats.amount(gain(outcome, outcome.worst_case.utility));
    html! {
        p {
            "Of that worth, " (constant) " is a constant that every design gets. "
            "The choice of sensors accounts for " b { (rest) }
            ", and the comparisons below leave the constant out."
        }
    }
}

fn installed_alone(outcome: &Outcome) -> Markup {
    if outcome.installed.is_empty() {
        return html! {};
    }
    let Some(alone) = outcome.installed_utility else { return html! {} };
    let unit = Unit::of(outcome);
    html! {
        p {
            "The installed sensors alone are worth " b { (unit.amount(alone)) } ", so the new ones add "
            b { (unit.amount(outcome.worst_case.utility - alone)) } "."
        }
    }
}

fn titled_list(title: &str, items: &[String]) -> Markup {
    html! {
        h3 { (title) }
        ul {
            @for item in items { li { (item) } }
        }
    }
}
