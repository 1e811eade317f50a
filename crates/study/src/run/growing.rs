//! An ensemble that grows until the value is precise and the design has settled.

use std::time::{Duration, Instant};

use roed::DesignSpace;

use super::choice::Choice;
use super::decision::{self, Draft};
use super::linearizations::Linearizations;
use super::luck::{self, Luck};
use super::utilities::Utilities;
use crate::error::Result;
use crate::samples::{Job, Tally};
use crate::setup::work::STEP;

/// The scatter of a few samples is a poor guide, so no step goes further than this many times.
const LARGEST_GROWTH: usize = 8;

/// Aiming this much past the need mostly saves one more search.
const MARGIN: f64 = 1.1;

pub struct Growing<'a> {
    job: Job<'a>,
    /// For each scenario.
    pub samples: Vec<Linearizations<'a>>,
    pub tally: Tally,
    /// On computing them.
    pub spent: Duration,
}

impl<'a> Growing<'a> {
    pub fn start(job: Job<'a>) -> Result<Self> {
        let (clock, mut tally) = (Instant::now(), Tally::default());
        let samples = Linearizations::for_each_scenario(job, &mut tally)?;
        Ok(Self { job, samples, tally, spent: clock.elapsed() })
    }

    /// Adds samples until there are enough, or the cap is reached. If that took a search, it gives the last one's result.
    pub fn settle(&mut self, space: &DesignSpace, given: Option<&[usize]>) -> Result<Option<Draft>> {
        let job = self.job;
        while self.count() < job.study.most_samples && job.study.problem.keys.utility.samples.is_none() {
            let mut utilities = Utilities::new(job.study, &self.samples)?;
            if utilities.lack_roots() && job.could_add_roots() {
                break;
            }
            let choice = decision::decide(job, &mut utilities, space, given, None, None)?;
            let must_start_again = !choice.is_precise() && job.could_add_roots();
            let shortfall =
                if must_start_again { 0.0 } else { Luck::of(job, &utilities, space, &choice)?.shortfall(job) };
            let draft = Draft { own_best: utilities.own_best.take(), choice };
            drop(utilities);
            if !self.grow(shortfall)? {
                return Ok(Some(draft));
            }
            // Good designs scatter alike, so the old one tells whether a new search is worth its cost yet.
            while self.grow(self.shortfall_in_value(&draft.choice)?)? {}
        }
        Ok(None)
    }

    fn count(&self) -> usize {
        self.samples[0].count()
    }

    fn shortfall_in_value(&self, choice: &Choice) -> Result<f64> {
        let utilities = Utilities::new(self.job.study, &self.samples)?;
        let utility = utilities.at(&choice.worst);
        let estimate = utility.estimate(&choice.design, &choice.worst.theta)?;
        let error = luck::share(estimate.standard_error.unwrap_or(0.0), estimate.value - utility.offset());
        Ok(Luck { error, possible_gain: None }.shortfall(self.job))
    }

    /// Towards `shortfall` times as many samples. False if there is no need, or no room. The leader decides for the team.
    fn grow(&mut self, shortfall: f64) -> Result<bool> {
        let (job, count, clock) = (self.job, self.count(), Instant::now());
        let needed = ((MARGIN * shortfall * count as f64) as usize).min(LARGEST_GROWTH * count);
        let wanted = if shortfall > 1.0 { needed.next_multiple_of(STEP).min(job.study.most_samples) } else { count };
        let wanted = job.team.follow_leader(&[wanted])?[0];
        if wanted <= count {
            return Ok(false);
        }
        for (earlier, scenario) in std::mem::take(&mut self.samples).into_iter().zip(&job.study.scenarios) {
            self.samples.push(earlier.grown(job, scenario, wanted, &mut self.tally)?);
        }
        self.spent += clock.elapsed();
        Ok(true)
    }
}
