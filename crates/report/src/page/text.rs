//! Names and sentences as the page marks them up.

use maud::{Markup, Render, html};

use crate::words::{Phrase, Piece};

/// A list shows this many names, and only counts the rest.
const MOST_NAMES: usize = 24;

/// Marks up a name that the user gave, so that it cannot reorder the text around it if it runs right to left.
pub fn name(name: &str) -> Markup {
    html! { bdi.name { (name) } }
}

/// Lists names as "a, b and c", or says "none".
pub fn names(all: &[impl AsRef<str>]) -> Markup {
    Phrase::default().names(all, MOST_NAMES).render()
}

impl Render for Phrase {
    fn render(&self) -> Markup {
        html! {
            @for piece in &self.0 {
                @match piece {
                    Piece::Text(text) => (text),
                    Piece::Name(text) => (name(text)),
                    Piece::Figure(text) => b.amount { (text) },
                }
            }
        }
    }
}
