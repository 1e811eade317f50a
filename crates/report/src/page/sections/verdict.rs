//! The card at the head of the page that says whether the design is the best.

use maud::{Markup, html};
use study::Outcome;
use study::results::{BetterDesign, Optimality, Search};

use super::parts::new_sensors;
use crate::checks::capitalized;
use crate::claims;
use crate::page::text::{names, percent, share, whole_number};
use crate::page::unit::Unit;

/// An answer to the question whether the design is the best.
struct Verdict {
    short_answer: String,
    grounds: Markup,
}

pub fn card(outcome: &Outcome) -> Markup {
    let verdict = if let Some(better) = &outcome.better_design {
        beaten_by(outcome, better)
    } else if let Some(proof) = &outcome.optimality {
        after_proof(outcome, proof)
    } else if let Some(search) = &outcome.search {
        after_search(outcome, search)
    } else {
        not_searched()
    };
    html! {
        .card {
            h3 { "Is it the best design?" }
            p.figure { (verdict.short_answer) }
            p { (verdict.grounds) }
        }
    }
}

fn beaten_by(outcome: &Outcome, better: &BetterDesign) -> Verdict {
    let added = new_sensors(outcome, &better.design);
    let lead = Unit::of(outcome).amount(better.worst_case - outcome.worst_case.utility);
    let grounds = html! { "Choosing " (names(&added)) " gives " (lead) " more in the worst case." };
    Verdict { short_answer: "No".into(), grounds }
}

fn after_proof(outcome: &Outcome, proof: &Optimality) -> Verdict {
    let short_answer = capitalized(claims::verdict(outcome, proof));
    let grounds = html! {
        (proof.statement)
        @if !proof.proven {
            @if let Some(covered) = share(proof.covered, proof.designs) {
                " The proof covered " (percent(covered)) " of " (whole_number(proof.designs)) " designs."
            }
        }
        @if proof.improved { " The proof found a better design than the search had, and it is the one shown." }
    };
    Verdict { short_answer, grounds }
}

fn after_search(outcome: &Outcome, search: &Search) -> Verdict {
    let grounds = html! {
        "It is the best that the search found"
        @if !search.converged { ", and the search stopped before it converged" }
        @if let Some(gap) = claims::gap(outcome) { "; " (gap) }
        ". Run with " code { "--prove" } " to test it against every other design."
    };
    Verdict { short_answer: "Not proven".into(), grounds }
}

fn not_searched() -> Verdict {
    let grounds = html! { "This design was given. " code { "roed run" } " looks for the best." };
    Verdict { short_answer: "Not searched".into(), grounds }
}
