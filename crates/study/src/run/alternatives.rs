//! How other designs do: the nominal one, random ones, those with one sensor swapped, and those of smaller budgets.

use roed::{Method, Objective, SearchOptions, WorstCase, unobserved};

use super::choice::{Choice, Decision};
use super::context::Run;
use super::reported;
use crate::error::Result;
use crate::results::{BetterDesign, BudgetPoint, Comparison, SensorWorth};

/// Past this many installed sensors, only the loss of each new one is weighed.
const MOST_INSTALLED: usize = 100;

pub struct Alternatives {
    /// The design that is best in the middle of every range, if anything asks for it.
    pub nominal: Option<Rival>,
    pub comparison: Option<Comparison>,
    pub sensors: Vec<SensorWorth>,
    pub budget_curve: Vec<BudgetPoint>,
    pub better_design: Option<BetterDesign>,
}

/// Another design, with its worst case.
pub struct Rival {
    pub design: Vec<usize>,
    pub worst: WorstCase,
}

pub fn compare(run: Run<'_>, decision: &Decision<'_>) -> Result<Alternatives> {
    let wanted = &run.study.spec.assessing;
    let choice = &decision.choice;
    let objective = decision.utilities.objective(run)?;
    let mut comparer = Comparer { run, decision, objective, choice, options: choice.brief_options(), better: None };

    // A design that is the cheapest to meet its targets has no rivals by the criterion.
    let compares = wanted.random_designs > 0 && !run.seeks_cheapest();
    let nominal = if compares || run.options().true_gain { Some(comparer.nominal()?) } else { None };
    let comparison = match &nominal {
        Some(nominal) if compares => Some(comparer.comparison(wanted.random_designs, nominal)?),
        _ => None,
    };
    let sensors = if wanted.sensor_worth { comparer.sensor_worths()? } else { Vec::new() };
    let wants_curve = choice.search.is_some() && (run.options().budget_curve || wanted.budget_curve);
    let budget_curve = if wants_curve { comparer.budget_curve()? } else { Vec::new() };
    let better_design = comparer.better_design()?;
    Ok(Alternatives { nominal, comparison, sensors, budget_curve, better_design })
}

struct Comparer<'a, 'b> {
    run: Run<'a>,
    decision: &'a Decision<'b>,
    objective: Objective<'a>,
    choice: &'a Choice,
    options: SearchOptions,
    /// The best feasible design met so far that beats the search's.
    better: Option<Rival>,
}

impl Comparer<'_, '_> {
    fn names(&self, design: &[usize]) -> Vec<String> {
        self.run.study.layout.candidates.names_of(design)
    }

    fn reported(&self, design: &[usize], worst: &WorstCase) -> Result<f64> {
        Ok(reported::of_design(self.run, &self.decision.utilities, design, worst)?.value)
    }

    /// The value to report for another design. If it seems better, its worst case gets as much work as the choice's did.
    fn value_of(&mut self, design: &[usize], brief: &WorstCase) -> Result<f64> {
        if self.objective.prefers(brief, &self.choice.worst) {
            self.second_look(design)
        } else {
            self.reported(design, brief)
        }
    }

    fn second_look(&mut self, design: &[usize]) -> Result<f64> {
        let worst = roed::worst_case(&self.objective, design, &self.choice.options.worst_case)?;
        let value = self.reported(design, &worst)?;
        let best = self.better.as_ref().map_or(&self.choice.worst, |rival| &rival.worst);
        let could_be_chosen = self.choice.is_chosen_by_value() && self.run.space.check(design).is_ok();
        if could_be_chosen && self.objective.prefers(&worst, best) {
            self.better = Some(Rival { design: design.to_vec(), worst });
        }
        Ok(value)
    }

    fn nominal(&self) -> Result<Rival> {
        let Choice { design, worst, search, .. } = self.choice;
        let study = self.run.study;
        let nothing_is_uncertain = study.layout.uncertainty.is_empty() && study.forwards.len() == 1;
        let is_own_nominal = nothing_is_uncertain && search.is_some() && self.options.method == Method::Exchange;
        if is_own_nominal || self.run.seeks_cheapest() {
            return Ok(Rival { design: design.clone(), worst: worst.clone() });
        }
        let nominal = roed::nominal_baseline(&self.objective, self.run.space, &self.options)?;
        Ok(Rival { design: nominal.design, worst: nominal.worst_case })
    }

