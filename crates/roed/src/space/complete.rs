//! Filling a design up to its least size. With a least distance this is the independent-set problem, so the search
//! backtracks, and may give up.

use rand::Rng;
use rand::seq::SliceRandom;

use crate::DesignSpace;

/// The effort spent on a completion by a search that has a feasible design to fall back on.
pub(crate) const BRIEF_EFFORT: usize = 1_000_000;

/// What came of trying to bring a design to the least size.
pub(crate) enum Completion {
    /// This feasible design holds the given one.
    Found(Vec<usize>),
    /// No feasible design holds the given one.
    Impossible,
    /// The effort ran out before either was known.
    GaveUp,
}

/// The sensors that could fill one place of a design, while backtracking.
struct Level {
    pool: Vec<usize>,
    /// The number of sensors at the start of `pool` that have been tried.
    tried: usize,
}

impl DesignSpace {
    /// Finds the first way, in the order of `pool`, to bring `design` to the least size. `pool` must be admissible for it.
    /// `effort` limits the backtracking, in about as many distances as it computes.
    pub(crate) fn complete(&self, design: &[usize], pool: &[usize], mut effort: usize) -> Completion {
        let least_size = self.least_size();
        let mut design = design.to_vec();
        let mut levels = vec![Level { pool: pool.to_vec(), tried: 0 }];
        while design.len() < least_size {
            let Some(level) = levels.last_mut() else {
                return Completion::Impossible;
            };
            let untried = &level.pool[level.tried..];
            if self.may_hold(&design, untried, least_size - design.len()) {
                design.push(untried[0]);
                level.tried += 1;
                let pool = self.still_admissible(&design, &untried[1..]);
                levels.push(Level { pool, tried: 0 });
                continue;
            }
            // Under a cost limit alone the bound is exact, so a dead end is never more than one step deep.
            if self.has_spacing() {
                let spent = level.pool.len() * least_size + 50;
                if spent > effort {
                    return Completion::GaveUp;
                }
                effort -= spent;
            }
            levels.pop();
            design.pop();
        }
        Completion::Found(design)
    }

    /// Whether `count` sensors of `pool` might join `design` together. A no is certain, and a yes is not.
    pub(crate) fn may_hold(&self, design: &[usize], pool: &[usize], count: usize) -> bool {
        if count == 0 {
            return true;
        }
        if count > pool.len() {
            return false;
        }
        let money = self.money_left(design);
        if money.is_finite() && self.cost_of_cheapest(pool, count) > money {
            return false;
        }
        !self.has_spacing() || self.has_clusters(pool, count)
    }

    /// The total cost of the `count` cheapest sensors of `pool`.
    fn cost_of_cheapest(&self, pool: &[usize], count: usize) -> f64 {
        let mut costs: Vec<f64> = pool.iter().map(|&sensor| self.cost(sensor)).collect();
        costs.select_nth_unstable_by(count - 1, f64::total_cmp);
        costs[..count].iter().sum()
    }

    /// Whether `pool` falls into at least `count` clusters, each of sensors that are all too close to each other. A design
    /// can take only one sensor from each.
    fn has_clusters(&self, pool: &[usize], count: usize) -> bool {
        let mut clusters: Vec<Vec<usize>> = Vec::new();
        for &sensor in pool {
            let home = clusters.iter_mut().find(|cluster| cluster.iter().all(|&other| self.too_close(sensor, other)));
            match home {
                Some(cluster) => cluster.push(sensor),
                None => clusters.push(vec![sensor]),
            }
            if clusters.len() >= count {
                return true;
            }
        }
        false
    }

    /// Adds random sensors to `kept` until no more fit. If `kept` cannot be completed, another feasible design takes its
    /// place.
    pub(crate) fn random_completion(&self, kept: &[usize], rng: &mut impl Rng) -> Vec<usize> {
        let mut pool = self.admissible(kept);
        pool.shuffle(rng);
        let mut design = match self.complete(kept, &pool, BRIEF_EFFORT) {
            Completion::Found(design) => design,
            Completion::Impossible | Completion::GaveUp => self.feasible_design().to_vec(),
        };
        if design.len() < self.greatest_size() {
            pool = self.admissible(&design);
            pool.shuffle(rng);
            while design.len() < self.greatest_size() && !pool.is_empty() {
                design.push(pool[0]);
                pool = self.still_admissible(&design, &pool);
            }
        }
        design.sort_unstable();
        design
    }
}
