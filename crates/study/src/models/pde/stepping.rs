//! A model's steps in time, and whether they can follow what its wells do.

use bayes::{Probe, Scheme, TimeSteps};
use serde_json::Value;

use super::probes::{Probes, boundaries};
use crate::notes::Notes;
use crate::text::{count, number};

/// Under backward Euler, steps restart only if they have grown to more than this many times the first.
const GROWN: f64 = 2.0;
/// A reading that comes this many steps after a change does not depend on how those steps began.
const STEPS_TO_FORGET: f64 = 20.0;

/// A model's steps in time.
pub struct Stepping {
    /// The steps as the keys alone give them.
    pub steps: TimeSteps,
    /// The length of the first step.
    pub first: f64,
    /// The ratio of each step to the one before.
    pub growth: f64,
    /// The description of the steps that the cache's keys hash.
    pub identity: Value,
}

impl Stepping {
    /// The steps that start small again at the rising `changes` of the wells' rates, where `probes` need that.
    pub fn restarted(&self, changes: &[f64], probes: &Probes, notes: &mut Notes) -> TimeSteps {
        self.try_restarts(changes, probes).unwrap_or_else(|_| {
            notes.warn(format!(
                "the steps cannot start small again wherever a well's rate changes, since a run may take only {} of \
                 them, so readings soon after a change may be wrong; lengthen `step`, or raise `growth`",
                count(TimeSteps::MAX as f64)
            ));
            self.steps.clone()
        })
    }

    fn try_restarts(&self, changes: &[f64], probes: &Probes) -> Result<TimeSteps, bayes::Error> {
        let end = self.steps.times()[self.steps.count()];
        let mut steps = self.steps.clone();
        let mut last_start = 0.0;
        for &change in changes.iter().filter(|&&change| 0.0 < change && change < end) {
            let length = self.first + (self.growth - 1.0) * (change - last_start);
            if self.needs_restart(change, length, probes) {
                steps = steps.restarted_at(change)?;
                last_start = change;
            }
        }
        Ok(steps)
    }

    /// Whether steps that have reached `length` at a `change` must start again. Backward Euler keeps the numbers of
    /// every problem that does not need it.
    fn needs_restart(&self, change: f64, length: f64, probes: &Probes) -> bool {
        if self.steps.scheme() != Scheme::Euler {
            return self.growth > 1.0;
        }
        length > GROWN * self.first && any_soon_after(change, STEPS_TO_FORGET * length, probes).is_some()
    }

    /// What to change so that every step is half as long or, under backward Euler, more accurate.
    pub fn cure(&self) -> String {
        // Late steps are about `growth − 1` times the time so far, whatever the first one is.
        let shorter = if self.growth > 1.0 {
            format!("halve `step` and lower `growth` to {}", number_above_one(self.growth.sqrt()))
        } else {
            "halve `step`".into()
        };
        if self.steps.scheme() == Scheme::Euler {
            format!("under [time], set `scheme = \"second-order\"`, or {shorter}")
        } else {
            format!("under [time], {shorter}")
        }
    }
}

/// A number with two digits of its excess over 1.
fn number_above_one(value: f64) -> String {
    let decimals = (1.0 - (value - 1.0).log10().floor()).clamp(1.0, 15.0) as usize;
    format!("{value:.decimals$}")
}

/// Whether `time` is later than `start` by more than rounding, and by less than `span`.
pub fn is_soon_after(start: f64, span: f64, time: f64) -> bool {
    time - start > 1e-9 * time && time - start < span
}

/// The time of some probe that comes within `span` after `start`.
fn any_soon_after(start: f64, span: f64, probes: &Probes) -> Option<f64> {
    probes.iter().map(|&(_, time)| time).find(|&time| is_soon_after(start, span, time))
}

/// Warns of a reading that comes early in the first step after one of `changes`, where no interpolation can follow it.
pub fn warn_of_first_steps(steps: &TimeSteps, changes: &[f64], probes: &Probes, notes: &mut Notes) {
    let times = steps.times();
    for &change in changes.iter().filter(|&&change| change >= 0.0) {
        let Some(&next) = times.get(times.partition_point(|&time| time <= change)) else { continue };
        if let Some(time) = any_soon_after(change, (next - change) / 2.0, probes) {
            notes.warn(format!(
                "the time {} falls early in the first step after the change at {}, which runs to {}, so what is read \
                 then is only interpolated; shorten `step`, and let the steps grow with `growth`",
                number(time),
                number(change),
                number(next)
            ));
            return;
        }
    }
}

/// Warns of an inflow in the first two steps from a state that does not fit its boundaries. The second-order scheme damps
/// the sharpest modes with a change of sign, and those make up the inflow until they are gone.
pub fn warn_of_early_inflow(steps: &TimeSteps, probes: &Probes, notes: &mut Notes) {
    let second_end = steps.times()[steps.count().min(2)];
    let is_early = |(probe, time): &(Probe, f64)| !boundaries(probe).is_empty() && 0.0 < *time && *time <= second_end;
    if steps.scheme() == Scheme::SecondOrder && probes.iter().any(is_early) {
        notes.warn(
            "a boundary's flow is forecast within the first two steps, when it may even have the wrong sign; shorten \
             `step`",
        );
    }
}
