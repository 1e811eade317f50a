//! Progress on standard error. `indicatif` draws only on a terminal.

use std::io::Write;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use study::text::{count, duration, going_on_without_linearizing, number};
use study::{Event, Observer, Stage};

const PROOF_BAR_LENGTH: u64 = 10_000;

/// Shows the current stage, and clears itself when dropped.
pub struct Progress {
    is_shown: bool,
    bar: Mutex<ProgressBar>,
}

impl Progress {
    pub fn new(is_shown: bool) -> Self {
        Self { is_shown, bar: Mutex::new(ProgressBar::hidden()) }
    }
}

impl Observer for Progress {
    fn hear(&self, event: Event) {
        let mut bar = self.bar.lock().unwrap_or_else(PoisonError::into_inner);
        match event {
            Event::Stage(stage) if self.is_shown => {
                bar.finish_and_clear();
                *bar = start(stage);
            }
            Event::Samples { done, total, .. } => {
                bar.set_length(total as u64);
                bar.set_position(done as u64);
            }
            Event::Solving { steps, .. } => bar.set_message(format!("{} solver steps", count(steps as f64))),
            Event::Round { number: round, worst_case, .. } => {
                bar.set_message(format!("round {round}: worst case {}", number(worst_case)));
            }
            Event::Proof { covered, designs, estimated_seconds, is_underestimate, .. } => {
                let about = if is_underestimate { "at least" } else { "about" };
                bar.set_position((PROOF_BAR_LENGTH as f64 * covered / designs) as u64);
                bar.set_message(format!("{} designs in {about} {}", count(designs), duration(estimated_seconds)));
            }
            Event::NotLinear { runs, .. } if self.is_shown => bar.suspend(|| {
                // A closed stream must not cost the answer.
                let _ = writeln!(std::io::stderr(), "note: {}", going_on_without_linearizing(runs));
            }),
            _ => {}
        }
    }
}

fn start(stage: Stage) -> ProgressBar {
    let (bar, template) = if matches!(stage, Stage::Linearizing | Stage::Running | Stage::Proving | Stage::Bracketing) {
        (ProgressBar::new(PROOF_BAR_LENGTH), "{prefix:<14} [{bar:30}] {percent:>3}%  {elapsed}  {msg}")
    } else {
        (ProgressBar::new_spinner(), "{prefix:<14} {spinner} {elapsed}  {msg}")
    };
    let style = ProgressStyle::with_template(template).expect("the templates are valid").progress_chars("=> ");
    let bar = bar.with_style(style).with_prefix(stage.to_string()).with_finish(ProgressFinish::AndClear);
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(200));
    }
    bar
}