    fn comparison(&mut self, random_designs: usize, nominal: &Rival) -> Result<Comparison> {
        let nominal_worst_case = self.value_of(&nominal.design, &nominal.worst)?;
        let mut random_worst_cases = Vec::new();
        for random in roed::random_baselines(&self.objective, self.run.space, random_designs, &self.options)? {
            random_worst_cases.push(self.value_of(&random.design, &random.worst_case)?);
        }
        Ok(Comparison { nominal_design: self.names(&nominal.design), nominal_worst_case, random_worst_cases })
    }

    fn sensor_worths(&mut self) -> Result<Vec<SensorWorth>> {
        let space = self.run.space;
        let design = &self.choice.design;
        let added = self.choice.added(self.run);
        let weighed = if design.len() - added.len() > MOST_INSTALLED { added } else { design.clone() };
        let worths = roed::sensor_worth_of(&self.objective, space, design, &weighed, &self.options.worst_case)?;
        worths.iter().map(|worth| self.sensor_worth(worth)).collect()
    }

    fn sensor_worth(&mut self, worth: &roed::SensorWorth) -> Result<SensorWorth> {
        let candidates = &self.run.study.layout.candidates;
        let only_ranks = self.run.study.spec.route.only_ranks();
        let mut without = self.choice.design.clone();
        without.retain(|&sensor| sensor != worth.sensor);
        let substitute_worst_case = match worth.substitute {
            Some(substitute) if substitute.is_better || only_ranks => {
                let mut design = [&without[..], &[substitute.sensor]].concat();
                design.sort_unstable();
                Some(self.second_look(&design)?)
            }
            other => other.map(|substitute| substitute.worst_case),
        };
        Ok(SensorWorth {
            name: candidates.name(worth.sensor),
            loss: if only_ranks { self.loss_to(&without)? } else { worth.loss },
            substitute: worth.substitute.map(|substitute| candidates.name(substitute.sensor)),
            substitute_worst_case,
            forecasts: self.run.study.layout.forecast_names().zip(self.forecasts_of(&without)?).collect(),
        })
    }

    /// Each forecast's standard deviation with a part of the design, in the scenario that is worst for the whole.
    fn forecasts_of(&self, part: &[usize]) -> Result<Vec<f64>> {
        let Decision { utilities, reported, forecasts, .. } = self.decision;
        if forecasts.is_empty() {
            return Ok(Vec::new());
        }
        let theta = utilities.worst_theta(self.run, reported.scenario, part, &self.options.worst_case)?;
        Ok(utilities.forecast_std(reported.scenario, part, &theta)?.iter().map(|std| std.posterior).collect())
    }

    /// How much less a part of the design is worth. A sensor never takes information away, however the estimates scatter.
    fn loss_to(&self, part: &[usize]) -> Result<f64> {
        let worst = roed::worst_case(&self.objective, part, &self.options.worst_case)?;
        Ok((self.decision.reported.value - self.reported(part, &worst)?).max(0.0))
    }

    /// A design that only ranks higher is no news unless its value is higher too.
    fn better_design(&self) -> Result<Option<BetterDesign>> {
        let Some(Rival { design, worst }) = &self.better else { return Ok(None) };
        let worst_case = self.reported(design, worst)?;
        if self.run.study.spec.route.only_ranks() && worst_case <= self.decision.reported.value {
            return Ok(None);
        }
        Ok(Some(BetterDesign { design: self.names(design), worst_case }))
    }

    fn budget_curve(&mut self) -> Result<Vec<BudgetPoint>> {
        (1..=self.choice.added(self.run).len()).map(|budget| self.at_budget(budget)).collect()
    }

    fn at_budget(&mut self, budget: usize) -> Result<BudgetPoint> {
        let design = &self.choice.design;
        if budget + self.run.space.installed().len() == design.len() {
            return Ok(BudgetPoint { budget, worst_case: self.decision.reported.value, design: self.names(design) });
        }
        let study = self.run.study;
        let space = study.layout.design_space(&study.spec, budget..=budget)?;
        let found = roed::search(&self.objective, &space, &self.options, &mut unobserved)?;
        let worst_case = self.value_of(&found.design, &found.worst_case)?;
        Ok(BudgetPoint { budget, worst_case, design: self.names(&found.design) })
    }
}
