//! Judging by runs alone. Sums over pairs of runs rank the designs, and other runs say what a design is worth.

use std::ops::Range;

use bayes::NoiseFactor;
use eig::{Ensemble, Estimate, PairUtility, Runs};

use super::estimator::{Estimator, GainByRuns, SampledUtility, Setting, Supply, Trial};
use super::grams::Grams;
use crate::error::Result;
use crate::models::runner;
use crate::needs::{FEWEST_RANKING_RUNS, RANKING_RUNS};
use crate::samples::{Tally, table_of};

/// The other runs may hold this many numbers in all.
const MOST_NUMBERS: usize = 30_000_000;

pub struct Pairs {
    ranking: Runs,
    /// The runs that have no part in the ranking. A file of runs has none to spare.
    others: Option<Runs>,
    /// The covariance of the ranking's runs, if there are forecasts to estimate by it.
    covariance: Option<Grams>,
    /// The factor on the noise's deviations at which the runs can tell designs apart.
    inflation: f64,
}

impl Pairs {
    pub fn collect(supply: Supply<'_>, indices: Range<usize>, tally: &mut Tally) -> Result<Self> {
        let layout = &supply.study.layout;
        let ranking = match supply.forward.runs() {
            Some(screened) => screened.runs.clone(),
            None => table_of(&new_runs(supply, indices, tally)?, layout.reading_count())?,
        };
        if ranking.count() < FEWEST_RANKING_RUNS {
            let cause = format!(
                "\"none\" takes at least {FEWEST_RANKING_RUNS} runs, and better {RANKING_RUNS}; there are {}",
                ranking.count()
            );
            return Err(supply.study.spec.source.fail("utility.linearize", cause));
        }
        let has_forecasts = !layout.forecasts.is_empty();
        let covariance = if has_forecasts { Some(Grams::of(Ensemble::new(vec![ranking.sample()?])?)) } else { None };
        Ok(Self { ranking, others: None, covariance, inflation: 1.0 })
    }

    /// Doubles the number of other runs until they resolve the gain under `noise`, or may grow no further.
    fn add_others(&mut self, supply: Supply<'_>, noise: &NoiseFactor, tally: &mut Tally) -> Result<()> {
        let study = supply.study;
        let first = self.ranking.count();
        let fitting = (MOST_NUMBERS / study.layout.output_count()).max(first);
        let most = study.spec.sampling.fresh_after(first).min(fitting);
        let mut runs = Vec::new();
        while runs.len() < most {
            let wanted = (2 * runs.len()).max(RANKING_RUNS).min(most);
            runs.extend(new_runs(supply, first + runs.len()..first + wanted, tally)?);
            let others = self.others.insert(table_of(&runs, study.layout.reading_count())?);
            let is_resolved = others.gain(noise, study.spec.seed)?.is_resolved;
            if supply.workers.team.follow_leader(&[usize::from(is_resolved)])? == [1] {
                break;
            }
        }
        Ok(())
    }
}

fn new_runs(supply: Supply<'_>, indices: Range<usize>, tally: &mut Tally) -> Result<Vec<Vec<f64>>> {
    let simulator = supply.forward.simulator().expect("this route is refused for a model without runs");
    runner::runs(simulator, supply.workers, indices, tally)
}

impl Estimator for Pairs {
    fn count(&self) -> usize {
        self.ranking.count()
    }

    fn utility<'a>(&'a self, setting: &Setting<'a>) -> Result<Box<dyn SampledUtility + 'a>> {
        let utility = PairUtility::new(&self.ranking, setting.noise, setting.sensors.clone())?;
        Ok(Box::new(utility.with_inflation(self.inflation)?))
    }

    fn grown(self: Box<Self>, supply: Supply<'_>, count: usize, tally: &mut Tally) -> Result<Box<dyn Estimator>> {
        Ok(Box::new(Self::collect(supply, 0..count, tally)?))
    }

    fn prepare(&mut self, supply: Supply<'_>, trial: &Trial, tally: &mut Tally) -> Result<()> {
        self.inflation = trial.inflation;
        self.add_others(supply, &trial.noise, tally)
    }

    fn gain_by_runs(&self, noise: &NoiseFactor, seed: u64) -> Result<Option<GainByRuns>> {
        let table = self.others.as_ref().unwrap_or(&self.ranking);
        let gain = table.gain(noise, seed)?;
        Ok(Some(GainByRuns { gain, runs: table.count(), is_on_other_runs: self.others.is_some() }))
    }

    fn mean_outputs(&self) -> Option<Vec<f64>> {
        Some(self.ranking.means())
    }

    fn forecaster(&self) -> Option<&dyn Estimator> {
        Some(self.covariance.as_ref()?)
    }
}

impl SampledUtility for PairUtility<'_> {
    fn estimate(&self, design: &[usize], theta: &[f64]) -> Result<Estimate> {
        Ok(self.estimate(design, theta)?)
    }

    fn least_inflation(&self, design: &[usize], theta: &[f64]) -> Result<f64> {
        Ok(self.least_inflation(design, theta)?)
    }
}
