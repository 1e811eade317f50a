//! The head of the page: its title, and the answer in one sentence.

use maud::{Markup, html};
use study::Outcome;

use crate::claims;
use crate::numbers::count;
use crate::words;

pub fn render(outcome: &Outcome) -> Markup {
    html! {
        header #answer {
            h1 { (words::title(outcome)) }
            p.lead { (words::lead(outcome)) }
            p.note {
                @if claims::is_contradicted(outcome) { b { "A check failed, so do not rely on these figures. " } }
                @if !outcome.forecasts.is_empty() {
                    "A ± is one standard deviation: the truth lies within it about two times in three. "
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
