//! The section on how far the design may be from the best one.

use maud::{Markup, html};
use study::Outcome;
use study::text::number;

use super::parts::section;
use crate::claims;

pub fn render(outcome: &Outcome) -> Markup {
    let gap = claims::gap(outcome);
    let other_samples = claims::other_samples(outcome);
    if gap.is_none() && other_samples.is_none() && outcome.true_gain.is_none() {
        return html! {};
    }
    let body = html! {
        @if let Some(gap) = gap {
            p { b { "Other designs: " } (gap) "." }
        }
        @if let Some(other_samples) = other_samples {
            p { b { "Other samples: " } (other_samples) "." }
        }
        @if let Some(true_gain) = &outcome.true_gain {
            @let (lower, upper) = true_gain.nominal.with_error();
            p {
                b { "The true gain. " } (true_gain.statement) " The nominal design's lies between "
                (number(lower)) " and " (number(upper)) "."
            }
        }
    };
    section("closeness", "How close to the best?", body)
}
