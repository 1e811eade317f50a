//! Bounds on every design, under failures.
//!
//! Let `g` of the `k` new sensors fail, those with the greatest slopes under some plane for `k − g` sensors. The others
//! have at most `(k − g)/k` of the slopes, so that plane with its slopes so scaled bounds the design. Any further
//! failures are the worst among the base.

use std::ops::Deref;

use super::after::AfterFailures;
use crate::{Relaxation, Utility, UtilityError};

type Relaxed<'a> = Result<Option<Box<dyn Relaxation + 'a>>, UtilityError>;

/// The relaxation of the survivors, for one way to share the failures between the base and the new sensors.
struct Share<'a> {
    relaxation: Box<dyn Relaxation + 'a>,
    /// Of the new sensors.
    surviving: f64,
}

/// The least of several relaxations, which is concave as they are.
struct Least<'a>(Vec<Share<'a>>);

impl<U: Deref<Target: Utility>> AfterFailures<U> {
    /// `relax` relaxes the intact utility, for a base and a count.
    pub(super) fn relax_survivors<'a>(
        &self,
        base: &[usize],
        pool: &[usize],
        count: usize,
        relax: impl Fn(&[usize], usize) -> Relaxed<'a>,
    ) -> Relaxed<'a> {
        let failures = self.failures.count;
        let may_all_fail = pool.iter().all(|&sensor| self.failures.may_fail(sensor));
        let most_new = if may_all_fail { failures.min(count) } else { 0 };
        let fewest_new = failures.saturating_sub(self.failures.fragile(base).len()).min(most_new);
        let theta = self.intact.adverse_guess();
        let mut shares = Vec::new();
        for new in fewest_new..=most_new {
            let survivors = self.outages(base, &theta).worst(failures - new)?.sensors;
            if let Some(relaxation) = relax(&survivors, count - new)? {
                shares.push(Share { relaxation, surviving: (count - new) as f64 / count.max(1) as f64 });
            }
        }
        Ok(if shares.is_empty() { None } else { Some(Box::new(Least(shares))) })
    }
}

impl Relaxation for Least<'_> {
    fn plane(&self, shares: &[f64], slopes: &mut [f64]) -> Result<(f64, f64), UtilityError> {
        let mut least = (f64::INFINITY, f64::INFINITY);
        let mut own_slopes = vec![0.0; slopes.len()];
        for Share { relaxation, surviving } in &self.0 {
            let scaled: Vec<f64> = shares.iter().map(|share| share * surviving).collect();
            let (value, constant) = relaxation.plane(&scaled, &mut own_slopes)?;
            if value < least.0 {
                least = (value, constant);
                for (slope, own) in slopes.iter_mut().zip(&own_slopes) {
                    // A design with fewer sensors keeps a smaller share, which a negative slope would reward.
                    *slope = own.max(0.0) * surviving;
                }
            }
        }
        Ok(least)
    }

    fn work(&self, shares: &[f64]) -> f64 {
        self.0.iter().map(|share| share.relaxation.work(shares)).sum()
    }

    fn screen_work(&self) -> Option<f64> {
        self.0[0].relaxation.screen_work()
    }
}
