//! Collects what is wrong with a file, so that one run reports all of it.

use std::fmt::{self, Display};
use std::path::{Path, PathBuf};

use crate::error::{Error, Fault, Result};

const MAX_LISTED: usize = 50;
const MAX_QUOTED_CHARS: usize = 60;

/// The faults of one file so far. The first fifty are kept, and the others counted.
#[derive(Debug, Clone)]
#[must_use = "faults are reported only by `finish`"]
pub struct Faults {
    path: PathBuf,
    /// The earliest faults, in the order of their lines.
    listed: Vec<(Option<usize>, String)>,
    count: usize,
    /// Whether a line is in truth the number of a GeoJSON feature, or 0 for all of them.
    counts_features: bool,
}

impl Faults {
    /// None yet.
    pub fn new(path: &Path) -> Self {
        Self { path: path.to_owned(), listed: Vec::new(), count: 0, counts_features: false }
    }

    pub(crate) fn of_features(path: &Path) -> Self {
        Self { counts_features: true, ..Self::new(path) }
    }

    /// Says where a row is, for a message: `line 3` in a table, or `feature 3` in GeoJSON.
    pub fn locate(&self, line: usize) -> String {
        if self.counts_features { format!("feature {line}") } else { format!("line {line}") }
    }

    /// Lines count from 1, and may come in any order.
    pub fn add(&mut self, line: usize, message: impl Display) {
        self.insert(Some(line), message);
    }

    /// For a fault that belongs to no line.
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

    pub(crate) fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// Fails, with one line for each fault, if there is any.
    pub fn finish(self) -> Result<()> {
        let unlisted = self.count - self.listed.len();
        let rest = (unlisted > 0).then(|| (None, format!("and {unlisted} more")));
        let faults = self.listed.iter().cloned().chain(rest).map(|(line, cause)| self.fault(line, cause));
        if self.count == 0 { Ok(()) } else { Err(Error(faults.collect())) }
    }

    fn fault(&self, line: Option<usize>, cause: String) -> Fault {
        let (line, cause) = match line {
            Some(0) if self.counts_features => (None, cause),
            Some(number) if self.counts_features => (None, format!("{}: {cause}", self.locate(number))),
            _ => (line, cause),
        };
        Fault { file: Some(self.path.clone()), line, key: None, cause }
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
