//! The head of the page: its title, and the answer in one sentence.

use maud::{Markup, html};
use study::Outcome;

use crate::claims;
use crate::numbers::count;
use crate::words;

pub fn render(outcome: &Outcome) -> Markup {
    let lead = words::lead(outcome);
    let has_deviations = !outcome.forecasts.is_empty() || lead.to_string().contains('±');
    html! {
        header #answer {
            h1 { (words::title(outcome)) }
            p.lead { (lead) }
            p.note {
                @if claims::is_contradicted(outcome) { b { "A check failed, so do not rely on these figures. " } }
                @if has_deviations {
                    "A ± is one standard deviation: the truth lies within it about two times in three. "
                }
                @for sentence in words::directions(outcome).into_iter().chain(words::assumed_model(outcome)) {
                    (sentence) " "
                }
                @if outcome.measured > 0 {
                    "Today's figures take in " (count(outcome.measured, "measured reading")) ". "
                } @else if !outcome.installed.is_empty() {
                    "Today's figures count on " (count(outcome.installed.len(), "installed sensor")) ". "
                }
                @if !outcome.warnings.is_empty() { a href="#checks" { "Read the warnings below." } }
            }
        }
    }
}
