//! Mirror ascent, which keeps every share strictly below 1 and compares no scores.
//!
//! It suits a relaxation whose planes improve from call to call, and are poor at a design itself.

use super::polytope::first_root;

/// A start's shares are moved into this range, so that a few steps can turn any sensor on or off.
const START: [f64; 2] = [0.02, 0.8];
/// A sensor's log-odds rise by this much if its profit is higher by that of a typical chosen sensor.
const STEP: f64 = 6.0;
/// A lesser share counts as 0, which makes a plane cheaper.
const LEAST_SHARE: f64 = 0.04;
/// For each sensor of a design, at least and at most about this many have a share.
const SHARERS: [usize; 2] = [2, 3];

/// The logarithm of each share's odds.
pub(super) struct Odds {
    logs: Vec<f64>,
    count: usize,
}

impl Odds {
    pub fn new(shares: &[f64], count: usize) -> Self {
        let inside = shares.iter().map(|share| share.clamp(START[0], START[1]));
        Self { logs: inside.map(|share| (share / (1.0 - share)).ln()).collect(), count }
    }

    /// Raises the odds of the sensors with the higher `profits`.
    pub fn climb(&mut self, profits: &[f64], typical_slope: f64) {
        for (log, profit) in self.logs.iter_mut().zip(profits) {
            *log += STEP * profit / typical_slope;
        }
    }

    /// Shares that add up to the count, or that are all about 1 if the sensors are too few.
    pub fn shares(&self) -> Vec<f64> {
        let mut order: Vec<usize> = (0..self.logs.len()).collect();
        order.sort_by(|&a, &b| self.logs[b].total_cmp(&self.logs[a]));
        order.truncate(SHARERS[1] * (self.count + 1));
        let first = self.shares_of(&order);

        let kept = order.iter().filter(|&&place| first[place] >= LEAST_SHARE).count();
        order.truncate(kept.max(SHARERS[0] * self.count + 1));
        self.shares_of(&order)
    }

    /// The shares of the sensors at these `places`, whose odds fall in that order.
    fn shares_of(&self, places: &[usize]) -> Vec<f64> {
        const REACH: f64 = 40.0;
        let top = places.first().map_or(0.0, |&place| self.logs[place]);
        let bottom = places.last().map_or(0.0, |&place| self.logs[place]);
        let share = |place: usize, shift: f64| 1.0 / (1.0 + (shift + bottom - REACH - self.logs[place]).exp());
        let excess = |shift| places.iter().map(|&place| share(place, shift)).sum::<f64>() - self.count as f64;
        let shift = first_root(top - bottom + 2.0 * REACH, excess);
        let mut shares = vec![0.0; self.logs.len()];
        for &place in places {
            shares[place] = share(place, shift);
        }
        shares
    }
}
