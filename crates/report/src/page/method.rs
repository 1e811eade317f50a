//! How the result was computed.

use maud::{Markup, html};

use super::chart::section;
use super::text::{count, duration, number};
use study::results::Outcome;
use study::{Criterion, Linearize, Method};

pub fn account(outcome: &Outcome) -> Markup {
    let criterion = match outcome.criterion {
        Criterion::FixedMap => "Information gain at fixed MAP points",
        Criterion::InformationGain => "Expected information gain",
        Criterion::Variance => "Variance of the field removed (A-optimal)",
        Criterion::Forecast => "Variance of the forecasts removed",
        _ => "As in result.json",
    };
    let source = match outcome.linearize {
        Some(Linearize::Prior) => "of the prior, with the model linearised at each",
        Some(Linearize::Map) => {
            "of the prior, with the model linearised at the best fit (MAP point) to each one's data"
        }
        Some(_) => "of the model",
        None => "of the sensitivities, read from files",
    };
    let method = outcome.search.as_ref().map(|search| match search.method {
        Method::Exchange => "Exchange: swaps of one sensor at a time, from several starts",
        Method::Greedy => "Greedy: the best next sensor, one at a time",
        Method::PolicyGradient => "Policy gradient: random designs, steered towards the better ones",
        _ => "As in result.json",
    });
    let (ensemble, seconds) = (&outcome.ensemble, &outcome.seconds);
    let stages = [
        ("samples", seconds.ensemble),
        ("search", seconds.search),
        ("proof", seconds.proof),
        ("checks", seconds.assessment),
    ];
    let times: Vec<_> = stages
        .iter()
        .filter(|stage| stage.1 > 0.0)
        .map(|(stage, time)| format!("{stage} {}", duration(*time)))
        .collect();
    let body = html! {
        p {
            "A design's worth is a mean over samples, taken at the most harmful noise "
            @if !outcome.worst_case.certified { "that could be found " }
            "within the ranges given. It holds as far as the model, the prior and those ranges do."
        }
        dl {
            dt { "Criterion" } dd { (criterion) }
            dt { "Samples" }
            dd {
                @match &outcome.runs {
                    Some(runs) => { "The covariance of " (count(runs.used, "run")) "; " (runs.failed) " more failed" }
                    None if outcome.exact => "One, since the model is linear",
                    None => { (count(outcome.samples, "sample")) " " (source) }
                }
                @if ensemble.cached > 0 { "; " (ensemble.cached) " from the cache" }
            }
            @if let Some((newton, cg)) = ensemble.mean_newton_steps.zip(ensemble.mean_cg_steps) {
                dt { "MAP points" } dd { (number(newton)) " Newton and " (number(cg)) " CG steps on average" }
            }
            @if !ensemble.unconverged.is_empty() {
                dt { "Not converged" } dd { (count(ensemble.unconverged.len(), "MAP point")) }
            }
            @if let Some(method) = method { dt { "Search" } dd { (method) } }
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
