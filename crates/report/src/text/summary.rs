use std::fmt::{self, Display, Write};

use study::text::list;

/// A headline, then labelled lines. It prints as text.
#[derive(Debug, Clone)]
pub struct Summary {
    text: String,
    label: &'static str,
}

impl Summary {
    pub(super) fn new(headline: impl Display) -> Self {
        Self { text: format!("{headline}\n\n"), label: "" }
    }

    /// Adds a line. A label that repeats is shown once.
    pub fn add(&mut self, label: &'static str, line: impl Display) {
        let shown = if std::mem::replace(&mut self.label, label) == label { "" } else { label };
        writeln!(self.text, "  {shown:<15} {line}").expect("a string takes any text");
    }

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
