//! From constraints to a space that holds at least one design.

use super::complete::Completion;
use super::rules::{DesignSpace, SLACK};
use crate::design::sorted_sensors;
use crate::error::{check_length, check_not_negative};
use crate::{Constraints, Error};

/// The effort spent on finding a first feasible design, in about as many distances as are computed.
const FULL_EFFORT: usize = 500_000_000;

impl DesignSpace {
    /// Makes the space of designs on this many candidates that keep `constraints`. If there is none, the error says why.
    pub fn new(candidates: usize, constraints: &Constraints) -> Result<Self, Error> {
        let mut rules = constraints.clone();
        let least = *rules.budget.start();
        let most = *rules.budget.end();
        if least > most {
            return Err(Error::Range { what: "the budget", min: least as f64, max: most as f64 });
        }
        let closed = sorted_sensors(&[&rules.installed[..], &rules.excluded].concat(), candidates)?;
        let open: Vec<usize> = (0..candidates).filter(|sensor| closed.binary_search(sensor).is_err()).collect();
        if least > open.len() {
            return Err(Error::BudgetTooLarge { budget: least, available: open.len() });
        }
        rules.installed.sort_unstable();
        let mut most_new_sensors = most.min(open.len());
        if let Some((costs, limit)) = &mut rules.costs {
            check_costs(candidates, costs, *limit)?;
            for &sensor in &rules.installed {
                costs[sensor] = 0.0;
            }
            let open_costs = open.iter().map(|&sensor| costs[sensor]).collect();
            most_new_sensors = most_new_sensors.min(most_affordable(open_costs, *limit, least)?);
        }
        if let Some((positions, distance)) = &rules.spacing {
            check_spacing(candidates, positions, *distance)?;
        }
        // The search for a first design needs the space's rules, and reads nothing else.
        let mut space =
            Self { candidates, rules, open, clear: Vec::new(), most_new_sensors, feasible_design: Vec::new() };
        space.clear = space.clear_of(space.installed());
        let feasible_design = space.find_feasible_design()?;
        Ok(Self { feasible_design, ..space })
    }

    fn find_feasible_design(&self) -> Result<Vec<usize>, Error> {
        let mut pool = self.admissible(self.installed());
        // Sweeping across the map packs sensors tightly.
        if let Some((positions, _)) = &self.rules.spacing {
            pool.sort_by(|&a, &b| positions[a].partial_cmp(&positions[b]).expect("coordinates are finite"));
        }
        let budget = *self.rules.budget.start();
        let distance = self.least_distance();
        match self.complete(self.installed(), &pool, FULL_EFFORT) {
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
    for &cost in costs {
        check_not_negative("a sensor's cost", cost)?;
    }
    check_not_negative("the cost limit", limit)
}

/// The number of sensors that `limit` pays for, the cheapest first. It is an error if that is below `least`.
fn most_affordable(mut costs: Vec<f64>, limit: f64, least: usize) -> Result<usize, Error> {
    costs.sort_by(f64::total_cmp);
    let mut total = 0.0;
    let mut affordable = 0;
    for cost in &costs {
        total += cost;
        if total > limit * (1.0 + SLACK) {
            break;
        }
        affordable += 1;
    }
    if affordable < least {
        return Err(Error::TooCostly { budget: least, cheapest: costs[..least].iter().sum(), limit });
    }
    Ok(affordable)
}

fn check_spacing(candidates: usize, positions: &[Vec<f64>], distance: f64) -> Result<(), Error> {
    check_length("the list of positions", candidates, positions.len())?;
    check_not_negative("the least distance", distance)?;
    for position in positions {
        check_length("a position", positions[0].len(), position.len())?;
        for coordinate in position {
            check_not_negative("the size of a coordinate", coordinate.abs())?;
        }
    }
    Ok(())
}
