//! Cuts the feasible designs into branches, in an order that depends on neither threads nor ranks.

use std::sync::Arc;

use crate::DesignSpace;
use crate::design::with_sensor;

/// The designs made of `base` and any `count` sensors of the pool.
#[derive(Clone)]
pub(super) struct Branch {
    pub base: Vec<usize>,
    /// A list that ends with the pool. Branches share it, so that dropping the pool's first sensor copies nothing.
    sensors: Arc<[usize]>,
    /// The index in `sensors` at which the pool starts.
    pool_start: usize,
    pub count: usize,
}

impl Branch {
    pub fn new(base: Vec<usize>, pool: Arc<[usize]>, count: usize) -> Self {
        Self { base, sensors: pool, pool_start: 0, count }
    }

    /// The branch of the designs that hold the pool's sensor at `place`, less those that this sensor makes infeasible.
    pub fn choosing(&self, space: &DesignSpace, place: usize) -> Self {
        let base = with_sensor(&self.base, self.pool()[place]);
        let pool = space.still_admissible(&base, self.pool()).into();
        Self::new(base, pool, self.count - 1)
    }

    /// The sensors that may still be chosen.
    pub fn pool(&self) -> &[usize] {
        &self.sensors[self.pool_start..]
    }

    /// The number of designs in this branch, feasible or not.
    pub fn designs(&self) -> f64 {
        binomial(self.pool().len(), self.count)
    }

    /// Whether this branch might hold a feasible design. A no is certain, and a yes is not.
    pub fn may_be_feasible(&self, space: &DesignSpace) -> bool {
        space.may_hold(&self.base, self.pool(), self.count)
    }
}

/// An `f64` holds every whole number up to this one.
const EXACT_COUNTS: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;

/// The number of ways to take `chosen` things from `total`. It is exact up to [`EXACT_COUNTS`], and never infinite.
pub(super) fn binomial(total: usize, chosen: usize) -> f64 {
    if chosen > total {
        return 0.0;
    }
    let mut ways = 1.0;
    for taken in 0..chosen.min(total - chosen) {
        let left = total - taken;
        ways = if ways <= EXACT_COUNTS {
            (ways as u128 * left as u128 / (taken + 1) as u128) as f64
        } else {
            (ways * (left as f64 / (taken + 1) as f64)).min(1e300)
        };
    }
    ways
}

/// The branches that wait to be screened, with a count of the designs that never will be.
pub(super) struct Branches<'a> {
    space: &'a DesignSpace,
    waiting: Vec<Branch>,
    /// The number of designs of an allowed size, feasible or not.
    pub designs: f64,
    /// The number of designs that have been dropped, as infeasible or by a bound.
    pub dropped: f64,
}

impl<'a> Branches<'a> {
    /// Starts with one branch for each allowed size. `sensors` are those that may join the installed ones.
    pub fn new(space: &'a DesignSpace, sensors: Arc<[usize]>) -> Self {
        let base = space.installed();
        let mut waiting = Vec::new();
        for size in space.sizes() {
            waiting.push(Branch::new(base.to_vec(), sensors.clone(), size - base.len()));
        }
        let designs = waiting.iter().map(Branch::designs).sum();
        Self { space, waiting, designs, dropped: 0.0 }
    }

    /// Takes away every branch that is waiting.
    pub fn take_all(&mut self) -> Vec<Branch> {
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

    /// Cuts off the next branch with at most `limit` designs, or with only one sensor left to choose. Now and then it
    /// returns `None` before the end, so that the caller can look at the clock.
    pub fn next(&mut self, limit: f64) -> Option<Branch> {
        const STEPS_BETWEEN_PAUSES: usize = 20_000;
        for _ in 0..STEPS_BETWEEN_PAUSES {
            let branch = self.waiting.pop()?;
            if !branch.may_be_feasible(self.space) {
                self.dropped += branch.designs();
            } else if branch.designs() <= limit || branch.count <= 1 {
                return Some(branch);
            } else {
                let with_first = branch.choosing(self.space, 0);
                let without_first = Branch { pool_start: branch.pool_start + 1, ..branch };
                let infeasible = binomial(without_first.pool().len(), with_first.count) - with_first.designs();
                self.dropped += infeasible;
                self.waiting.extend([without_first, with_first]);
            }
        }
        None
    }
}
