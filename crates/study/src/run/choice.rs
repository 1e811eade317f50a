//! The design in hand, and where it came from.

use std::ops::ControlFlow;

use eig::ForecastStd;
use roed::{DesignSpace, Objective, SearchOptions, Solution, WorstCase};

use crate::error::Result;
use crate::results::{Optimality, Round, Search};
use crate::samples::Job;
use crate::{Event, Stage, Study};

pub struct Choice {
    pub design: Vec<usize>,
    pub worst: WorstCase,
    /// They start from this design's worst case too, so that nothing computed for it later can miss that.
    pub options: SearchOptions,
    /// Absent for a design that was given.
    pub search: Option<Search>,
    /// The other local optima that the search reached, the best first.
    pub runners_up: Vec<Vec<usize>>,
    pub optimality: Option<Optimality>,
    /// What an unfinished proof has shown.
    pub gap: Option<roed::Gap>,
    /// Whether a proof found that rounding may have decided between designs.
    pub is_in_doubt: bool,
    /// At the worst case, once the design is final.
    pub forecasts: Vec<ForecastStd>,
}

impl Choice {
    pub fn given(job: Job<'_>, objective: &Objective<'_>, design: Vec<usize>) -> Result<Self> {
        let worst = roed::worst_case(objective, &design, &search_options(job.study).worst_case)?;
        Ok(Self::new(job.study, design, worst, None))
    }

    pub fn searched(job: Job<'_>, objective: &Objective<'_>, space: &DesignSpace) -> Result<Self> {
        let found = search(job, objective, space, &search_options(job.study))?;
        let round = |round: &roed::Round| Round { estimate: round.estimate, worst_case: round.worst_case };
        let history = Search {
            method: job.study.problem.keys.search.method,
            converged: found.converged,
            rounds: found.rounds.iter().map(round).collect(),
            policy_steps: found.policy_steps.iter().map(|step| step.mean).collect(),
        };
        Ok(Self { runners_up: found.runners_up, ..Self::new(job.study, found.design, found.worst_case, Some(history)) })
    }

    /// The design that is best for one scenario alone. It is sought by exchange, whatever the problem's method, since every
    /// relative value rests on it.
    pub fn best_for(job: Job<'_>, objective: &Objective<'_>, space: &DesignSpace) -> Result<Self> {
        let found = search(job, objective, space, &search_options(job.study).with_method(roed::Method::Exchange))?;
        Ok(Self::new(job.study, found.design, found.worst_case, None))
    }

    /// Whether the design's worst case and its forecasts have six digits.
    pub fn is_precise(&self) -> bool {
        self.worst.precise && self.forecasts.iter().all(|forecast| forecast.rounding_error <= 1e-6)
    }

    /// For the designs that it is compared with, which get less work on their bounds.
    pub fn brief_options(&self) -> SearchOptions {
        let mut options = self.options.clone();
        options.worst_case.boxes /= 50;
        options
    }

    fn new(study: &Study, design: Vec<usize>, worst: WorstCase, search: Option<Search>) -> Self {
        let mut options = search_options(study);
        options.worst_case.also_from.push(worst.theta.clone());
        Self {
            design,
            worst,
            options,
            search,
            runners_up: Vec::new(),
            optimality: None,
            gap: None,
            is_in_doubt: false,
            forecasts: Vec::new(),
        }
    }

    pub fn added(&self, space: &DesignSpace) -> Vec<usize> {
        self.design.iter().copied().filter(|sensor| !space.installed().contains(sensor)).collect()
    }
}

fn search_options(study: &Study) -> SearchOptions {
    let (keys, seed) = (&study.problem.keys.search, study.problem.seed());
    let mut options = SearchOptions::default().with_method(keys.method.into()).with_seed(seed);
    options.starts = keys.starts;
    options.polish = keys.polish.unwrap_or(options.polish);
    options.worst_case.boxes = keys.worst_case_boxes.unwrap_or(options.worst_case.boxes);
    options.worst_case.seed = seed;
    options.worst_case.starts = keys.worst_case_starts.unwrap_or(options.worst_case.starts);
    options
}

fn search(job: Job<'_>, objective: &Objective<'_>, space: &DesignSpace, options: &SearchOptions) -> Result<Solution> {
    job.begin(Stage::Searching);
    let mut number = 0;
    Ok(roed::search(objective, space, options, &mut |event| {
        if let roed::Event::Round(round) = event {
            number += 1;
            job.tell(Event::Round { number, worst_case: round.worst_case });
        }
        ControlFlow::Continue(())
    })?)
}
