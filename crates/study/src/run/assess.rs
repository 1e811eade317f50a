//! What a result says of a design besides its worst case.

use bayes::Noise;
use roed::{DesignSpace, GapOptions, Method, Objective, SearchOptions, WorstCase, unobserved};

use super::choice::Choice;
use super::linearizations::Linearizations;
use super::true_gain;
use super::utilities::Utilities;
use crate::error::Result;
use crate::results::{BetterDesign, BudgetPoint, Comparison, Gap, Outcome, ScenarioResult, SensorWorth};
use crate::samples::Job;

/// The gap gets this many seconds of one core, by a count of its work, and this share of the run's.
const GAP_SECONDS: f64 = 0.4;
const GAP_SHARE: f64 = 0.1;

/// Past this many installed sensors, only the loss of each new one is weighed.
const MOST_INSTALLED: usize = 100;

pub struct Assessment<'a, 'b> {
    job: Job<'a>,
    utilities: &'a Utilities<'b>,
    objective: Objective<'a>,
    space: &'a DesignSpace,
    choice: &'a Choice,
    options: SearchOptions,
    /// The best feasible design met that beats the search's.
    better: Option<(Vec<usize>, WorstCase)>,
}

impl<'a, 'b> Assessment<'a, 'b> {
    pub fn new(job: Job<'a>, utilities: &'a Utilities<'b>, space: &'a DesignSpace, choice: &'a Choice) -> Result<Self> {
        Ok(Self {
            job,
            utilities,
            objective: utilities.objective(job)?,
            space,
            choice,
            options: choice.brief_options(),
            better: None,
        })
    }

    /// Adds each part that the problem or the options ask for.
    pub fn fill(mut self, outcome: &mut Outcome) -> Result<()> {
        let keys = &self.job.study.problem.keys;
        if !keys.scenarios.is_empty() {
            outcome.scenarios =
                (0..self.utilities.scenarios.len()).map(|index| self.in_scenario(index)).collect::<Result<_>>()?;
        }
        outcome.gap = self.gap()?;
        let random_designs = keys.assess.random_designs.filter(|&count| count > 0);
        let nominal = (random_designs.is_some() || self.job.options.true_gain).then(|| self.nominal()).transpose()?;
        if let Some((count, nominal)) = random_designs.zip(nominal.as_ref()) {
            outcome.comparison = Some(self.comparison(count, nominal)?);
        }
        if keys.assess.sensor_worth == Some(true) {
            let Choice { design, .. } = self.choice;
            let wanted = if self.space.installed().len() > MOST_INSTALLED {
                self.choice.added(self.space)
            } else {
                design.clone()
            };
            let worths = roed::sensor_worth_of(&self.objective, self.space, design, &wanted, &self.options.worst_case)?;
            outcome.sensors = worths.iter().map(|worth| self.sensor_worth(worth)).collect::<Result<_>>()?;
        }
        if self.choice.search.is_some() && (self.job.options.budget_curve || keys.assess.budget_curve) {
            outcome.budget_curve =
                (1..=outcome.added.len()).map(|budget| self.at_budget(budget)).collect::<Result<_>>()?;
        }
        if let Some((design, worst)) = nominal.filter(|_| self.job.options.true_gain) {
            let chosen = (&self.choice.design[..], &self.choice.worst);
            outcome.true_gain = Some(true_gain::assess(self.job, self.utilities, chosen, (&design, &worst))?);
        }
        let named = |(design, worst): &(Vec<usize>, WorstCase)| BetterDesign {
            design: self.names(design),
            worst_case: worst.value,
        };
        outcome.better_design = self.better.as_ref().map(named);
        Ok(())
    }

    fn names(&self, design: &[usize]) -> Vec<String> {
        self.job.study.candidates.names_of(design)
    }

    /// The value to report for another design. If it seems better, its worst case gets as much work as the choice's did.
    fn value_of(&mut self, design: &[usize], brief: &WorstCase) -> Result<f64> {
        if self.objective.prefers(brief, &self.choice.worst) { self.second_look(design) } else { Ok(brief.value) }
    }

    fn second_look(&mut self, design: &[usize]) -> Result<f64> {
        let worst = roed::worst_case(&self.objective, design, &self.choice.options.worst_case)?;
        let (value, best) = (worst.value, self.better.as_ref().map_or(&self.choice.worst, |(_, worst)| worst));
        if self.choice.search.is_some() && self.space.check(design).is_ok() && self.objective.prefers(&worst, best) {
            self.better = Some((design.to_vec(), worst));
        }
        Ok(value)
    }

    fn in_scenario(&self, index: usize) -> Result<ScenarioResult> {
        let scenario = &self.utilities.scenarios[index];
        let utility =
            roed::worst_case(&scenario.objective(self.job)?, &self.choice.design, &self.choice.options.worst_case)?
                .value;
        let best_utility = self.utilities.own_best.as_ref().map(|best| best[index].value);
        let efficiency = best_utility.map(|best| (utility - scenario.offset()) / (best - scenario.offset()));
        Ok(ScenarioResult { name: self.job.study.scenarios[index].name.clone(), utility, best_utility, efficiency })
    }

