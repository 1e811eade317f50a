//! What the constraints say of one design, or of one more sensor.

use std::ops::RangeInclusive;

use crate::design::sorted_sensors;
use crate::{Constraint, Constraints, Error};

/// The share by which a sum of costs, or a squared distance, may miss its limit, so that rounding breaks no constraint.
pub(super) const SLACK: f64 = 1e-9;

/// The designs that keep some [`Constraints`]. There is at least one.
#[derive(Debug, Clone)]
pub struct DesignSpace {
    pub(super) candidates: usize,
    /// The constraints, with the installed sensors in rising order and their costs set to 0.
    pub(super) rules: Constraints,
    /// The candidates that are neither installed nor excluded, in rising order.
    pub(super) open: Vec<usize>,
    /// Those of them that are not too close to an installed sensor.
    pub(super) clear: Vec<usize>,
    /// The most new sensors that the budget and the cost could allow.
    pub(super) most_new_sensors: usize,
    /// One feasible design of the least size, on which a search can fall back.
    pub(super) feasible_design: Vec<usize>,
}

impl DesignSpace {
    /// The number of candidate sensors.
    pub fn candidate_count(&self) -> usize {
        self.candidates
    }

    /// The installed sensors, in rising order.
    pub fn installed(&self) -> &[usize] {
        &self.rules.installed
    }

    /// Says which constraint `design` breaks, if any.
    pub fn check(&self, design: &[usize]) -> Result<(), Error> {
        let design = sorted_sensors(design, self.candidates)?;
        match self.first_broken_constraint(&design) {
            Some(constraint) => Err(Error::Infeasible { constraint }),
            None => Ok(()),
        }
    }

    fn first_broken_constraint(&self, design: &[usize]) -> Option<Constraint> {
        let new_sensors = self.new_sensors(design);
        if new_sensors.len() + self.installed().len() != design.len() {
            Some(Constraint::Installed)
        } else if new_sensors.iter().any(|sensor| self.open.binary_search(sensor).is_err()) {
            Some(Constraint::Excluded)
        } else if !self.rules.budget.contains(&new_sensors.len()) {
            Some(Constraint::Budget)
        } else if self.money_left(design) < 0.0 {
            Some(Constraint::Cost)
        } else if new_sensors.iter().any(|&sensor| self.is_crowded(sensor, design)) {
            Some(Constraint::Spacing)
        } else {
            None
        }
    }

    /// Whether `sensor` is too close to some other sensor of `design`.
    fn is_crowded(&self, sensor: usize, design: &[usize]) -> bool {
        design.iter().any(|&other| other != sensor && self.too_close(sensor, other))
    }

    /// The fewest and the most sensors that the budget and the cost allow in a design, installed ones included.
    pub fn sizes(&self) -> RangeInclusive<usize> {
        self.least_size()..=self.greatest_size()
    }

    /// The fewest sensors in a design, installed ones included.
    pub(crate) fn least_size(&self) -> usize {
        self.installed().len() + self.rules.budget.start()
    }

    /// The most sensors that the budget and the cost allow in a design, installed ones included.
    pub(crate) fn greatest_size(&self) -> usize {
        self.installed().len() + self.most_new_sensors
    }

    /// One feasible design of the least size.
    pub(crate) fn feasible_design(&self) -> &[usize] {
        &self.feasible_design
    }

    /// The candidates that are neither installed nor excluded, in rising order.
    pub(crate) fn open(&self) -> &[usize] {
        &self.open
    }

    /// The sensors of `design` that are not installed.
    pub(crate) fn new_sensors(&self, design: &[usize]) -> Vec<usize> {
        design.iter().copied().filter(|sensor| self.installed().binary_search(sensor).is_err()).collect()
    }

