//! Filling a design up to its least size. With a least distance this is the independent-set problem, so the search
//! backtracks, and may give up.

use rand::Rng;
use rand::seq::SliceRandom;

use crate::DesignSpace;

/// For searches that have a feasible design to fall back on.
pub(crate) const BRIEF_EFFORT: usize = 1_000_000;

pub(crate) enum Completion {
    Found(Vec<usize>),
    Impossible,
    GaveUp,
}

impl DesignSpace {
    /// The first way, in the order of `pool`, to bring `design` to the least size. `pool` is admissible for it.
    /// `effort` limits the backtracking, in about as many distances as it computes.
    pub(crate) fn complete(&self, design: &[usize], pool: &[usize], mut effort: usize) -> Completion {
        let mut design = design.to_vec();
        // For each sensor added: the pool from which it came, and where the untried part of that starts.
        let mut pools = vec![(pool.to_vec(), 0)];
        while design.len() < *self.sizes().start() {
            let Some((pool, next)) = pools.last_mut() else {
                return Completion::Impossible;
            };
            if self.may_hold(&design, &pool[*next..], self.sizes().start() - design.len()) {
                design.push(pool[*next]);
                *next += 1;
                let narrowed = self.still_admissible(&design, &pool[*next..]);
                pools.push((narrowed, 0));
                continue;
            }
            // Under a cost limit alone the bound is exact, so a dead end is never more than one step deep.
            if self.has_spacing() {
                let Some(left) = effort.checked_sub(pool.len() * self.sizes().start() + 50) else {
                    return Completion::GaveUp;
                };
                effort = left;
            }
            pools.pop();
            design.pop();
        }
        Completion::Found(design)
    }

    /// False only if no `count` sensors of `pool` can join `design` together.
    pub(crate) fn may_hold(&self, design: &[usize], pool: &[usize], count: usize) -> bool {
        if count == 0 || count > pool.len() {
            return count == 0;
        }
        let money = self.money_left(design);
        if money.is_finite() {
            let mut costs: Vec<f64> = pool.iter().map(|&sensor| self.cost(sensor)).collect();
            costs.select_nth_unstable_by(count - 1, f64::total_cmp);
            if costs[..count].iter().sum::<f64>() > money {
                return false;
            }
        }
        // Sensors that are all too close to each other yield one at most.
        let mut clusters: Vec<Vec<usize>> = Vec::new();
        !self.has_spacing()
            || pool.iter().any(|&sensor| {
                match clusters.iter_mut().find(|cluster| cluster.iter().all(|&other| self.too_close(sensor, other))) {
                    Some(cluster) => cluster.push(sensor),
                    None => clusters.push(vec![sensor]),
                }
                clusters.len() >= count
            })
    }

    /// `kept` with random sensors added until no more fit; or some other feasible design, if it cannot be completed.
    pub(crate) fn random_completion(&self, kept: &[usize], rng: &mut impl Rng) -> Vec<usize> {
        let mut pool = self.admissible(kept);
        pool.shuffle(rng);
        let mut design = match self.complete(kept, &pool, BRIEF_EFFORT) {
            Completion::Found(design) => design,
            _ => self.witness().to_vec(),
        };
        if design.len() < *self.sizes().end() {
            pool = self.admissible(&design);
            pool.shuffle(rng);
            while design.len() < *self.sizes().end() && !pool.is_empty() {
                design.push(pool[0]);
                pool = self.still_admissible(&design, &pool);
            }
        }
        design.sort_unstable();
        design
    }
}
