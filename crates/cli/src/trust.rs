//! How far to trust a design: what the result says of it besides its worst case.

use bayes::Noise;
use eig::Sensors;
use rayon::prelude::*;
use roed::{DesignSpace, Objective, SearchOptions, unobserved};

use crate::error::Result;
use crate::judge::{Evidence, Judge, Panel};
use crate::linearize::{Job, Tally};
use crate::problem::schema::Route;
use crate::record::{BudgetPoint, Comparison, FreshSamples, ScenarioResult, SensorWorth};
use crate::study::Physics;

/// Up to this many readings, fresh samples cover every candidate, so that their cache serves any later design.
const CHEAP_READINGS: usize = 256;

pub struct Assessment<'a> {
    pub job: Job<'a>,
    pub panel: &'a Panel<'a>,
    pub objective: &'a Objective<'a>,
    pub space: &'a DesignSpace,
    pub options: &'a SearchOptions,
    pub design: &'a [usize],
}

impl Assessment<'_> {
    fn worst_value(&self, objective: &Objective<'_>, design: &[usize]) -> Result<f64> {
        Ok(roed::worst_case(objective, design, &self.options.worst_case)?.value)
    }

    /// Fresh samples take the search's mean `C_i`, so that the two values differ only in what the design affects.
    pub fn fresh_samples(&self, tally: &mut Tally) -> Result<Option<FreshSamples>> {
        let study = self.job.study;
        let (keys, candidates) = (&study.problem.keys, &study.candidates);
        let Some(samples) = keys.assess.fresh_samples.filter(|&samples| samples > 0 && !self.design.is_empty()) else {
            return Ok(None);
        };
        let (readings, sensors, design) =
            if candidates.readings.len() <= CHEAP_READINGS || keys.utility.route == Route::MatrixFree {
                ((0..candidates.readings.len()).collect(), candidates.sensors.clone(), self.design.to_vec())
            } else {
                let readings = candidates.sensors.readings(self.design)?;
                let owners: Vec<usize> = readings
                    .iter()
                    .map(|&reading| self.design.partition_point(|&sensor| sensor < candidates.owners[reading]))
                    .collect();
                (readings, Sensors::from_owners(&owners)?, (0..self.design.len()).collect())
            };
        let noise = study.noise.subset(&readings)?;
        let mut evidence = Vec::new();
        for (case, judge) in study.cases.iter().zip(&self.panel.judges) {
            let Physics::Pde(pde) = &case.physics else { return Ok(None) };
            let unseen = keys.utility.samples..keys.utility.samples + samples;
            evidence.push(Evidence::compute(self.job, pde, unseen, &readings, Some(judge.utility().offset()), tally)?);
        }
        let judges =
            evidence.iter().map(|evidence| Judge::new(study, evidence, &noise, &sensors)).collect::<Result<_>>()?;
        let panel = Panel { judges, own_best: self.panel.own_best.clone() };
        let worst = roed::worst_case(&panel.objective()?, &design, &self.options.worst_case)?;
        Ok(Some(FreshSamples { samples, utility: worst.value, standard_error: panel.standard_error(&design, &worst)? }))
    }

    /// `searched` says that the design is the search's, which with nothing uncertain may be the nominal one.
    pub fn comparison(&self, searched: bool) -> Result<Option<Comparison>> {
        let study = self.job.study;
        let Some(count) = study.problem.keys.assess.random_designs.filter(|&count| count > 0) else {
            return Ok(None);
        };
        // The baseline deserves the best search, whichever the file chose.
        let mut options = self.options.clone();
        options.method = roed::Method::Exchange;
        let nominal = if searched
            && self.options.method == options.method
            && study.noise.bounds().is_empty()
            && study.cases.len() == 1
        {
            self.design.to_vec()
        } else {
            roed::search(&self.objective.at_mid_range(), self.space, &options, &mut unobserved)?.design
        };
        let (objective, random) = (self.objective, roed::random_designs(self.space, count, study.problem.seed()));
        let worst_cases: Vec<_> =
            random.par_iter().map(|design| roed::worst_case(objective, design, &options.worst_case)).collect();
        Ok(Some(Comparison {
            nominal_worst_case: self.worst_value(objective, &nominal)?,
            nominal_design: study.candidates.names_of(&nominal),
            random_worst_cases: worst_cases.into_iter().map(|worst| Ok(worst?.value)).collect::<Result<_>>()?,
        }))
    }

    pub fn sensor_worth(&self) -> Result<Vec<SensorWorth>> {
        let study = self.job.study;
        if study.problem.keys.assess.sensor_worth != Some(true) {
            return Ok(Vec::new());
        }
        let name = |sensor: usize| study.candidates.names[sensor].clone();
        let named = |worth: roed::SensorWorth| SensorWorth {
            name: name(worth.sensor),
            loss: worth.loss,
            substitute: worth.substitute.map(|substitute| name(substitute.sensor)),
            substitute_worst_case: worth.substitute.map(|substitute| substitute.worst_case),
        };
        Ok(roed::sensor_worth(self.objective, self.space, self.design, &self.options.worst_case)?
            .into_iter()
            .map(named)
            .collect())
    }

    /// From one new sensor up to the design itself, whose worst case is `value`.
    pub fn budget_curve(&self, value: f64) -> Result<Vec<BudgetPoint>> {
        let study = self.job.study;
        let added = self.design.len() - self.space.installed().len();
        let point = |budget| {
            if budget == added {
                return Ok(BudgetPoint { budget, worst_case: value, design: study.candidates.names_of(self.design) });
            }
            let found =
                roed::search(self.objective, &study.design_space(budget..=budget)?, self.options, &mut unobserved)?;
            Ok(BudgetPoint {
                budget,
                worst_case: found.worst_case.value,
                design: study.candidates.names_of(&found.design),
            })
        };
        (1..=added).map(point).collect()
    }

    pub fn scenarios(&self) -> Result<Vec<ScenarioResult>> {
        let study = self.job.study;
        if study.problem.keys.scenarios.is_empty() {
            return Ok(Vec::new());
        }
        let result = |(index, judge): (usize, &Judge<'_>)| {
            let (utility, offset) =
                (self.worst_value(&Objective::new(judge.utility())?, self.design)?, judge.utility().offset());
            let best_utility = self.panel.own_best.as_ref().map(|best| best[index]);
            let efficiency = best_utility.map(|best| (utility - offset) / (best - offset));
            Ok(ScenarioResult { name: study.cases[index].name.clone(), utility, best_utility, efficiency })
        };
        self.panel.judges.iter().enumerate().map(result).collect()
    }
}
