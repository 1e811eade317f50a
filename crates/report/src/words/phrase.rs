//! A sentence that can be shown as plain text or marked up.

use std::fmt;

#[derive(Default)]
pub struct Phrase(pub Vec<Piece>);

pub enum Piece {
    Text(String),
    /// A name that the user gave.
    Name(String),
    /// A number that the reader should see first.
    Figure(String),
}

impl Phrase {
    pub fn of(text: impl Into<String>) -> Self {
        Self::default().text(text)
    }

    pub fn text(self, text: impl Into<String>) -> Self {
        self.with(Piece::Text(text.into()))
    }

    pub fn name(self, name: &str) -> Self {
        self.with(Piece::Name(name.into()))
    }

    pub fn figure(self, figure: impl Into<String>) -> Self {
        self.with(Piece::Figure(figure.into()))
    }

    pub fn then(mut self, other: Self) -> Self {
        self.0.extend(other.0);
        self
    }

    /// Lists up to `most` names as "a, b and c", counts the rest, and says "none" of an empty list.
    pub fn names(mut self, all: &[impl AsRef<str>], most: usize) -> Self {
        for (index, each) in all.iter().take(most).enumerate() {
            if index > 0 {
                self = self.text(if index + 1 == all.len() { " and " } else { ", " });
            }
            self = self.name(each.as_ref());
        }
        match all.len() {
            0 => self.text("none"),
            count if count > most => self.text(format!(" and {} more", count - most)),
            _ => self,
        }
    }

    fn with(mut self, piece: Piece) -> Self {
        self.0.push(piece);
        self
    }
}

impl fmt::Display for Phrase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for Piece::Text(text) | Piece::Name(text) | Piece::Figure(text) in &self.0 {
            f.write_str(text)?;
        }
        Ok(())
    }
}
