//! Numbers and lists as a person reads them.

use std::fmt::{Display, Write};

pub const MAX_LISTED: usize = 40;

/// To five significant digits.
pub fn number(value: f64) -> String {
    match value.abs() {
        0.0 => "0".into(),
        size if (1e-3..1e7).contains(&size) => {
            let text = format!("{value:.*}", (4 - size.log10().floor() as i32).max(0) as usize);
            if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.').into() } else { text }
        }
        _ => format!("{:e}", format!("{value:.4e}").parse().unwrap_or(value)),
    }
}

pub fn count(count: f64) -> String {
    if count < 1e15 { indicatif::HumanCount(count.round() as u64).to_string() } else { format!("{count:.1e}") }
}

pub fn duration(seconds: f64) -> String {
    let units = [(365.25 * 86_400.0, "years"), (86_400.0, "days"), (3600.0, "hours"), (60.0, "minutes")];
    match units.into_iter().find(|&(length, _)| seconds >= 2.0 * length) {
        Some((length, unit)) => format!("{} {unit}", count(seconds / length)),
        None if seconds < 10.0 => format!("{seconds:.2} s"),
        None => format!("{seconds:.0} s"),
    }
}

pub fn list(items: &[impl AsRef<str>]) -> String {
    let shown: Vec<&str> = items.iter().take(MAX_LISTED).map(AsRef::as_ref).collect();
    match items.len() - shown.len() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// A headline, then labelled lines. A label that repeats is shown once.
pub struct Lines {
    text: String,
    label: &'static str,
}

impl Lines {
    pub fn new(headline: String) -> Self {
        Self { text: headline + "\n\n", label: "" }
    }

    pub fn add(&mut self, label: &'static str, line: impl Display) {
        let shown = if std::mem::replace(&mut self.label, label) == label { "" } else { label };
        writeln!(self.text, "  {shown:<15} {line}").expect("a string takes any text");
    }

    pub fn add_list(&mut self, label: &'static str, items: &[impl AsRef<str>]) {
        if !items.is_empty() {
            self.add(label, list(items));
        }
    }

    pub fn finish(self) -> String {
        self.text
    }
}
