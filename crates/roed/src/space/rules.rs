use std::ops::RangeInclusive;

use crate::error::sorted_sensors;
use crate::{Constraint, Constraints, Error};

/// Lets a sum of costs, or a distance, meet its limit in spite of rounding.
pub(super) const SLACK: f64 = 1e-9;

/// The designs that keep some [`Constraints`]. There is at least one.
#[derive(Debug, Clone)]
pub struct DesignSpace {
    pub(super) candidates: usize,
    pub(super) rules: Constraints,
    /// Neither installed nor excluded, rising.
    pub(super) open: Vec<usize>,
    /// The most new sensors that the budget and the cost could allow.
    pub(super) most: usize,
    pub(super) witness: Vec<usize>,
}

impl DesignSpace {
    /// The number of candidate sensors.
    pub fn candidate_count(&self) -> usize {
        self.candidates
    }

    /// The installed sensors, rising.
    pub fn installed(&self) -> &[usize] {
        &self.rules.installed
    }

    /// Says which constraint `design` breaks, if any.
    pub fn check(&self, design: &[usize]) -> Result<(), Error> {
        let design = sorted_sensors(design, self.candidates)?;
        let added = self.added(&design);
        let crowded = |&a: &usize| design.iter().any(|&b| a != b && self.too_close(a, b));
        let broken = [
            (Constraint::Installed, added.len() + self.installed().len() != design.len()),
            (Constraint::Excluded, added.iter().any(|sensor| self.open.binary_search(sensor).is_err())),
            (Constraint::Budget, !self.rules.budget.contains(&added.len())),
            (Constraint::Cost, self.money_left(&design) < 0.0),
            (Constraint::Spacing, added.iter().any(crowded)),
        ];
        broken.into_iter().find(|rule| rule.1).map_or(Ok(()), |(constraint, _)| Err(Error::Infeasible { constraint }))
    }

    /// The fewest and the most sensors that the budget and the cost allow in a design, installed ones included.
    pub fn sizes(&self) -> RangeInclusive<usize> {
        self.installed().len() + self.rules.budget.start()..=self.installed().len() + self.most
    }

    pub(crate) fn witness(&self) -> &[usize] {
        &self.witness
    }

    pub(crate) fn open(&self) -> &[usize] {
        &self.open
    }

    pub(crate) fn added(&self, design: &[usize]) -> Vec<usize> {
        design.iter().copied().filter(|sensor| self.installed().binary_search(sensor).is_err()).collect()
    }

    /// A constraint that ties the choice of one sensor to that of others, beyond their number.
    pub(crate) fn coupling(&self) -> Option<Constraint> {
        self.rules.costs.as_ref().map(|_| Constraint::Cost).or(self.has_spacing().then_some(Constraint::Spacing))
    }

    pub(crate) fn has_spacing(&self) -> bool {
        self.rules.spacing.as_ref().is_some_and(|spacing| spacing.1 > 0.0)
    }

    pub(crate) fn cost(&self, sensor: usize) -> f64 {
        self.rules.costs.as_ref().map_or(0.0, |(costs, _)| costs[sensor])
    }

    pub(crate) fn money_left(&self, design: &[usize]) -> f64 {
        let limit = self.rules.costs.as_ref().map_or(f64::INFINITY, |(_, limit)| limit * (1.0 + SLACK));
        limit - design.iter().map(|&sensor| self.cost(sensor)).sum::<f64>()
    }

    pub(crate) fn too_close(&self, a: usize, b: usize) -> bool {
        self.rules.spacing.as_ref().is_some_and(|(positions, distance)| {
            let squared: f64 = positions[a].iter().zip(&positions[b]).map(|(a, b)| (a - b).powi(2)).sum();
            squared < distance * distance * (1.0 - SLACK)
        })
    }

    /// The sensors that could join `design` as far as cost and spacing go.
    pub(crate) fn admissible(&self, design: &[usize]) -> Vec<usize> {
        let money = self.money_left(design);
        let fits = |&sensor: &usize| {
            self.cost(sensor) <= money && design.iter().all(|&on| on != sensor && !self.too_close(on, sensor))
        };
        self.open.iter().copied().filter(fits).collect()
    }

    /// Those of `pool`, all admissible before the last of `design` joined it, that still are.
    pub(crate) fn still_admissible(&self, design: &[usize], pool: &[usize]) -> Vec<usize> {
        let (money, last) = (self.money_left(design), design[design.len() - 1]);
        pool.iter()
            .copied()
            .filter(|&sensor| sensor != last && self.cost(sensor) <= money && !self.too_close(last, sensor))
            .collect()
    }
}
