use std::ops::RangeInclusive;

use bayes::Noise;
use roed::{Constraints, DesignSpace, Error};

use super::loaded::Study;
use crate::choices::Method;
use crate::error::Result;
use crate::problem::schema::Route;

/// Where records cannot be compressed, time grows as the cube of this, and memory as the square.
const MAX_READINGS_IN_A_DESIGN: usize = 2000;

impl Study {
    /// How many sensors a run may add. A cost limit alone allows any number.
    pub(crate) fn budget(&self) -> Option<RangeInclusive<usize>> {
        let keys = &self.problem.keys.sensors;
        let given = keys.budget.map(|budget| budget.ends()).map(|(min, max)| min..=max);
        given.or(keys.max_cost.map(|_| 0..=self.candidates.count()))
    }

    /// The designs that the file's search can look among.
    pub(crate) fn searchable_space(&self, budget: RangeInclusive<usize>) -> Result<DesignSpace> {
        let keys = &self.problem.keys;
        let by_policy = keys.search.method == Method::PolicyGradient;
        self.problem.source.forbid(&[
            (
                by_policy && keys.sensors.max_cost.is_some(),
                "search.method",
                "policy-gradient cannot honour `max_cost`; use \"exchange\" or \"greedy\"",
            ),
            (
                by_policy && keys.sensors.min_distance > Some(0.0),
                "search.method",
                "policy-gradient cannot honour `min_distance`; use \"exchange\" or \"greedy\"",
            ),
            (
                *budget.end() > self.candidates.count(),
                "sensors.budget",
                &format!("{} is above the {} candidates; lower it", budget.end(), self.candidates.count()),
            ),
        ])?;
        self.design_space(budget)
    }

    pub(crate) fn design_space(&self, budget: RangeInclusive<usize>) -> Result<DesignSpace> {
        let (keys, source, count) = (&self.problem.keys.sensors, &self.problem.source, self.candidates.count());
        let mut constraints = Constraints::budget_range(budget)
            .with_installed(self.candidates.installed.clone())
            .with_excluded(self.candidates.excluded.clone());
        if let Some(limit) = keys.max_cost {
            let costs: Option<_> = (0..count).map(|sensor| self.candidates.cost(sensor)).collect();
            constraints = constraints.with_costs(
                costs
                    .ok_or_else(|| source.fail("sensors.max_cost", "needs `costs`, or a `cost` column in the table"))?,
                limit,
            );
        }
        if let Some(distance) = keys.min_distance {
            let positions: Option<_> =
                (0..count).map(|sensor| self.candidates.position(sensor).map(<[f64]>::to_vec)).collect();
            let positions = positions.ok_or_else(|| {
                source.fail("sensors.min_distance", "needs positions; give the sensor table `x` and `y`")
            })?;
            constraints = constraints.with_spacing(positions, distance);
        }
        let space = DesignSpace::new(count, &constraints).map_err(|error| match error {
            Error::TooCostly { .. } => source.fail("sensors.max_cost", error),
            Error::TooCrowded { .. } | Error::NoDesignFound { .. } => source.fail("sensors.min_distance", error),
            Error::BudgetTooLarge { .. } | Error::Range { .. } => source.fail("sensors.budget", error),
            _ => source.fail("sensors", error),
        })?;
        self.check_size(&space)?;
        Ok(space)
    }

    fn check_size(&self, space: &DesignSpace) -> Result<()> {
        let matrix_free = self.problem.keys.utility.route == Route::MatrixFree;
        if self.criterion_noise().is_independent() && !matrix_free {
            return Ok(());
        }
        let mut sizes = vec![0; self.candidates.count()];
        self.candidates.owners.iter().for_each(|&owner| sizes[owner] += 1);
        sizes.sort_unstable_by(|a, b| b.cmp(a));
        let readings: usize = sizes[..*space.sizes().end()].iter().sum();
        let (setting, cure) = if matrix_free {
            ("the matrix-free route", "route = \"gram\"")
        } else if self.noise.innovations(&self.noise.mid_range()).is_some() {
            ("an uncertain `time_scale`", "one number for it")
        } else {
            ("correlated noise", "correlation = \"none\"")
        };
        let cause = format!(
            "a design could have {readings} readings, above the limit of {MAX_READINGS_IN_A_DESIGN} for {setting}; \
             lower it, thin the records, or use {cure}"
        );
        self.problem.source.forbid(&[(readings > MAX_READINGS_IN_A_DESIGN, "sensors.budget", &cause)])
    }
}
