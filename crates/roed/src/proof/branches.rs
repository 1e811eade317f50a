//! Cuts the feasible designs into branches, in an order that depends on neither threads nor ranks.

use std::sync::Arc;

use crate::DesignSpace;

/// The designs made of `base` and any `count` sensors of the pool.
#[derive(Clone)]
pub(super) struct Branch {
    pub base: Vec<usize>,
    sensors: Arc<[usize]>,
    first: usize,
    pub count: usize,
}

impl Branch {
    pub fn new(base: Vec<usize>, pool: Arc<[usize]>, count: usize) -> Self {
        Self { base, sensors: pool, first: 0, count }
    }

    /// The designs with the pool's sensor at `place`, less those that it makes infeasible.
    pub fn with(&self, space: &DesignSpace, place: usize) -> Self {
        let base = [&self.base[..], &[self.pool()[place]]].concat();
        let pool = space.still_admissible(&base, self.pool()).into();
        Self::new(base, pool, self.count - 1)
    }

    pub fn pool(&self) -> &[usize] {
        &self.sensors[self.first..]
    }

    pub fn designs(&self) -> f64 {
        binomial(self.pool().len(), self.count)
    }
}

/// Up to here an `f64` holds every whole number.
const EXACT_COUNTS: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;

/// Exact up to [`EXACT_COUNTS`], and never infinite.
pub(super) fn binomial(total: usize, chosen: usize) -> f64 {
    if chosen > total {
        return 0.0;
    }
    let one_more = |ways: f64, taken: usize| {
        if ways <= EXACT_COUNTS {
            (ways as u128 * (total - taken) as u128 / (taken + 1) as u128) as f64
        } else {
            (ways * ((total - taken) as f64 / (taken + 1) as f64)).min(1e300)
        }
    };
    (0..chosen.min(total - chosen)).fold(1.0, one_more)
}

pub(super) struct Branches<'a> {
    space: &'a DesignSpace,
    waiting: Vec<Branch>,
    /// How many designs have an allowed size, feasible or not.
    pub designs: f64,
    /// How many of those have been dropped, as infeasible or by a bound.
    pub dropped: f64,
}

impl<'a> Branches<'a> {
    /// `sensors` are those that may join the installed ones.
    pub fn new(space: &'a DesignSpace, sensors: Arc<[usize]>) -> Self {
        let base = space.installed();
        let root =
            |size: usize| Branch { base: base.to_vec(), sensors: sensors.clone(), first: 0, count: size - base.len() };
        let waiting: Vec<Branch> = space.sizes().map(root).collect();
        Self { space, designs: waiting.iter().map(Branch::designs).sum(), waiting, dropped: 0.0 }
    }

    /// Takes away all that are waiting.
    pub fn take(&mut self) -> Vec<Branch> {
        std::mem::take(&mut self.waiting)
    }

    pub fn put_back(&mut self, branch: Branch) {
        self.waiting.push(branch);
    }

    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }

    /// Whether `covered` is every design, exactly if an `f64` can count them.
    pub fn add_up_to(&self, covered: f64) -> bool {
        let slack = if self.designs <= EXACT_COUNTS { 0.0 } else { 1e-9 * self.designs };
        (covered - self.designs).abs() <= slack
    }

    /// The next branch with at most `limit` designs, or with only one sensor left to choose. Now and then
    /// `None` comes before the end, so that the caller can look at the clock.
    pub fn next(&mut self, limit: f64) -> Option<Branch> {
        const STEPS_BETWEEN_PAUSES: usize = 20_000;
        for _ in 0..STEPS_BETWEEN_PAUSES {
            let mut branch = self.waiting.pop()?;
            if !self.space.may_hold(&branch.base, branch.pool(), branch.count) {
                self.dropped += branch.designs();
            } else if branch.designs() <= limit || branch.count <= 1 {
                return Some(branch);
            } else {
                let with_first = branch.with(self.space, 0);
                branch.first += 1;
                self.dropped += binomial(branch.pool().len(), with_first.count) - with_first.designs();
                self.waiting.extend([branch, with_first]);
            }
        }
        None
    }
}
