//! Progress on standard error. `indicatif` draws only on a terminal.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::ranks::Ranks;

/// A bar or, with no length, a spinner. It clears itself when dropped.
pub fn start(ranks: &Ranks, what: &str, length: Option<u64>) -> ProgressBar {
    if !ranks.leads() {
        return ProgressBar::hidden();
    }
    let (bar, template) = match length {
        Some(length) => (ProgressBar::new(length), "{prefix:<14} [{bar:30}] {percent:>3}%  {elapsed}  {msg}"),
        None => (ProgressBar::new_spinner(), "{prefix:<14} {spinner} {elapsed}  {msg}"),
    };
    let style = ProgressStyle::with_template(template).expect("the templates are valid").progress_chars("=> ");
    let bar = bar.with_style(style).with_prefix(what.to_owned()).with_finish(ProgressFinish::AndClear);
    if !bar.is_hidden() {
        bar.enable_steady_tick(std::time::Duration::from_millis(200));
    }
    bar
}
