//! The section on the design's worth by its criterion, and on the grounds for each check.

use maud::{Markup, html};
use study::results::Optimality;
use study::{Criterion, Outcome};

use super::parts::{at_worst, section};
use crate::checks::capitalized;
use crate::claims;
use crate::measure::{Measure, Unit, offset};
use crate::numbers::{count, number, percent, share, whole_number};
use crate::page::text::name;
use crate::words::is_uncertain;

pub fn render(outcome: &Outcome) -> Markup {
    let body = html! {
        p { (added(outcome)) (whole(outcome)) }
        dl {
            @if is_uncertain(outcome) { dt { "Worst case" } dd { (worst_case(outcome)) } }
            @if let Some(proof) = &outcome.optimality { dt { "Proof" } dd { (proof_in_words(outcome, proof)) } }
            @if let Some(gap) = claims::gap(outcome) { dt { "Other designs" } dd { (capitalized(&gap)) "." } }
            @if let Some(gain) = claims::other_samples(outcome) { dt { "Other samples" } dd { (capitalized(&gain)) "." } }
            dt { "Linearisation" } dd { (outcome.linearization.statement) }
            @if let Some(true_gain) = &outcome.true_gain {
                @let (lower, upper) = true_gain.nominal.with_error();
                dt { "True gain" }
                dd { (true_gain.statement) " The nominal design's lies between " (number(lower)) " and " (number(upper)) "." }
            }
        }
    };
    section("value", "The design's worth", body)
}

/// Says what the design changes, counted from today.
fn added(outcome: &Outcome) -> Markup {
    let worst = &outcome.worst_case;
    let measure = Measure::of(outcome);
    let change = measure.added(worst.utility);
    let error = worst.standard_error.map(|error| measure.scaled(error));
    let amount = html! { b { (measure.unit.with_error(change.abs(), error)) } };
    let is_loss = !outcome.dropped.is_empty();
    html! {
        @match (measure.unit, is_loss) {
            (Unit::Efficiency, _) => {
                "The design achieves " b { (Unit::Efficiency.with_error(worst.utility, worst.standard_error)) }
                " of what a scenario's own best design does"
            }
            (Unit::Nats, false) => { "The new sensors add " (amount) " of information" }
            (Unit::Nats, true) => { "Switching off loses " (amount) " of information" }
            (Unit::VarianceRemoved, false) => { "The new sensors remove " (amount) " of " (variance_name(outcome)) }
            (Unit::VarianceRemoved, true) => { "Switching off adds " (amount) " to " (variance_name(outcome)) }
        }
        (at_worst(outcome)) "."
        @if let Some(caveat) = claims::caveat_on_value(outcome) { " That is " (caveat) "." }
        @if worst.standard_error.is_some_and(f64::is_normal) {
            " This ± is the standard error"
            @if !claims::is_from_runs(outcome) { " over " (count(outcome.samples, "sample")) }
            "."
        }
        @if outcome.exact { " The model is linear, so the value is exact." }
    }
}

fn variance_name(outcome: &Outcome) -> &'static str {
    if outcome.criterion == Criterion::Forecast {
        "the forecasts' variance today"
    } else {
        "the field's variance today"
    }
}

/// Relates that to the utility in `result.json`, which counts from no sensor at all.
fn whole(outcome: &Outcome) -> Markup {
    let unit = Unit::of(outcome);
    let utility = unit.amount(outcome.worst_case.utility);
    html! {
        @if let Some(alone) = outcome.installed_utility.filter(|_| !outcome.installed.is_empty()) {
            " Counted from no sensor at all, the design is worth " (utility) ", and today's sensors " (unit.amount(alone)) "."
        } @else if offset(outcome) != 0.0 {
            " With a constant that every design gets, it is worth " (utility) "."
        }
        @if let Some(intact) = outcome.intact_utility { " If no sensor fails, it is worth " (unit.amount(intact)) "." }
    }
}

fn worst_case(outcome: &Outcome) -> Markup {
    let worst = &outcome.worst_case;
    html! {
        @if let Some(scenario) = &worst.scenario { "It comes in the scenario " (name(scenario)) ". " }
        @if worst.certified {
            "Nothing within your ranges does worse: that is certified."
        } @else if let Some(bound) = worst.lower_bound {
            "It is the worst that was found; only " (Unit::of(outcome).amount(bound)) " is certified."
        } @else {
            "It is the worst that searches found, and is not certified."
        }
    }
}

fn proof_in_words(outcome: &Outcome, proof: &Optimality) -> Markup {
    html! {
        (capitalized(claims::verdict(outcome, proof))) ". "
        @if proof.proven && !is_uncertain(outcome) {
            "All " (whole_number(proof.designs)) " rival designs were covered."
        } @else {
            (proof.statement)
        }
        @if let Some(covered) = share(proof.covered, proof.designs).filter(|_| !proof.proven) {
            " The proof covered " (percent(covered)) " of " (whole_number(proof.designs)) " designs."
        }
        @if proof.improved { " The proof found a better design than the search had, and it is the one shown." }
    }
}
