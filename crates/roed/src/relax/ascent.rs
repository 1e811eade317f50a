//! Projected gradient ascent on the relaxed objective. Every plane on the way gives a true bound.

use super::mixture::{DesignFamily, Kind, Mixture, Tangent};
use super::odds::Odds;
use super::polytope::{CostLimit, Polytope, Selection};
use crate::{DesignSpace, Error, Objective};

/// The nanoseconds that the ascent itself takes for each share, in one step.
const WORK_FOR_A_SHARE: f64 = 100.0;

/// Shares that the ascent has tried, and the plane there.
struct Iterate {
    shares: Vec<f64>,
    tangent: Tangent,
}

/// The state of an ascent over the shares of a pool's sensors.
pub(crate) struct Ascent<'a> {
    mixture: Mixture<'a>,
    polytope: Polytope,
    /// The iterate with the highest relaxed score so far.
    highest: Option<Iterate>,
    /// The multiple of the slopes that leads from `highest` towards `trial`.
    step: f64,
    /// What takes the place of those steps for the other relaxation. `highest` is then simply the latest iterate.
    odds: Option<Odds>,
    /// The shares to try next.
    trial: Vec<f64>,
    /// The lowest upper bound so far on the score of any design.
    pub bound: f64,
    /// The selection of sensors that gave `bound`.
    pub selection: Option<Selection>,
    /// The nanoseconds spent so far, by a count.
    pub work: f64,
}

/// The share of each sensor of `pool`: 1 if it is in `design`, and 0 if not.
pub(crate) fn shares_of(design: &[usize], pool: &[usize]) -> Vec<f64> {
    let mut sorted = design.to_vec();
    sorted.sort_unstable();
    pool.iter().map(|sensor| f64::from(sorted.binary_search(sensor).is_ok())).collect()
}

/// The shares that the count of `family` and the cost limit of `space` allow.
fn polytope_of(space: &DesignSpace, family: DesignFamily<'_>) -> Polytope {
    let limit = space.money_left(family.base);
    let cost_limit = if limit.is_finite() {
        let costs = family.pool.iter().map(|&sensor| space.cost(sensor)).collect();
        Some(CostLimit { costs, limit })
    } else {
        None
    };
    Polytope { count: family.count, cost_limit }
}

impl<'a> Ascent<'a> {
    /// Prepares an ascent on `family` from `shares`, or returns `None` if no scenario has a relaxation. `typical_score`
    /// is a score of the size that matters.
    pub fn new(
        objective: &'a Objective<'a>,
        space: &DesignSpace,
        family: DesignFamily<'_>,
        shares: &[f64],
        typical_score: f64,
    ) -> Result<Option<Self>, Error> {
        let Some(mixture) = Mixture::new(objective, family, typical_score)? else {
            return Ok(None);
        };
        let polytope = polytope_of(space, family);
        let odds = if family.kind == Kind::Other { Some(Odds::new(shares, family.count)) } else { None };
        let trial = polytope.project(&odds.as_ref().map_or(shares.to_vec(), Odds::shares));
        Ok(Some(Self {
            mixture,
            polytope,
            highest: None,
            step: 0.0,
            odds,
            trial,
            bound: f64::INFINITY,
            selection: None,
            work: 0.0,
        }))
    }

    /// Prepares an ascent on all of `space` from `design`, which has this `score`. Returns `None` if no scenario has a
    /// relaxation.
    pub fn on_whole_space(
        objective: &'a Objective<'a>,
        space: &DesignSpace,
        design: &[usize],
        score: f64,
        kind: Kind,
    ) -> Result<Option<Self>, Error> {
        let base = space.installed();
        let pool = space.admissible(base);
        let family = DesignFamily { base, pool: &pool, count: space.greatest_size() - base.len(), kind };
        Self::new(objective, space, family, &shares_of(design, &pool), score)
    }

    /// The highest relaxed score so far. No bound will come below it.
    pub fn score(&self) -> f64 {
        match &self.highest {
            Some(highest) => highest.tangent.score,
            None => f64::NEG_INFINITY,
        }
    }

    /// The shares with the highest relaxed score so far, or the starting shares if none has been tried.
    pub fn shares(&self) -> &[f64] {
        match &self.highest {
            Some(highest) => &highest.shares,
            None => &self.trial,
        }
    }

    /// About how many nanoseconds the next call of [`advance`](Self::advance) takes.
    pub fn next_work(&self) -> f64 {
        self.mixture.work(&self.trial) + WORK_FOR_A_SHARE * self.trial.len() as f64
    }

    /// About how many nanoseconds a screen takes for each design.
    pub fn screen_work(&self) -> f64 {
        self.mixture.screen_work().unwrap_or_else(|| self.next_work())
    }

    /// Takes one more plane, and returns whether another could be of use.
    pub fn advance(&mut self) -> Result<bool, Error> {
        self.work += self.next_work();
        let Some(tangent) = self.mixture.tangent(&self.trial)? else {
            return Ok(false);
        };
        let selection = self.polytope.select(&tangent.slopes);
        let bound = tangent.constant + selection.bound;
        if let Some(odds) = &mut self.odds {
            let typical_slope = selection.bound / self.polytope.count.max(1) as f64;
            odds.climb(&selection.profits, typical_slope.max(f64::MIN_POSITIVE));
        }
        if bound < self.bound {
            self.bound = bound;
            self.selection = Some(selection);
        }

        let latest = Iterate { shares: self.trial.clone(), tangent };
        if let Some(odds) = &self.odds {
            self.highest = Some(latest);
            self.trial = self.polytope.project(&odds.shares());
            return Ok(true);
        }
        self.step = self.step_after(&latest);
        if latest.tangent.score >= self.score() {
            self.highest = Some(latest);
        }
        let Iterate { shares, tangent } = self.highest.as_ref().expect("the first point is the highest");
        let ahead: Vec<f64> =
            shares.iter().zip(&tangent.slopes).map(|(share, slope)| share + self.step * slope).collect();
        self.trial = self.polytope.project(&ahead);
        let has_moved = self.trial.iter().zip(shares).any(|(next, last)| (next - last).abs() > 1e-9);
        Ok(has_moved)
    }

    /// The next step by Barzilai and Borwein's rule: one over the curvature on the way to `latest`.
    fn step_after(&self, latest: &Iterate) -> f64 {
        let Some(highest) = &self.highest else {
            let steepest = latest.tangent.slopes.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
            return 0.25 / steepest;
        };
        let mut squared_length = 0.0;
        let mut bend = 0.0_f64;
        for at in 0..latest.shares.len() {
            let moved = latest.shares[at] - highest.shares[at];
            squared_length += moved * moved;
            bend += moved * (highest.tangent.slopes[at] - latest.tangent.slopes[at]);
        }
        let step = squared_length / bend.max(f64::MIN_POSITIVE);
        let most_growth = if latest.tangent.score >= highest.tangent.score { 8.0 } else { 0.5 };
        step.min(self.step * most_growth)
    }
}