    /// A constraint that ties the choice of one sensor to that of others, beyond their number, if there is one.
    pub(crate) fn coupling(&self) -> Option<Constraint> {
        if self.rules.costs.is_some() {
            Some(Constraint::Cost)
        } else if self.has_spacing() {
            Some(Constraint::Spacing)
        } else {
            None
        }
    }

    /// The least distance between sensors, which is 0 if none was set.
    pub(super) fn least_distance(&self) -> f64 {
        match &self.rules.spacing {
            Some((_, distance)) => *distance,
            None => 0.0,
        }
    }

    pub(crate) fn has_spacing(&self) -> bool {
        self.least_distance() > 0.0
    }

    /// The cost of `sensor`, which is 0 if it is installed or no costs were set.
    pub(crate) fn cost(&self, sensor: usize) -> f64 {
        match &self.rules.costs {
            Some((costs, _)) => costs[sensor],
            None => 0.0,
        }
    }

    /// The cost limit less the cost of `design`. It is infinite if no costs were set.
    pub(crate) fn money_left(&self, design: &[usize]) -> f64 {
        let limit = match &self.rules.costs {
            Some((_, limit)) => limit * (1.0 + SLACK),
            None => f64::INFINITY,
        };
        let spent: f64 = design.iter().map(|&sensor| self.cost(sensor)).sum();
        limit - spent
    }

    /// Whether the sensors `a` and `b` are nearer to each other than the least distance.
    pub(crate) fn too_close(&self, a: usize, b: usize) -> bool {
        let Some((positions, distance)) = &self.rules.spacing else {
            return false;
        };
        let squared: f64 = positions[a].iter().zip(&positions[b]).map(|(a, b)| (a - b).powi(2)).sum();
        squared < distance * distance * (1.0 - SLACK)
    }

    /// The sensors that could join `design` as far as cost and spacing go.
    pub(crate) fn admissible(&self, design: &[usize]) -> Vec<usize> {
        let money = self.money_left(design);
        let new_sensors = self.new_sensors(design);
        // A large network is compared with the candidates only once, unless one of its sensors has failed.
        if !self.has_spacing() || new_sensors.len() + self.installed().len() == design.len() {
            return self.clear.iter().copied().filter(|&sensor| self.may_join(sensor, &new_sensors, money)).collect();
        }
        let mut pool = self.clear_of(design);
        pool.retain(|&sensor| self.may_join(sensor, &new_sensors, money));
        pool
    }

    /// The open candidates that are too close to none of `sensors`.
    pub(super) fn clear_of(&self, sensors: &[usize]) -> Vec<usize> {
        let mut clear = self.open.clone();
        let Some((positions, distance)) = &self.rules.spacing else { return clear };
        let along = |sensor: usize| positions[sensor].first().copied().unwrap_or(0.0);
        let mut sorted = sensors.to_vec();
        sorted.sort_by(|&a, &b| along(a).total_cmp(&along(b)));
        // The readings of a record stand at one place.
        sorted.dedup_by_key(|sensor| &positions[*sensor]);
        clear.retain(|&sensor| {
            let first = sorted.partition_point(|&other| along(other) < along(sensor) - distance);
            let mut near = sorted[first..].iter().take_while(|&&other| along(other) <= along(sensor) + distance);
            !near.any(|&other| self.too_close(other, sensor))
        });
        clear
    }

    /// The sensors of `pool` that could join `design`, given that they all could before its last sensor joined it.
    pub(crate) fn still_admissible(&self, design: &[usize], pool: &[usize]) -> Vec<usize> {
        let money = self.money_left(design);
        let last = design[design.len() - 1];
        pool.iter().copied().filter(|&sensor| self.may_join(sensor, &[last], money)).collect()
    }

    /// Whether `sensor` costs at most `money`, and is neither one of `others` nor too close to one.
    #[inline]
    fn may_join(&self, sensor: usize, others: &[usize], money: f64) -> bool {
        self.cost(sensor) <= money && others.iter().all(|&other| other != sensor && !self.too_close(other, sensor))
    }
}
