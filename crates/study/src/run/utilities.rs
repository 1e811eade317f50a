//! The problem's criterion on each scenario's samples, by either route.

use bayes::NoiseFamily;
use eig::{EigenOptions, Estimate, ForecastStd, GramUtility, MatrixFree, Sensors};
use roed::{Objective, Utility, WorstCase};

use super::linearizations::Linearizations;
use crate::error::Result;
use crate::samples::Job;
use crate::setup::Study;

pub enum ScenarioUtility<'a> {
    Gram(Box<GramUtility<'a>>),
    MatrixFree(MatrixFree<'a>),
}

impl<'a> ScenarioUtility<'a> {
    pub fn new(
        study: &Study,
        samples: &'a Linearizations<'a>,
        noise: &'a NoiseFamily,
        sensors: &Sensors,
    ) -> Result<Self> {
        Self::of(study.problem.criterion().into(), study, samples, noise, sensors)
    }

    pub fn of(
        criterion: eig::Criterion,
        study: &Study,
        samples: &'a Linearizations<'a>,
        noise: &'a NoiseFamily,
        sensors: &Sensors,
    ) -> Result<Self> {
        let (keys, sensors) = (&study.problem.keys.utility, sensors.clone());
        match samples {
            Linearizations::Gram(ensemble) => match GramUtility::new(ensemble, noise, sensors, criterion) {
                Err(eig::Error::CertainForecast { forecast }) => {
                    let cure = if study.mesh().is_some() { "move it off the fixed boundary" } else { "leave it out" };
                    let cause = format!(
                        "`{}` does not depend on the field, so no sensor can improve it; {cure}",
                        study.forecasts[forecast].name
                    );
                    Err(study.problem.source.fail("utility.forecasts", cause))
                }
                utility => Ok(Self::Gram(Box::new(utility?))),
            },
            Linearizations::Points(simulator, points) => {
                let mut options = EigenOptions::default().with_seed(study.problem.seed());
                options.rank = keys.rank;
                options.oversampling = keys.oversampling.unwrap_or(options.oversampling);
                let (model, prior) = (&*simulator.model, &*simulator.prior);
                Ok(Self::MatrixFree(MatrixFree::new(model, prior, points, noise, sensors, criterion, options)?))
            }
        }
    }

    pub fn as_utility(&self) -> &dyn Utility {
        match self {
            Self::Gram(utility) => &**utility,
            Self::MatrixFree(utility) => utility,
        }
    }

    pub fn as_gram(&self) -> Option<&GramUtility<'a>> {
        if let Self::Gram(utility) = self { Some(utility) } else { None }
    }

    pub fn offset(&self) -> f64 {
        self.as_utility().offset()
    }

    /// The objective of this scenario alone.
    pub fn objective<'b>(&'b self, job: Job<'b>) -> Result<Objective<'b>> {
        Ok(Objective::new(self.as_utility())?.with_interrupt(job.is_cancelled))
    }

    pub fn estimate(&self, design: &[usize], theta: &[f64]) -> Result<Estimate> {
        Ok(match self {
            Self::Gram(utility) => utility.estimate(design, theta)?,
            Self::MatrixFree(utility) => utility.estimate(design, theta)?,
        })
    }

    pub fn forecast_std(&self, design: &[usize], theta: &[f64]) -> Result<Vec<ForecastStd>> {
        match self {
            Self::Gram(utility) => Ok(utility.forecast_std(design, theta)?),
            Self::MatrixFree(_) => Ok(Vec::new()),
        }
    }
}

pub struct Utilities<'a> {
    pub scenarios: Vec<ScenarioUtility<'a>>,
    /// What each is computed from.
    pub samples: &'a [Linearizations<'a>],
    /// Where values are relative, the worst case of each scenario's own best design.
    pub own_best: Option<Vec<WorstCase>>,
}

impl<'a> Utilities<'a> {
    /// On all the candidates.
    pub fn new(study: &'a Study, samples: &'a [Linearizations<'a>]) -> Result<Self> {
        Self::with_noise(study, samples, study.criterion_noise())
    }

    pub fn with_noise(study: &Study, samples: &'a [Linearizations<'a>], noise: &'a NoiseFamily) -> Result<Self> {
        let all = Self::on(study, samples, noise, &study.candidates.sensors)?;
        let installed = &study.candidates.installed;
        let with_installed = |utility| match utility {
            ScenarioUtility::Gram(utility) => {
                Ok(ScenarioUtility::Gram(Box::new(GramUtility::with_installed(*utility, installed)?)))
            }
            other => Ok(other),
        };
        Ok(Self { scenarios: all.scenarios.into_iter().map(with_installed).collect::<Result<_>>()?, ..all })
    }

    pub fn lack_roots(&self) -> bool {
        self.scenarios.iter().any(|utility| matches!(utility, ScenarioUtility::Gram(utility) if utility.lacks_roots()))
    }

    pub fn on(
        study: &Study,
        samples: &'a [Linearizations<'a>],
        noise: &'a NoiseFamily,
        sensors: &Sensors,
    ) -> Result<Self> {
        let scenarios = samples.iter().map(|samples| ScenarioUtility::new(study, samples, noise, sensors));
        Ok(Self { scenarios: scenarios.collect::<Result<_>>()?, samples, own_best: None })
    }

    pub fn objective<'b>(&'b self, job: Job<'b>) -> Result<Objective<'b>> {
        let utilities: Vec<&dyn Utility> = self.scenarios.iter().map(ScenarioUtility::as_utility).collect();
        let absolute = Objective::over(&utilities)?.with_interrupt(job.is_cancelled);
        Ok(match &self.own_best {
            Some(best) => absolute.relative_to_worst_cases(best)?,
            None => absolute,
        })
    }

    pub fn at(&self, worst: &WorstCase) -> &ScenarioUtility<'a> {
        &self.scenarios[worst.scenario()]
    }

    /// The standard error of the objective's value at a worst case.
    pub fn standard_error(&self, design: &[usize], worst: &WorstCase) -> Result<Option<f64>> {
        let error = self.at(worst).estimate(design, &worst.theta)?.standard_error;
        Ok(error.map(|error| error / self.unit(worst)))
    }

    /// How far each sample pulls the objective's value at a worst case. Empty on the matrix-free route.
    pub fn deviations(&self, design: &[usize], worst: &WorstCase) -> Result<Vec<f64>> {
        let ScenarioUtility::Gram(utility) = self.at(worst) else { return Ok(Vec::new()) };
        Ok(utility.deviations(design, &worst.theta)?.iter().map(|deviation| deviation / self.unit(worst)).collect())
    }

    /// How many samples the value at a worst case is a mean over.
    pub fn count(&self, worst: &WorstCase) -> usize {
        self.samples[worst.scenario()].count()
    }

    fn unit(&self, worst: &WorstCase) -> f64 {
        self.unit_of(worst.scenario())
    }

    fn unit_of(&self, scenario: usize) -> f64 {
        self.own_best.as_ref().map_or(1.0, |best| best[scenario].value - self.scenarios[scenario].offset())
    }

    /// What the objective makes of a utility in one scenario.
    pub fn value(&self, scenario: usize, utility: f64) -> f64 {
        let offset = if self.own_best.is_some() { self.scenarios[scenario].offset() } else { 0.0 };
        (utility - offset) / self.unit_of(scenario)
    }
}
