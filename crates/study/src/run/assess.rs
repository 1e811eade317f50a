//! What a result says of a design besides its worst case.

use bayes::Noise;
use roed::{DesignSpace, Method, Objective, unobserved};

use super::choice::Choice;
use super::utilities::Utilities;
use crate::error::Result;
use crate::results::{BudgetPoint, Comparison, Outcome, ScenarioResult, SensorWorth};
use crate::samples::Job;

pub struct Assessment<'a> {
    pub job: Job<'a>,
    pub utilities: &'a Utilities<'a>,
    pub objective: &'a Objective<'a>,
    pub space: &'a DesignSpace,
    pub choice: &'a Choice,
}

impl Assessment<'_> {
    /// Adds each part that the problem or the options ask for.
    pub fn fill(&self, outcome: &mut Outcome) -> Result<()> {
        let keys = &self.job.study.problem.keys;
        if !keys.scenarios.is_empty() {
            outcome.scenarios =
                (0..self.utilities.scenarios.len()).map(|index| self.in_scenario(index)).collect::<Result<_>>()?;
        }
        if let Some(count) = keys.assess.random_designs.filter(|&count| count > 0) {
            outcome.comparison = Some(self.comparison(count)?);
        }
        if keys.assess.sensor_worth == Some(true) {
            outcome.sensors = self.sensor_worth()?;
        }
        if self.choice.search.is_some() && (self.job.options.budget_curve || keys.assess.budget_curve) {
            outcome.budget_curve =
                (1..=outcome.added.len()).map(|budget| self.at_budget(budget)).collect::<Result<_>>()?;
        }
        Ok(())
    }

    fn names(&self, design: &[usize]) -> Vec<String> {
        self.job.study.candidates.names_of(design)
    }

    fn in_scenario(&self, index: usize) -> Result<ScenarioResult> {
        let Choice { design, options, .. } = self.choice;
        let scenario = &self.utilities.scenarios[index];
        let utility = roed::worst_case(&scenario.objective(self.job)?, design, &options.worst_case)?.value;
        let best_utility = self.utilities.own_best.as_ref().map(|best| best[index]);
        let efficiency = best_utility.map(|best| (utility - scenario.offset()) / (best - scenario.offset()));
        Ok(ScenarioResult { name: self.job.study.scenarios[index].name.clone(), utility, best_utility, efficiency })
    }

    fn comparison(&self, random_designs: usize) -> Result<Comparison> {
        let Choice { design, worst, options, search, .. } = self.choice;
        let nothing_is_uncertain = self.job.study.noise.bounds().is_empty() && self.utilities.scenarios.len() == 1;
        let (nominal, nominal_worst) = if nothing_is_uncertain && search.is_some() && options.method == Method::Exchange
        {
            (design.clone(), worst.clone())
        } else {
            let baseline = roed::nominal_baseline(self.objective, self.space, options)?;
            (baseline.design, baseline.worst_case)
        };
        let random = roed::random_baselines(self.objective, self.space, random_designs, options)?;
        Ok(Comparison {
            nominal_design: self.names(&nominal),
            nominal_worst_case: nominal_worst.value,
            random_worst_cases: random.iter().map(|baseline| baseline.worst_case.value).collect(),
        })
    }

    fn sensor_worth(&self) -> Result<Vec<SensorWorth>> {
        let name = |sensor: usize| self.job.study.candidates.names[sensor].clone();
        let named = |worth: roed::SensorWorth| SensorWorth {
            name: name(worth.sensor),
            loss: worth.loss,
            substitute: worth.substitute.map(|substitute| name(substitute.sensor)),
            substitute_worst_case: worth.substitute.map(|substitute| substitute.worst_case),
        };
        let worths =
            roed::sensor_worth(self.objective, self.space, &self.choice.design, &self.choice.options.worst_case)?;
        Ok(worths.into_iter().map(named).collect())
    }

    fn at_budget(&self, budget: usize) -> Result<BudgetPoint> {
        let Choice { design, worst, options, .. } = self.choice;
        if budget + self.space.installed().len() == design.len() {
            return Ok(BudgetPoint { budget, worst_case: worst.value, design: self.names(design) });
        }
        let space = self.job.study.design_space(budget..=budget)?;
        let found = roed::search(self.objective, &space, options, &mut unobserved)?;
        Ok(BudgetPoint { budget, worst_case: found.worst_case.value, design: self.names(&found.design) })
    }
}
