//! The problem's criterion on each scenario's samples.

use bayes::NoiseFactor;
use eig::ForecastStd;
use roed::{Objective, Utility, WorstCase, WorstCaseOptions};

use super::context::{Run, Stop};
use crate::error::Result;
use crate::estimators::{self, Estimator, SampledUtility, Setting};

pub struct Utilities<'a> {
    pub scenarios: Vec<Box<dyn SampledUtility + 'a>>,
    /// What each scenario's utility is computed from.
    pub estimators: &'a [Box<dyn Estimator>],
    /// Each scenario's own best design, where values are relative to those.
    pub own_best: Option<OwnBest>,
    /// For each scenario, the utility that gives the forecasts' errors, if that is another one.
    forecasters: Vec<Option<Box<dyn SampledUtility + 'a>>>,
}

/// What the best design of each scenario alone achieves there.
#[derive(Clone)]
pub struct OwnBest {
    /// The worst cases by the objective.
    pub worst: Vec<WorstCase>,
    /// The values that a result reports.
    pub reported: Vec<f64>,
}

impl<'a> Utilities<'a> {
    pub fn new(estimators: &'a [Box<dyn Estimator>], setting: &Setting<'a>) -> Result<Self> {
        let scenarios =
            estimators.iter().map(|estimator| estimators::utility(&**estimator, setting)).collect::<Result<_>>()?;
        let mut forecasters = Vec::new();
        for estimator in estimators {
            forecasters.push(estimator.forecaster().map(|other| other.utility(setting)).transpose()?);
        }
        Ok(Self { scenarios, estimators, own_best: None, forecasters })
    }

    /// The utilities on all the candidates, unless they need samples with square roots.
    pub(super) fn for_search(run: Run<'a>, estimators: &'a [Box<dyn Estimator>]) -> Result<Self, Stop> {
        let utilities = Self::new(estimators, &Setting::of(run.study))?;
        run.restart_for_roots(utilities.lack_roots())?;
        Ok(utilities)
    }

    pub fn relative_to(self, own_best: Option<OwnBest>) -> Self {
        Self { own_best, ..self }
    }

    pub fn lack_roots(&self) -> bool {
        self.scenarios.iter().any(|utility| utility.lacks_roots())
    }

    /// What a design maximises: its least value over `θ` and the scenarios.
    pub(super) fn objective<'b>(&'b self, run: Run<'b>) -> Result<Objective<'b>> {
        let utilities: Vec<&dyn Utility> = self.scenarios.iter().map(|utility| &**utility as &dyn Utility).collect();
        let absolute = Objective::over(&utilities)?.with_interrupt(run.is_cancelled);
        Ok(match &self.own_best {
            Some(best) => absolute.relative_to_worst_cases(&best.worst)?,
            None => absolute,
        })
    }

    /// The objective of one scenario alone, whose values are never relative.
    pub(super) fn objective_of<'b>(&'b self, scenario: usize, run: Run<'b>) -> Result<Objective<'b>> {
        Ok(Objective::new(&*self.scenarios[scenario])?.with_interrupt(run.is_cancelled))
    }

    /// The utility of the scenario in which a worst case lies.
    pub fn at(&self, worst: &WorstCase) -> &dyn SampledUtility {
        &*self.scenarios[worst.scenario()]
    }

    /// Each forecast's standard deviations in one scenario.
    pub fn forecast_std(&self, scenario: usize, design: &[usize], theta: &[f64]) -> Result<Vec<ForecastStd>> {
        let utility = &self.scenarios[scenario];
        match &self.forecasters[scenario] {
            Some(forecaster) => forecaster.forecast_std(&utility.working(design, theta)?, theta),
            None => utility.forecast_std(design, theta),
        }
    }

    /// The noise at `theta` on the readings that a design keeps after its worst failure in one scenario.
    pub(super) fn noise_left(
        &self,
        run: Run<'_>,
        scenario: usize,
        design: &[usize],
        theta: &[f64],
    ) -> Result<NoiseFactor> {
        run.noise_on(&self.scenarios[scenario].working(design, theta)?, theta)
    }

    /// The `θ` that is worst for a design in one scenario.
    pub(super) fn worst_theta(
        &self,
        run: Run<'_>,
        scenario: usize,
        design: &[usize],
        options: &WorstCaseOptions,
    ) -> Result<Vec<f64>> {
        Ok(roed::worst_case(&self.objective_of(scenario, run)?, design, options)?.theta)
    }

    /// How many samples the value at a worst case is a mean over.
    pub fn count(&self, worst: &WorstCase) -> usize {
        self.estimators[worst.scenario()].count()
    }

    /// The standard error of the objective's value at a worst case.
    pub fn standard_error(&self, design: &[usize], worst: &WorstCase) -> Result<Option<f64>> {
        let error = self.at(worst).estimate(design, &worst.theta)?.standard_error;
        Ok(error.map(|error| error / self.unit(worst.scenario())))
    }

    /// How far each sample pulls the objective's value at a worst case, if the estimator tells.
    pub fn deviations(&self, design: &[usize], worst: &WorstCase) -> Result<Option<Vec<f64>>> {
        let unit = self.unit(worst.scenario());
        let deviations = self.at(worst).deviations(design, &worst.theta)?;
        Ok(deviations.map(|deviations| deviations.iter().map(|deviation| deviation / unit).collect()))
    }

    /// What a result makes of a utility in one scenario.
    pub fn value(&self, scenario: usize, utility: f64) -> f64 {
        let offset = if self.own_best.is_some() { self.scenarios[scenario].offset() } else { 0.0 };
        (utility - offset) / self.unit(scenario)
    }

    /// The utility in one scenario that a result counts as 1.
    pub fn unit(&self, scenario: usize) -> f64 {
        self.own_best.as_ref().map_or(1.0, |best| best.reported[scenario] - self.scenarios[scenario].offset())
    }
}
