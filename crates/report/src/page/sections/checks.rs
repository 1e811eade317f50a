//! The list of what was checked, what held, and what was not checked.

use maud::{Markup, html};
use study::Outcome;

use crate::checks::{self, Status};

pub fn render(outcome: &Outcome) -> Markup {
    html! {
        #checks .checks {
            h3 { "What was checked" }
            ul {
                @for check in checks::list(outcome) {
                    li.failed[check.status == Status::Failed] {
                        b { (check.subject) ": " (check.status.word()) ". " } (check.finding)
                    }
                }
            }
        }
    }
}
