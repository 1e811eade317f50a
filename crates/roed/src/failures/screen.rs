//! The screen of a proof, under failures.
//!
//! A design is worth no more than any of its parts that a failure can leave. So the intact utility's own screen sifts
//! the sensors that would survive, and only what passes is completed.

use std::ops::Deref;

use super::after::AfterFailures;
use crate::{Utility, UtilityError};

pub(super) struct Screen<'a, U> {
    pub utility: &'a AfterFailures<U>,
    pub theta: &'a [f64],
    pub floor: f64,
}

type Visit<'a> = &'a mut dyn FnMut(&[usize]);

impl<U: Deref<Target: Utility> + Sync> Screen<'_, U> {
    /// Does the work of [`Utility::screen`].
    pub fn choose(&self, base: &[usize], pool: &[usize], count: usize, visit: Visit<'_>) -> Result<(), UtilityError> {
        let failures = &self.utility.failures;
        if count > pool.len() {
            return Ok(());
        }
        let may_all_fail = count == 0 || pool.iter().all(|&sensor| failures.may_fail(sensor));
        if may_all_fail && count <= failures.count && !self.may_pass(base, failures.count - count)? {
            return Ok(());
        }
        if count == 0 {
            visit(&[]);
            return Ok(());
        }
        for first in self.first_sensors(base, pool, count, may_all_fail)? {
            let last = pool.iter().rposition(|sensor| first.contains(sensor)).unwrap_or(0);
            let longer = [base, &first].concat();
            self.choose(&longer, &pool[last + 1..], count - first.len(), &mut |rest| visit(&[&first, rest].concat()))?;
        }
        Ok(())
    }

    /// Whether `design` may be above the floor after `count` failures.
    fn may_pass(&self, design: &[usize], count: usize) -> Result<bool, UtilityError> {
        let worst = self.utility.outages(design, self.theta).worst(count)?;
        if worst.value > self.floor || worst.value.is_nan() {
            return Ok(true);
        }
        let (value, error) = self.utility.intact.value_within(&worst.sensors, self.theta, self.floor - worst.value)?;
        Ok(value + error > self.floor)
    }

    /// The ways in which a choice that passes can start, in the order of the pool.
    fn first_sensors(
        &self,
        base: &[usize],
        pool: &[usize],
        count: usize,
        may_all_fail: bool,
    ) -> Result<Vec<Vec<usize>>, UtilityError> {
        let failures = self.utility.failures.count;
        let failing_later = if may_all_fail { failures.min(count - 1) } else { 0 };
        let survivors = self.utility.outages(base, self.theta).worst(failures - failing_later)?.sensors;
        let early = &pool[..pool.len() - failing_later];
        let mut starts = Vec::new();
        let mut keep = |start: &[usize]| starts.push(start.to_vec());
        self.utility.intact.screen(&survivors, early, count - failing_later, self.theta, self.floor, &mut keep)?;
        Ok(starts)
    }
}
