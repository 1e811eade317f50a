//! The search for the sensors to leave out, for designs that keep nearly all.

use super::options::SearchOptions;
use super::solution::Solution;
use crate::scenario::Scenario;
use crate::{Constraints, DesignSpace, Error, Objective, Observer, Utility, UtilityError};

/// Searches among the sensors to leave out, and gives the design that keeps the others.
pub(super) fn by_dropping(
    objective: &Objective<'_>,
    space: &DesignSpace,
    options: &SearchOptions,
    observer: Observer<'_>,
    search: impl FnOnce(&Objective<'_>, &DesignSpace, &SearchOptions, Observer<'_>) -> Result<Solution, Error>,
) -> Result<Solution, Error> {
    let all = All { installed: space.installed(), open: space.open() };
    let utilities: Vec<_> =
        objective.scenarios.iter().map(|scenario| Dropping { kept: scenario.given(), all }).collect();
    let scenarios = objective.scenarios.iter().zip(&utilities).map(|(scenario, utility)| scenario.of(utility));
    let of_dropped = Objective { scenarios: scenarios.collect::<Vec<Scenario<'_>>>() };
    let count = all.installed.len() + all.open.len() - space.greatest_size();
    let to_drop = DesignSpace::new(all.open.len(), &Constraints::budget(count))?;
    let options = SearchOptions { drops: false, ..options.clone() };
    let found = search(&of_dropped, &to_drop, &options, observer)?;
    let mut policy = vec![0.0; if found.policy.is_empty() { 0 } else { space.candidate_count() }];
    for (&sensor, chance) in all.open.iter().zip(&found.policy) {
        policy[sensor] = 1.0 - chance;
    }
    let runners_up = found.runners_up.iter().map(|dropped| all.without(dropped)).collect();
    Ok(Solution { design: all.without(&found.design), runners_up, policy, ..found })
}

#[derive(Clone, Copy)]
struct All<'a> {
    installed: &'a [usize],
    /// The sensors that may be dropped.
    open: &'a [usize],
}

impl All<'_> {
    /// The design that lacks these `places` among the open sensors.
    fn without(&self, places: &[usize]) -> Vec<usize> {
        let kept = (0..self.open.len()).filter(|place| !places.contains(place)).map(|place| self.open[place]);
        let mut design: Vec<usize> = kept.chain(self.installed.iter().copied()).collect();
        design.sort_unstable();
        design
    }
}

/// A utility whose designs are the places of the sensors that are dropped.
struct Dropping<'a, U> {
    kept: U,
    all: All<'a>,
}

impl<U: std::ops::Deref<Target: Utility> + Sync> Utility for Dropping<'_, U> {
    fn candidate_count(&self) -> usize {
        self.all.open.len()
    }

    fn bounds(&self) -> &[(f64, f64)] {
        self.kept.bounds()
    }

    fn value_and_gradient(&self, dropped: &[usize], theta: &[f64], gradient: &mut [f64]) -> Result<f64, UtilityError> {
        self.kept.value_and_gradient(&self.all.without(dropped), theta, gradient)
    }

    fn value(&self, dropped: &[usize], theta: &[f64]) -> Result<f64, UtilityError> {
        self.kept.value(&self.all.without(dropped), theta)
    }

    fn offset(&self) -> f64 {
        self.kept.offset()
    }

    fn parameters_of(&self, dropped: &[usize]) -> Vec<usize> {
        self.kept.parameters_of(&self.all.without(dropped))
    }

    fn adverse_guess(&self) -> Vec<f64> {
        self.kept.adverse_guess()
    }

    fn value_within(&self, dropped: &[usize], theta: &[f64], accuracy: f64) -> Result<(f64, f64), UtilityError> {
        self.kept.value_within(&self.all.without(dropped), theta, accuracy)
    }

    fn less_one(&self) -> Option<Box<dyn Utility + Send + '_>> {
        Some(Box::new(Dropping { kept: self.kept.less_one()?, all: self.all }))
    }

    fn narrow(&self, dropped: &[usize], region: &mut [(f64, f64)]) -> bool {
        self.kept.narrow(&self.all.without(dropped), region)
    }

    fn plane(
        &self,
        dropped: &[usize],
        theta: &[f64],
        region: &[(f64, f64)],
        corner: &mut [f64],
    ) -> Result<Option<crate::Plane>, UtilityError> {
        self.kept.plane(&self.all.without(dropped), theta, region, corner)
    }

    fn extension_work(&self, dropped: usize) -> Option<f64> {
        let size = self.all.installed.len() + self.all.open.len() - dropped;
        Some(self.kept.extension_work(size).unwrap_or((1000 + 10 * size * size) as f64))
    }

    fn extensions(
        &self,
        dropped: &[usize],
        pool: &[usize],
        theta: &[f64],
        values: &mut [f64],
    ) -> Result<(), UtilityError> {
        let sensors: Vec<usize> = pool.iter().map(|&place| self.all.open[place]).collect();
        self.kept.removals(&self.all.without(dropped), &sensors, theta, values)
    }
}
