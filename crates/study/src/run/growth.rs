//! Samples that grow in number until the value is precise and the design has settled.

use std::time::{Duration, Instant};

use super::choice::Choice;
use super::context::Run;
use super::decision::{self, Draft};
use super::proof::Prover;
use super::sampling_error::SamplingError;
use super::utilities::Utilities;
use crate::error::Result;
use crate::estimators::{self, Estimator, Setting, Trial};
use crate::plan::work::GROWTH_STEP;
use crate::samples::Tally;

/// The scatter of a few samples is a poor guide, so no step goes further than this many times.
const LARGEST_GROWTH: usize = 8;

/// Aiming this much past the need mostly saves one more search.
const MARGIN: f64 = 1.1;

pub struct Samples {
    /// One for each scenario.
    pub estimators: Vec<Box<dyn Estimator>>,
    pub tally: Tally,
    /// The time that computing the samples took.
    pub spent: Duration,
}

/// Adds samples until there are enough, or the cap is reached. If the last search was on all of them, it gives that too.
pub fn sample(run: Run<'_>) -> Result<(Samples, Option<Draft>)> {
    let mut samples = Samples::first(run)?;
    if run.study.spec.route.only_ranks() {
        samples.prepare(run)?;
    }
    let Some(precision) = run.study.spec.sampling.precision() else { return Ok((samples, None)) };
    while samples.count() < run.study.plan.most_samples {
        let utilities = Utilities::new(&samples.estimators, &Setting::of(run.study))?;
        if utilities.lack_roots() && run.could_add_roots() {
            break;
        }
        let decision = decision::search(run, utilities, None, &mut Prover::idle(run))?;
        let will_restart = !decision.is_precise() && run.could_add_roots();
        let shortfall = if will_restart { 0.0 } else { SamplingError::of(run, &decision)?.shortfall(precision) };
        let draft = Draft::from(decision);
        if !samples.grow(run, shortfall)? {
            return Ok((samples, Some(draft)));
        }
        // Good designs scatter alike, so the old one tells whether a new search is worth its cost yet.
        while samples.grow(run, samples.error_in_value(run, &draft.choice)?.shortfall(precision))? {}
    }
    Ok((samples, None))
}

impl Samples {
    fn first(run: Run<'_>) -> Result<Self> {
        let start = Instant::now();
        let readings = run.study.layout.all_readings();
        let mut tally = Tally::default();
        let mut estimators = Vec::new();
        for (scenario, forward) in run.study.forwards.iter().enumerate() {
            run.options().stop_if_cancelled()?;
            forward.verify()?;
            let indices = 0..run.study.first_samples(&**forward);
            estimators.push(estimators::collect(run.supply(scenario), indices, &readings, &mut tally)?);
        }
        Ok(Self { estimators, tally, spent: start.elapsed() })
    }

    /// Fits the estimators to a first good design. All scenarios take one inflation, so that their values compare.
    fn prepare(&mut self, run: Run<'_>) -> Result<()> {
        let trial = self.trial(run)?;
        let start = Instant::now();
        for (scenario, estimator) in self.estimators.iter_mut().enumerate() {
            estimator.prepare(run.supply(scenario), &trial, &mut self.tally)?;
        }
        self.spent += start.elapsed();
        Ok(())
    }

    fn trial(&self, run: Run<'_>) -> Result<Trial> {
        let utilities = Utilities::new(&self.estimators, &Setting::of(run.study))?;
        let Choice { design, worst, .. } = Choice::trial(run, &utilities.objective(run)?)?;
        let mut inflation: f64 = 1.0;
        for utility in &utilities.scenarios {
            inflation = inflation.max(utility.least_inflation(&design, &worst.theta)?);
        }
        Ok(Trial { noise: run.noise_on(&design, &worst.theta)?, inflation })
    }

    pub fn count(&self) -> usize {
        self.estimators[0].count()
    }

    fn error_in_value(&self, run: Run<'_>, choice: &Choice) -> Result<SamplingError> {
        let utilities = Utilities::new(&self.estimators, &Setting::of(run.study))?;
        let utility = utilities.at(&choice.worst);
        Ok(SamplingError::of_value(&utility.estimate(&choice.design, &choice.worst.theta)?, utility.offset()))
    }

    /// Grows towards `shortfall` times as many samples. Gives false if there is no need, or no room.
    fn grow(&mut self, run: Run<'_>, shortfall: f64) -> Result<bool> {
        let start = Instant::now();
        let count = self.count();
        let needed = ((MARGIN * shortfall * count as f64) as usize).min(LARGEST_GROWTH * count);
        let allowed = needed.next_multiple_of(GROWTH_STEP).min(run.study.plan.most_samples);
        let wanted = run.follow_leader(&[if shortfall > 1.0 { allowed } else { count }])?[0];
        if wanted <= count {
            return Ok(false);
        }
        for (scenario, earlier) in std::mem::take(&mut self.estimators).into_iter().enumerate() {
            self.estimators.push(earlier.grown(run.supply(scenario), wanted, &mut self.tally)?);
        }
        self.spent += start.elapsed();
        Ok(true)
    }
}
