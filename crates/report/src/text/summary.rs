//! The layout that all summaries share.

use std::fmt::{self, Display, Write};

use study::text::list;

/// A result as text for a terminal: a headline, and then labelled lines. Print it with [`Display`].
#[derive(Debug, Clone)]
pub struct Summary {
    text: String,
    /// The label of the line that was added last.
    label: &'static str,
}

impl Summary {
    pub(super) fn new(headline: impl Display) -> Self {
        Self { text: format!("{headline}\n\n"), label: "" }
    }

    /// Adds a labelled line. When consecutive lines have the same label, only the first shows it.
    pub fn add(&mut self, label: &'static str, line: impl Display) {
        let shown = if label == self.label { "" } else { label };
        self.label = label;
        writeln!(self.text, "  {shown:<15} {line}").expect("a string takes any text");
    }

    /// Adds a line that lists the items, unless there are none.
    pub(super) fn add_list(&mut self, label: &'static str, items: &[impl AsRef<str>]) {
        if !items.is_empty() {
            self.add(label, list(items));
        }
    }
}

impl Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
