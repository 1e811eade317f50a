//! The list of what was checked, with the warnings and what was assumed.

use maud::{Markup, html};
use study::Outcome;

use super::parts::section;
use crate::checks::{self, Status};

pub fn render(outcome: &Outcome) -> Markup {
    let body = html! {
        ul.checks {
            @for check in checks::all(outcome) {
                li.failed[check.status == Status::Failed] {
                    b { (check.subject) ": " (check.status.word()) ". " } (with_code(&check.finding))
                }
            }
        }
        (titled_list("warnings", "Warnings", &outcome.warnings))
        (titled_list("assumptions", "What was assumed", &outcome.assumptions))
    };
    section("checks", "What was checked", body)
}

fn titled_list(class: &str, title: &str, items: &[String]) -> Markup {
    html! {
        @if !items.is_empty() {
            div class=(class) {
                h3 { (title) }
                ul {
                    @for item in items { li { (with_code(item)) } }
                }
            }
        }
    }
}

/// Sets what a message has between backticks in another type.
fn with_code(message: &str) -> Markup {
    html! {
        @for (index, part) in message.split('`').enumerate() {
            @if index % 2 == 1 { code { (part) } } @else { (part) }
        }
    }
}