    /// `None` for a design that was given, and where no bound is known.
    fn gap(&self) -> Result<Option<Gap>> {
        let Choice { design, worst, search, optimality, .. } = self.choice;
        if search.is_none() {
            return Ok(None);
        }
        if optimality.as_ref().is_some_and(|optimality| optimality.proven) {
            return Ok(Some(Gap { upper_bound: worst.value, relative: 0.0 }));
        }
        let run = 1e-9 * self.utilities.count(worst) as f64 * self.job.study.work_per_sample();
        let options = GapOptions::default().with_effort(GAP_SECONDS.max(GAP_SHARE * run));
        let relaxed = roed::gap(&self.objective, self.space, design, worst, &options)?;
        let at_time_scale = self.gap_at_worst_time_scale(&options)?;
        let gap = relaxed
            .into_iter()
            .chain(at_time_scale)
            .chain(self.choice.gap)
            .min_by(|a, b| a.relative.total_cmp(&b.relative));
        Ok(gap.map(|gap| Gap { upper_bound: gap.upper_bound, relative: gap.relative }))
    }

    /// No design's worst case exceeds its value at one time scale, where the noise can be made independent and the
    /// relaxation is far tighter.
    fn gap_at_worst_time_scale(&self, options: &GapOptions) -> Result<Option<roed::Gap>> {
        let (study, Choice { design, worst, .. }) = (self.job.study, self.choice);
        let is_uncertain = study.problem.keys.noise.time_scale.is_some() && study.recombined_noise.is_none();
        let innovations = (is_uncertain && study.can_copy_samples()).then(|| study.noise.innovations(&worst.theta));
        let Some((matrix, noise)) = innovations.flatten() else { return Ok(None) };
        let mut samples = Vec::new();
        for own in self.utilities.samples {
            let Linearizations::Gram(ensemble) = own else { return Ok(None) };
            samples.push(Linearizations::Gram(Box::new(ensemble.recombined(&matrix, &noise)?)));
        }
        let utilities =
            Utilities { own_best: self.utilities.own_best.clone(), ..Utilities::with_noise(study, &samples, &noise)? };
        Ok(roed::gap(&utilities.objective(self.job)?, self.space, design, worst, options)?)
    }

    /// The design that is best at mid-range noise, and its worst case.
    fn nominal(&self) -> Result<(Vec<usize>, WorstCase)> {
        let Choice { design, worst, search, .. } = self.choice;
        let nothing_is_uncertain = self.job.study.noise.bounds().is_empty() && self.utilities.scenarios.len() == 1;
        if nothing_is_uncertain && search.is_some() && self.options.method == Method::Exchange {
            return Ok((design.clone(), worst.clone()));
        }
        let nominal = roed::nominal_baseline(&self.objective, self.space, &self.options)?;
        Ok((nominal.design, nominal.worst_case))
    }

    fn comparison(&mut self, random_designs: usize, (design, worst): &(Vec<usize>, WorstCase)) -> Result<Comparison> {
        let (nominal_design, nominal_worst_case) = (self.names(design), self.value_of(design, worst)?);
        let random = roed::random_baselines(&self.objective, self.space, random_designs, &self.options)?;
        let values = random.iter().map(|random| self.value_of(&random.design, &random.worst_case));
        Ok(Comparison { nominal_design, nominal_worst_case, random_worst_cases: values.collect::<Result<_>>()? })
    }

    fn sensor_worth(&mut self, worth: &roed::SensorWorth) -> Result<SensorWorth> {
        let names = &self.job.study.candidates.names.list;
        let mut substitute_worst_case = worth.substitute.map(|substitute| substitute.worst_case);
        if let Some(substitute) = worth.substitute.filter(|substitute| substitute.is_better) {
            let swap = |&sensor: &usize| if sensor == worth.sensor { substitute.sensor } else { sensor };
            let mut design: Vec<usize> = self.choice.design.iter().map(swap).collect();
            design.sort_unstable();
            substitute_worst_case = Some(self.second_look(&design)?);
        }
        let substitute = worth.substitute.map(|substitute| names[substitute.sensor].clone());
        Ok(SensorWorth { name: names[worth.sensor].clone(), loss: worth.loss, substitute, substitute_worst_case })
    }

    fn at_budget(&mut self, budget: usize) -> Result<BudgetPoint> {
        let Choice { design, worst, .. } = self.choice;
        if budget + self.space.installed().len() == design.len() {
            return Ok(BudgetPoint { budget, worst_case: worst.value, design: self.names(design) });
        }
        let space = self.job.study.design_space(budget..=budget)?;
        let found = roed::search(&self.objective, &space, &self.options, &mut unobserved)?;
        Ok(BudgetPoint {
            budget,
            worst_case: self.value_of(&found.design, &found.worst_case)?,
            design: self.names(&found.design),
        })
    }
}
