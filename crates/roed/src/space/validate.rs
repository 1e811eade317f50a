//! From constraints to a space that holds at least one design.

use super::complete::Completion;
use super::rules::{DesignSpace, SLACK};
use crate::error::{check_length, check_not_negative, sorted_sensors};
use crate::{Constraints, Error};

impl DesignSpace {
    /// Checks the constraints, and says why if no design keeps them.
    pub fn new(candidates: usize, constraints: &Constraints) -> Result<Self, Error> {
        let mut rules = constraints.clone();
        let (least, most) = (*rules.budget.start(), *rules.budget.end());
        if least > most {
            return Err(Error::Range { what: "the budget", min: least as f64, max: most as f64 });
        }
        let closed = sorted_sensors(&[&rules.installed[..], &rules.excluded].concat(), candidates)?;
        let open: Vec<usize> = (0..candidates).filter(|sensor| closed.binary_search(sensor).is_err()).collect();
        if least > open.len() {
            return Err(Error::BudgetTooLarge { budget: least, available: open.len() });
        }
        rules.installed.sort_unstable();
        let mut most = most.min(open.len());
        if let Some((costs, limit)) = &mut rules.costs {
            check_costs(candidates, costs, *limit)?;
            rules.installed.iter().for_each(|&sensor| costs[sensor] = 0.0);
            most = most.min(most_affordable(open.iter().map(|&sensor| costs[sensor]).collect(), *limit, least)?);
        }
        if let Some((positions, distance)) = &rules.spacing {
            check_spacing(candidates, positions, *distance)?;
        }
        let mut space = Self { candidates, rules, open, most, witness: Vec::new() };
        space.witness = space.find_witness()?;
        Ok(space)
    }

    fn find_witness(&self) -> Result<Vec<usize>, Error> {
        let (installed, budget) = (&self.rules.installed, *self.rules.budget.start());
        let mut pool = self.admissible(installed);
        // Sweeping across the map packs sensors tightly.
        if let Some((positions, _)) = &self.rules.spacing {
            pool.sort_by(|&a, &b| positions[a].partial_cmp(&positions[b]).expect("coordinates are finite"));
        }
        let distance = self.rules.spacing.as_ref().map_or(0.0, |spacing| spacing.1);
        match self.complete(installed, &pool, 500_000_000) {
            Completion::Found(design) => Ok(design),
            Completion::Impossible => {
                Err(Error::TooCrowded { budget, distance, within_cost: self.rules.costs.is_some() })
            }
            Completion::GaveUp => Err(Error::NoDesignFound { budget, distance }),
        }
    }
}

fn check_costs(candidates: usize, costs: &[f64], limit: f64) -> Result<(), Error> {
    check_length("the list of costs", candidates, costs.len())?;
    costs.iter().try_for_each(|&cost| check_not_negative("a sensor's cost", cost))?;
    check_not_negative("the cost limit", limit)
}

/// How many of the cheapest stay within the limit. It must be at least `least`.
fn most_affordable(mut costs: Vec<f64>, limit: f64, least: usize) -> Result<usize, Error> {
    costs.sort_by(f64::total_cmp);
    let totals = costs.iter().scan(0.0, |total, cost| {
        *total += cost;
        Some(*total)
    });
    match totals.take_while(|&total| total <= limit * (1.0 + SLACK)).count() {
        most if most < least => Err(Error::TooCostly { budget: least, cheapest: costs[..least].iter().sum(), limit }),
        most => Ok(most),
    }
}

fn check_spacing(candidates: usize, positions: &[Vec<f64>], distance: f64) -> Result<(), Error> {
    check_length("the list of positions", candidates, positions.len())?;
    check_not_negative("the least distance", distance)?;
    for position in positions {
        check_length("a position", positions[0].len(), position.len())?;
        position.iter().try_for_each(|coordinate| check_not_negative("the size of a coordinate", coordinate.abs()))?;
    }
    Ok(())
}
