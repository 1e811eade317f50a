//! The section that explains the terms which the page uses.

use maud::{Markup, html};
use study::{Criterion, Outcome};

use super::parts::section;
use crate::words::is_uncertain;

const IDEA: &str = "The model depends on things that nobody knows exactly. For each possible choice of sensors, roed works \
                    out how much of that uncertainty their readings would remove, before any is taken.";

pub fn render(outcome: &Outcome) -> Markup {
    let is_information = matches!(outcome.criterion, Criterion::InformationGain | Criterion::FixedMap);
    let terms = [
        (true, "Design", "A choice of sensors, together with those that are installed."),
        (true, "Prior", "What is believed of the unknowns before any reading, and how firmly."),
        (true, "Noise", "The error of a reading, together with whatever the model leaves out."),
        (!is_information, "Variance", "The square of a standard deviation. Removing 75% of it halves the ±."),
        (
            true,
            "Nat",
            "The unit of information. Each 0.69 nats is as good as halving the ± of one independent unknown.",
        ),
        (
            outcome.samples > 1,
            "Sample",
            "One guess at all the unknowns that fits what is known. Figures are means over many.",
        ),
        (
            true,
            "Linearisation",
            "A straight-line model of how the readings follow the unknowns, which is quick to work with.",
        ),
        (
            is_uncertain(outcome),
            "Worst case",
            "The least favourable of all the noise levels, scenarios, ranges and failures that the problem allows.",
        ),
    ];
    let body = html! {
        p { (IDEA) }
        dl {
            @for (_, term, meaning) in terms.iter().filter(|(is_used, ..)| *is_used) { dt { (term) } dd { (meaning) } }
        }
    };
    section("terms", "Terms", body)
}
