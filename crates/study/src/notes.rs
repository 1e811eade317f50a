use formats::Fault;

use crate::error::Error;

/// What a user should hear of how their problem was read.
#[derive(Debug, Default)]
pub struct Notes {
    pub warnings: Vec<String>,
    /// What the files left open, and how it was settled.
    pub assumptions: Vec<String>,
    /// The warnings that may be the cause of a later refusal.
    clues: Vec<String>,
}

impl Notes {
    pub fn warn(&mut self, warning: impl Into<String>) {
        add_once(&mut self.warnings, warning.into());
    }

    pub fn assume(&mut self, assumption: impl Into<String>) {
        add_once(&mut self.assumptions, assumption.into());
    }

    /// A warning about something that a reader left out or changed.
    pub fn add_clue(&mut self, warning: String) {
        self.warn(&warning);
        self.clues.push(warning);
    }

    /// A refusal, with the clues after it.
    pub fn explain(&self, error: Error) -> Error {
        let Error::Input(mut faults) = error else { return error };
        for clue in &self.clues {
            faults = faults.and(Fault::new(format!("note: {clue}")));
        }
        Error::Input(faults)
    }
}

/// Adds a line unless it is there, since scenarios repeat each other.
fn add_once(list: &mut Vec<String>, line: String) {
    if !list.contains(&line) {
        list.push(line);
    }
}
