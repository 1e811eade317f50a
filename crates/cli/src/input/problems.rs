//! Collects what is wrong with a file, so that one run reports all of it.

use std::fmt::{self, Display};
use std::path::{Path, PathBuf};

use crate::error::{Failure, Result};

const MAX_LISTED: usize = 50;
const MAX_QUOTED_CHARS: usize = 60;

#[derive(Debug)]
#[must_use = "problems are reported only by `finish`"]
pub struct Problems {
    path: PathBuf,
    /// The earliest problems, in the order of their lines.
    listed: Vec<(Option<usize>, String)>,
    count: usize,
}

impl Problems {
    pub fn new(path: &Path) -> Self {
        Self { path: path.to_owned(), listed: Vec::new(), count: 0 }
    }

    /// Lines count from 1, and may come in any order.
    pub fn add(&mut self, line: usize, message: impl Display) {
        self.insert(Some(line), message);
    }

    /// For a problem that belongs to no line.
    pub fn add_for_file(&mut self, message: impl Display) {
        self.insert(None, message);
    }

    fn insert(&mut self, line: Option<usize>, message: impl Display) {
        self.count += 1;
        if self.listed.get(MAX_LISTED - 1).is_none_or(|(last, _)| line < *last) {
            let place = self.listed.partition_point(|(other, _)| *other <= line);
            self.listed.insert(place, (line, message.to_string()));
            self.listed.truncate(MAX_LISTED);
        }
    }

    /// Fails, with one line for each problem, if there is any.
    pub fn finish(self) -> Result<()> {
        let path = self.path.display();
        let unlisted = self.count - self.listed.len();
        let lines = self.listed.iter().map(|(line, message)| match line {
            Some(line) => format!("{path}: line {line}: {message}"),
            None => format!("{path}: {message}"),
        });
        let lines: Vec<_> = lines.chain((unlisted > 0).then(|| format!("{path}: and {unlisted} more"))).collect();
        if lines.is_empty() { Ok(()) } else { Err(Failure::Input(lines.join("\n"))) }
    }
}

/// Shows a user's text in a message: short, on one line, and without codes that a terminal would obey.
pub(super) struct Quoted<'a>(pub &'a str);

impl Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut chars = self.0.chars();
        f.write_str("`")?;
        for c in chars.by_ref().take(MAX_QUOTED_CHARS) {
            if c.is_control() { write!(f, "{}", c.escape_default())? } else { write!(f, "{c}")? }
        }
        f.write_str(if chars.next().is_some() { "...`" } else { "`" })
    }
}
