//! The designs that a problem allows.

use std::ops::RangeInclusive;

use bayes::Noise;
use roed::{Constraints, DesignSpace, Error, Failures};

use super::whole::Layout;
use crate::choices::Method;
use crate::error::Result;
use crate::spec::{Question, Route, Spec};
use crate::text::counted;

/// Where records cannot be compressed, time grows as the cube of this, and memory as the square.
const MAX_READINGS_IN_A_DESIGN: usize = 2000;

impl Layout {
    /// How many sensors a run may add. A cost limit alone allows any number.
    pub fn budget(&self, spec: &Spec) -> Option<RangeInclusive<usize>> {
        match spec.question {
            Question::Best => {
                let any_number = spec.limits.max_cost.map(|_| 0..=self.candidates.count());
                spec.limits.budget.clone().or(any_number)
            }
            Question::Drop(_) => Some(0..=0),
            Question::Cheapest { most_sensors, .. } => {
                Some(0..=self.candidates.open().len().min(most_sensors.unwrap_or(usize::MAX)))
            }
        }
    }

    /// The sensors that may fail together, if any may.
    pub fn failures(&self, spec: &Spec) -> Option<Failures> {
        if spec.sensors.failures == 0 {
            return None;
        }
        Some(Failures::any(spec.sensors.failures).with_reliable(self.candidates.reliable.clone()))
    }

    /// The designs that the problem's search can look among.
    pub fn searchable_space(&self, spec: &Spec, budget: RangeInclusive<usize>) -> Result<DesignSpace> {
        let space = match spec.question {
            Question::Drop(count) => self.space_of_remainders(spec, count)?,
            Question::Best | Question::Cheapest { .. } => self.space_of_additions(spec, budget)?,
        };
        let most = *space.sizes().end();
        if (1..=spec.sensors.failures).contains(&most) && self.candidates.reliable.is_empty() {
            let sensors = counted(most, "sensor");
            let cause = format!("leaves nothing of a design with {sensors}; lower it, or allow more sensors");
            return Err(spec.source.fail("sensors.failures", cause));
        }
        Ok(space)
    }

    /// The designs that are left if `count` of the installed sensors go.
    fn space_of_remainders(&self, spec: &Spec, count: usize) -> Result<DesignSpace> {
        let candidates = &self.candidates;
        let installed = candidates.installed.len();
        if count >= installed {
            let cure = if installed > 1 { "lower it" } else { "list the network as `installed`" };
            let cause = format!("{count} would leave none of the {}; {cure}", counted(installed, "installed sensor"));
            return Err(spec.source.fail("sensors.drop", cause));
        }
        let others = (0..candidates.count()).filter(|&sensor| !candidates.is_installed(sensor)).collect();
        let space =
            DesignSpace::new(candidates.count(), &Constraints::budget(installed - count).with_excluded(others))?;
        self.check_size(spec, &space)?;
        Ok(space)
    }

    /// The constraints on a design that meets the targets. They hold the costs even without a limit on those.
    pub fn priced_constraints(&self, spec: &Spec) -> Result<Constraints> {
        let constraints = self.constraints(spec, self.budget(spec).unwrap_or(0..=0))?;
        Ok(match (self.costs(), spec.limits.max_cost) {
            (Some(costs), None) => {
                let of_all = costs.iter().sum();
                constraints.with_costs(costs, of_all)
            }
            (None, _) | (_, Some(_)) => constraints,
        })
    }

    fn costs(&self) -> Option<Vec<f64>> {
        (0..self.candidates.count()).map(|sensor| self.candidates.cost(sensor)).collect()
    }

    fn space_of_additions(&self, spec: &Spec, budget: RangeInclusive<usize>) -> Result<DesignSpace> {
        if spec.method == Method::PolicyGradient {
            let cannot = |key| format!("policy-gradient cannot honour `{key}`; use \"exchange\" or \"greedy\"");
            spec.source.forbid(&[
                (spec.limits.max_cost.is_some(), "search.method", &cannot("max_cost")),
                (spec.limits.min_distance > Some(0.0), "search.method", &cannot("min_distance")),
                (!self.targets.is_empty(), "search.method", &cannot("targets")),
            ])?;
        }
        let count = self.candidates.count();
        if *budget.end() > count {
            let cause = format!("{} is above the {count} candidates; lower it", budget.end());
            return Err(spec.source.fail("sensors.budget", cause));
        }
        self.design_space(spec, budget)
    }

    pub fn design_space(&self, spec: &Spec, budget: RangeInclusive<usize>) -> Result<DesignSpace> {
        let source = &spec.source;
        let constraints = self.constraints(spec, budget)?;
        let space = DesignSpace::new(self.candidates.count(), &constraints).map_err(|error| match error {
            Error::TooCostly { .. } => source.fail("sensors.max_cost", error),
            Error::TooCrowded { .. } | Error::NoDesignFound { .. } => source.fail("sensors.min_distance", error),
            Error::BudgetTooLarge { .. } | Error::Range { .. } => source.fail("sensors.budget", error),
            _ => source.fail("sensors", error),
        })?;
        self.check_size(spec, &space)?;
        Ok(space)
    }

    fn constraints(&self, spec: &Spec, budget: RangeInclusive<usize>) -> Result<Constraints> {
        let candidates = &self.candidates;
        let sensors = 0..candidates.count();
        let mut constraints = Constraints::budget_range(budget)
            .with_installed(candidates.installed.clone())
            .with_excluded(candidates.excluded.clone());
        if let Some(limit) = spec.limits.max_cost {
            let Some(costs) = self.costs() else {
                return Err(spec.source.fail("sensors.max_cost", "needs `costs`, or a `cost` column in the table"));
            };
            constraints = constraints.with_costs(costs, limit);
        }
        if let Some(distance) = spec.limits.min_distance {
            let Some(positions) = sensors.map(|sensor| candidates.position(sensor).map(<[f64]>::to_vec)).collect()
            else {
                let cause = "needs positions; give the sensor table `x` and `y`";
                return Err(spec.source.fail("sensors.min_distance", cause));
            };
            constraints = constraints.with_spacing(positions, distance);
        }
        Ok(constraints)
    }

    /// Whether a long record costs no more than the few rows that tell the same.
    pub fn has_compressible_records(&self, spec: &Spec) -> bool {
        self.sample_noise().is_independent() || (spec.route.has_grams() && self.uncertainty.is_by_time_alone())
    }

    fn check_size(&self, spec: &Spec, space: &DesignSpace) -> Result<()> {
        let is_matrix_free = matches!(spec.route, Route::MatrixFree(_));
        if self.has_compressible_records(spec) && !is_matrix_free {
            return Ok(());
        }
        let readings = self.most_readings(*space.sizes().end());
        if readings <= MAX_READINGS_IN_A_DESIGN {
            return Ok(());
        }
        let setting_and_cure = if is_matrix_free {
            "the matrix-free route; lower it, thin the records, or use route = \"gram\""
        } else {
            "correlated noise; lower it, thin the records, or use correlation = \"none\""
        };
        let cause = format!(
            "a design could have {readings} readings, above the limit of {MAX_READINGS_IN_A_DESIGN} for {setting_and_cure}"
        );
        Err(spec.source.fail("sensors.budget", cause))
    }

    /// The most readings that this many sensors can have.
    pub fn most_readings(&self, sensors: usize) -> usize {
        let mut sizes = vec![0; self.candidates.count()];
        for &owner in &self.candidates.owners {
            sizes[owner] += 1;
        }
        sizes.sort_unstable_by(|a, b| b.cmp(a));
        sizes[..sensors].iter().sum()
    }
}
