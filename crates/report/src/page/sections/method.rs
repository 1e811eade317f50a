//! The section on how the result was computed.

use maud::{Markup, html};
use study::results::{EnsembleSummary, Seconds};
use study::{Criterion, Linearize, Method, Outcome};

use super::parts::section;
use crate::claims;
use crate::numbers::{count, duration, number};
use crate::words::is_uncertain;

/// The page says this of a criterion or a search method for which it has no words.
const UNKNOWN_CHOICE: &str = "As in result.json";

pub fn render(outcome: &Outcome) -> Markup {
    let times = stage_times(&outcome.seconds);
    let body = html! {
        p {
            "The result holds as far as the model and the prior do"
            @if is_uncertain(outcome) { ", and the ranges and scenarios that you gave" }
            "."
        }
        dl {
            dt { "Criterion" } dd { (describe_criterion(outcome.criterion)) }
            dt { "Samples" } dd { (describe_samples(outcome)) }
            (map_point_entries(&outcome.ensemble))
            @if let Some(search) = &outcome.search { dt { "Search" } dd { (describe_method(search.method)) } }
            @if !times.is_empty() { dt { "Time" } dd { (times.join(", ")) } }
            dt { "Seed" } dd { (outcome.seed) }
        }
        p.note {
            "Written by roed " (env!("CARGO_PKG_VERSION")) ". " code { "result.json" }
            " has the results in full precision, and the problem with every default filled in."
        }
    };
    section("method", "How this was computed", body)
}

fn describe_criterion(criterion: Criterion) -> &'static str {
    match criterion {
        Criterion::FixedMap => "Information gain at fixed MAP points",
        Criterion::InformationGain => "Expected information gain",
        Criterion::Variance => "Variance of the field removed (A-optimal)",
        Criterion::Forecast => "Variance of the forecasts removed",
        _ => UNKNOWN_CHOICE,
    }
}

fn describe_method(method: Method) -> &'static str {
    match method {
        Method::Exchange => "Exchange: swaps of one sensor at a time, from several starts",
        Method::Greedy => "Greedy: the best next sensor, one at a time",
        Method::PolicyGradient => "Policy gradient: random designs, steered towards the better ones",
        _ => UNKNOWN_CHOICE,
    }
}

fn describe_samples(outcome: &Outcome) -> Markup {
    let source = match outcome.linearize {
        Some(Linearize::Prior) => "of the prior, with the model linearised at each",
        Some(Linearize::Map) => {
            "of the prior, with the model linearised at the best fit (MAP point) to each one's data"
        }
        Some(Linearize::Posterior) => "of the posterior given the data, with the model linearised at each",
        Some(Linearize::Mean) if outcome.measured > 0 => "with the model linearised at the best fit to the data",
        Some(Linearize::Mean) => "with the model linearised at the prior mean",
        Some(Linearize::None) => "of the prior, with the model run at each and not linearised",
        Some(_) => "of the model",
        None => "of the sensitivities, read from files",
    };
    html! {
        @if let Some(runs) = &outcome.runs {
            @if !claims::is_from_runs(outcome) { "The covariance of " }
            (count(runs.used, "run")) "; " (runs.failed) " more failed"
        } @else if outcome.exact {
            "One, since the model is linear"
        } @else {
            (count(outcome.samples, "sample")) " " (source)
        }
        @if outcome.ensemble.cached > 0 { "; " (outcome.ensemble.cached) " from the cache" }
    }
}

/// Makes the list's entries on the work that the MAP points took, and on those that did not converge.
fn map_point_entries(ensemble: &EnsembleSummary) -> Markup {
    html! {
        @if let Some((newton, cg)) = ensemble.mean_newton_steps.zip(ensemble.mean_cg_steps) {
            dt { "MAP points" } dd { (number(newton)) " Newton and " (number(cg)) " CG steps on average" }
        }
        @if !ensemble.unconverged.is_empty() {
            dt { "Not converged" } dd { (count(ensemble.unconverged.len(), "MAP point")) }
        }
    }
}

/// Writes the name and the duration of each stage that took any time.
fn stage_times(seconds: &Seconds) -> Vec<String> {
    let stages = [
        ("samples", seconds.ensemble),
        ("search", seconds.search),
        ("proof", seconds.proof),
        ("checks", seconds.assessment),
    ];
    let mut times = Vec::new();
    for (stage, time) in stages {
        if time > 0.0 {
            times.push(format!("{stage} {}", duration(time)));
        }
    }
    times
}
