//! The design in hand, and where it came from.

use std::ops::ControlFlow;

use eig::ForecastStd;
use roed::{Cheapest, Objective, SearchOptions, Solution, WorstCase};

use super::context::Run;
use super::reported::{self, Reported};
use super::targets::Demands;
use super::utilities::Utilities;
use crate::error::Result;
use crate::estimators::Setting;
use crate::observer::{Event, Stage};
use crate::results::{Optimality, Round, Search, TargetResult};

pub struct Choice {
    pub design: Vec<usize>,
    pub worst: WorstCase,
    /// The options of later searches. They also start from this design's worst case, so that none can miss it.
    pub options: SearchOptions,
    /// The history of the search, or `None` for a design that was given.
    pub search: Option<Search>,
    /// The other local optima that the search reached, the best first.
    pub runners_up: Vec<Vec<usize>>,
    pub proof: Option<ProofResult>,
    /// What the search for the cheapest design found, if the design comes from that.
    pub cheapest: Option<Cheapest>,
}

/// What the proofs of a run have shown.
pub struct ProofResult {
    pub optimality: Optimality,
    /// The bound that an unfinished proof has reached.
    pub gap: Option<roed::Gap>,
    /// Whether rounding may have decided between designs.
    pub is_in_doubt: bool,
}

/// A choice, with the utilities that it was made by.
pub struct Decision<'a> {
    pub utilities: Utilities<'a>,
    pub choice: Choice,
    /// The value that the result gives for the choice.
    pub reported: Reported,
    /// Each forecast's standard deviations at the choice's worst case.
    pub forecasts: Vec<ForecastStd>,
    /// How the choice meets each of the problem's targets.
    pub targets: Vec<TargetResult>,
}

impl Choice {
    pub fn given(run: Run<'_>, objective: &Objective<'_>, design: &[usize]) -> Result<Self> {
        let worst = roed::worst_case(objective, design, &run.study.spec.search.worst_case)?;
        Ok(Self::new(run, design.to_vec(), worst))
    }

    pub fn searched(run: Run<'_>, objective: &Objective<'_>) -> Result<Self> {
        let found = search(run, objective, &run.search_options())?;
        let rounds = found.rounds.iter().map(|round| Round { estimate: round.estimate, worst_case: round.worst_case });
        let history = Search {
            method: run.study.spec.method,
            converged: found.converged,
            rounds: rounds.collect(),
            policy_steps: found.policy_steps.iter().map(|step| step.mean).collect(),
        };
        Ok(Self {
            search: Some(history),
            runners_up: found.runners_up,
            ..Self::new(run, found.design, found.worst_case)
        })
    }

    /// The `cheapest` design that meets the targets, with its worst case by the criterion's `objective`.
    pub fn of_cheapest(run: Run<'_>, objective: &Objective<'_>, cheapest: Cheapest) -> Result<Self> {
        let method = run.study.spec.method;
        let history = Search { method, converged: true, rounds: Vec::new(), policy_steps: Vec::new() };
        let given = Self::given(run, objective, &cheapest.design)?;
        Ok(Self { search: Some(history), cheapest: Some(cheapest), ..given })
    }

    /// The design that is best for one scenario alone. It is sought by exchange, whatever the problem's method, since every
    /// relative value rests on it.
    pub fn best_for(run: Run<'_>, objective: &Objective<'_>) -> Result<Self> {
        let found = search(run, objective, &run.search_options().with_method(roed::Method::Exchange))?;
        Ok(Self::new(run, found.design, found.worst_case))
    }

    /// A first good design, found quickly, or the one that was given.
    pub fn trial(run: Run<'_>, objective: &Objective<'_>) -> Result<Self> {
        if let Some(design) = run.given {
            return Self::given(run, objective, design);
        }
        let mut options = run.search_options().with_method(roed::Method::Greedy);
        options.polish = false;
        let found = search(run, objective, &options)?;
        Ok(Self::new(run, found.design, found.worst_case))
    }

    fn new(run: Run<'_>, design: Vec<usize>, worst: WorstCase) -> Self {
        let mut options = run.search_options();
        options.worst_case.also_from.push(worst.theta.clone());
        Self { design, worst, options, search: None, runners_up: Vec::new(), proof: None, cheapest: None }
    }

    /// The options for the designs that this one is compared with, which get less work on their bounds.
    pub fn brief_options(&self) -> SearchOptions {
        let mut options = self.options.clone();
        options.worst_case.boxes /= 50;
        options
    }

    /// The sensors of the design that were not installed.
    pub fn added(&self, run: Run<'_>) -> Vec<usize> {
        self.design.iter().copied().filter(|&sensor| !run.study.layout.candidates.is_installed(sensor)).collect()
    }

    /// Whether a search chose the design for its value, so that a design with a higher one would be better.
    pub fn is_chosen_by_value(&self) -> bool {
        self.search.is_some() && self.cheapest.is_none()
    }

    pub fn is_in_doubt(&self) -> bool {
        self.proof.as_ref().is_some_and(|proof| proof.is_in_doubt)
    }
}

impl<'a> Decision<'a> {
    /// Every member of the team takes the leader's design.
    pub fn new(run: Run<'_>, utilities: Utilities<'a>, choice: Choice) -> Result<Self> {
        let choice = Choice { design: run.follow_leader(&choice.design)?, ..choice };
        let reported = reported::of_design(run, &utilities, &choice.design, &choice.worst)?;
        let forecasts = utilities.forecast_std(reported.scenario, &choice.design, &reported.theta)?;
        let demands = Demands::new(utilities.estimators, &Setting::of(run.study))?;
        let targets = demands.results(run, &choice.design, &choice.options.worst_case)?;
        Ok(Self { utilities, choice, reported, forecasts, targets })
    }

    /// The sensors of the design that are left after its worst failure.
    pub fn working(&self) -> Result<Vec<usize>> {
        self.utilities.scenarios[self.reported.scenario].working(&self.choice.design, &self.reported.theta)
    }

    /// Whether the design's worst case and its forecasts have six digits.
    pub fn is_precise(&self) -> bool {
        self.choice.worst.precise && self.forecasts.iter().all(|forecast| forecast.rounding_error <= 1e-6)
    }

    /// How many samples the design's value is a mean over.
    pub fn samples(&self) -> usize {
        self.utilities.count(&self.choice.worst)
    }

    /// The standard error of the design's value, or `None` with one sample.
    pub fn standard_error(&self) -> Result<Option<f64>> {
        match &self.reported.by_runs {
            Some(estimate) => Ok(Some(estimate.gain.standard_error / self.utilities.unit(self.reported.scenario))),
            None => self.utilities.standard_error(&self.choice.design, &self.choice.worst),
        }
    }
}

fn search(run: Run<'_>, objective: &Objective<'_>, options: &SearchOptions) -> Result<Solution> {
    run.begin(Stage::Searching);
    let mut number = 0;
    Ok(roed::search(objective, run.space, options, &mut |event| {
        if let roed::Event::Round(round) = event {
            number += 1;
            run.tell(Event::Round { number, worst_case: round.worst_case });
        }
        ControlFlow::Continue(())
    })?)
}
