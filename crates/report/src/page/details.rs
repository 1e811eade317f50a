//! The worst-case noise, each sensor's worth, the search's progress and the budget curve.

use maud::{Markup, html};

use super::axis::Axis;
use super::chart::{Series, bar, css_percent, lines, section, table};
use super::text::{count, name, names, number, percent, share};
use super::unit::{Unit, gain};
use crate::claims;
use study::results::{Outcome, Round};

pub fn noise(outcome: &Outcome) -> Markup {
    let worst = &outcome.worst_case;
    if worst.parameters.is_empty() {
        return html! {};
    }
    let mut parameters: Vec<_> = worst.parameters.iter().collect();
    parameters
        .sort_by_cached_key(|(key, _)| outcome.design.iter().position(|name| key.strip_prefix("std.") == Some(name)));
    let rows = parameters.into_iter().map(|(key, &value)| {
        html! {
            td { (parameter_name(key)) }
            td.right { (number(value)) }
            td.range {
                @if let Some(&[low, high]) = worst.ranges.get(key) {
                    @let place = share(value - low, high - low).unwrap_or(0.5).clamp(0.0, 1.0);
                    div {
                        span { (number(low)) }
                        span.track { i style={ "left:" (css_percent(place)) } {} }
                        span { (number(high)) }
                    }
                }
            }
        }
    });
    let body = html! {
        p {
            "Within the ranges that you gave, these are the most harmful settings found for this design. "
            "The worst is not always at the end of a range."
        }
        (table(&["Noise parameter", ">Worst", "Within its range"], rows))
    };
    section("noise", "The worst-case noise", body)
}

fn parameter_name(key: &str) -> Markup {
    html! {
        @match key.split_once('.').unwrap_or((key, "")) {
            ("std", sensor) if !sensor.is_empty() => { "Std at " (name(sensor)) }
            ("length", "") => "Correlation length",
            ("length", axis) => { "Correlation length in " (axis) }
            ("scale", "") => "Scale of every std",
            ("rho", "") => "Correlation",
            ("time_scale", "") => "Correlation time",
            _ => (name(key)),
        }
    }
}

pub fn sensor_worth(outcome: &Outcome) -> Markup {
    if outcome.sensors.is_empty() {
        return html! {};
    }
    let (unit, own) = (Unit::of(outcome), gain(outcome, outcome.worst_case.utility));
    let mut sensors: Vec<_> = outcome.sensors.iter().collect();
    sensors.sort_by(|a, b| b.loss.total_cmp(&a.loss));
    let full = Axis::around(sensors.iter().map(|sensor| sensor.loss)).high;
    let of_the_worth = |value: f64| share(value, own).map_or_else(|| unit.amount(value), percent);
    let rows = sensors.iter().map(|sensor| {
        let installed = outcome.installed.contains(&sensor.name);
        html! {
            td { (name(&sensor.name)) @if installed { " " small { "installed" } } }
            (bar(sensor.loss, full, !installed, &of_the_worth(sensor.loss)))
            td { @if let Some(substitute) = &sensor.substitute { (name(substitute)) } @else { "none" } }
            td.right { @if let Some(value) = sensor.substitute_worst_case { (of_the_worth(gain(outcome, value))) } }
        }
    });
    let body = html! {
        p {
            "How much of the design's worst-case worth (" (unit.amount(own)) ") is lost if one sensor fails, and how "
            "much is kept if the best other site takes its place. Sensors share information, so the losses need not "
            "add up to the whole."
        }
        (table(&["Sensor", "Lost if it fails", "Best substitute", ">Kept with it"], rows))
    };
    section("sensors", "What each sensor is worth", body)
}

fn series<'a>(outcome: &Outcome, name: &'a str, values: impl Iterator<Item = (usize, f64)>) -> Series<'a> {
    let plotted = |(x, utility)| [x as f64, Unit::of(outcome).plotted(gain(outcome, utility))];
    Series { name, points: values.map(plotted).collect() }
}

pub fn progress(outcome: &Outcome) -> Markup {
    let Some(search) = &outcome.search else { return html! {} };
    let title = Unit::of(outcome).axis_title();
    let by_round = |name, value: fn(&Round) -> f64| series(outcome, name, (1..).zip(search.rounds.iter().map(value)));
    let rounds =
        vec![by_round("true worst case", |round| round.worst_case), by_round("estimate", |round| round.estimate)];
    let steps = series(outcome, "mean of the designs drawn", (1..).zip(search.policy_steps.iter().copied()));
    let body = html! {
        p {
            @if search.converged { "The search converged" } @else { b { "The search stopped without converging" } }
            @if !search.rounds.is_empty() { " after " (count(search.rounds.len(), "round")) } "."
            @if search.rounds.len() > 1 {
                " Each round picks a design against the noise settings met so far, which gives an estimate, and then "
                "finds that design's true worst case. The search is done when the two meet."
            }
        }
        (lines("Round", title, rounds))
        (lines("Policy step", title, vec![steps]))
    };
    section("search", "The search's progress", body)
}

pub fn budget_curve(outcome: &Outcome) -> Markup {
    let (curve, unit) = (claims::budget_curve(outcome), Unit::of(outcome));
    if curve.is_empty() {
        return html! {};
    }
    let rows = curve.iter().enumerate().map(|(index, &(budget, worst_case, design))| {
        let added: Vec<_> = design.iter().filter(|name| !outcome.installed.contains(name)).collect();
        html! {
            td { (budget) }
            td.right { (unit.amount(gain(outcome, worst_case))) }
            td.right { @if index > 0 { (unit.amount(worst_case - curve[index - 1].1)) } }
            td { (names(&added)) }
        }
    });
    let points = series(outcome, "worst case", curve.iter().map(|&(budget, worst_case, _)| (budget, worst_case)));
    let body = html! {
        p {
            "The best design found for each budget."
            @if curve.len() > 2 { " Where the curve flattens, another sensor adds little." }
        }
        (lines("New sensors", unit.axis_title(), vec![points]))
        (table(&["Budget", ">Worth", ">Step up", "New sensors"], rows))
    };
    section("budget", "What a different budget would buy", body)
}
