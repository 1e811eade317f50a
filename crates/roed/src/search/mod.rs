//! The outer problem. Every method runs in the paper's loop of growing scenarios: propose the best design on a finite
//! set of scenarios, find where that design does worse, add that scenario, and repeat.

mod exchange;
mod greedy;
mod policy;

use exchange::Exchange;
use greedy::Greedy;
use policy::Policy;
pub use policy::{PolicyOptions, PolicyStep};

use crate::error::check_length;
use crate::scenarios::{Scenarios, Scored};
use crate::{DesignSpace, Error, Event, Objective, Observer, WorstCase, WorstCaseOptions, worst_case};

/// How designs are proposed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Swaps one sensor at a time, from the greedy design and from random ones, until no swap helps.
    #[default]
    Exchange,
    /// Adds the best sensor, one at a time.
    Greedy,
    /// The paper's Algorithm 1: stochastic gradient ascent on a conditional Bernoulli law over designs. It takes
    /// neither costs nor a least distance.
    PolicyGradient,
}

/// Settings of [`search`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct SearchOptions {
    /// Default [`Method::Exchange`].
    pub method: Method,
    /// Default 0.
    pub seed: u64,
    /// Random starts of the exchange search. By default 32, and fewer, down to none, once candidates × sensors³ passes 10⁷.
    pub starts: Option<usize>,
    /// The most rounds, each of which adds at most one scenario. Default 200.
    pub max_rounds: usize,
    /// For the returned design's worst case.
    pub worst_case: WorstCaseOptions,
    /// For [`Method::PolicyGradient`].
    pub policy: PolicyOptions,
}

impl Default for SearchOptions {
    fn default() -> Self {
        Self {
            method: Method::default(),
            seed: 0,
            starts: None,
            max_rounds: 200,
            worst_case: WorstCaseOptions::default(),
            policy: PolicyOptions::default(),
        }
    }
}

/// One turn of the loop of growing scenarios.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Round {
    /// The least value of the round's design on the scenarios known before it.
    pub estimate: f64,
    /// The least value that the round then found for it in `Θ`.
    pub worst_case: f64,
}

/// What a search found.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// The sensors that are on, rising.
    pub design: Vec<usize>,
    /// Its minimum over all of `Θ`, however the search ended.
    pub worst_case: WorstCase,
    /// False if the rounds ran out or the observer stopped them.
    pub converged: bool,
    /// Each round in turn.
    pub rounds: Vec<Round>,
    /// For the policy gradient, each candidate's final probability; else empty.
    pub policy: Vec<f64>,
    /// For the policy gradient, each step in turn; else empty.
    pub policy_steps: Vec<PolicyStep>,
}

/// A way to look for the best design on a finite set of scenarios.
pub(crate) trait Proposer {
    fn propose(&mut self, scenarios: &Scenarios<'_>) -> Result<Scored, Error>;

    /// Called when no scenario is left to add. True if the next proposal will try something new.
    fn try_harder(&mut self) -> bool {
        false
    }
}

/// Looks for the feasible design with the best worst case.
pub fn search(
    objective: &Objective<'_>,
    space: &DesignSpace,
    options: &SearchOptions,
    observer: Observer<'_>,
) -> Result<Solution, Error> {
    check_length("the design space's list of candidates", objective.candidate_count(), space.candidate_count())?;
    let mut scenarios = Scenarios::new(objective);
    match options.method {
        Method::Exchange => grow(&mut Exchange::new(space, options), scenarios, options, observer),
        Method::Greedy => grow(&mut Greedy(space), scenarios, options, observer),
        Method::PolicyGradient => {
            let mut policy = Policy::new(space, options, &mut scenarios)?;
            let solution = grow(&mut policy, scenarios, options, observer)?;
            Ok(Solution { policy: policy.probabilities(), policy_steps: policy.steps, ..solution })
        }
    }
}

pub(crate) fn grow(
    proposer: &mut dyn Proposer,
    mut scenarios: Scenarios<'_>,
    options: &SearchOptions,
    observer: Observer<'_>,
) -> Result<Solution, Error> {
    let objective = scenarios.objective;
    let (mut seen, mut rounds): (Vec<Scored>, _) = (Vec::new(), Vec::new());
    let solution = |design, worst_case, converged, rounds| Solution {
        design,
        worst_case,
        converged,
        rounds,
        policy: Vec::new(),
        policy_steps: Vec::new(),
    };
    loop {
        let proposal = proposer.propose(&scenarios)?;
        if seen.iter().all(|known| known.design != proposal.design) {
            seen.push(proposal);
        }
        let leader = Scored::best(&seen).expect("one was proposed").clone();
        let (hint, bar) = (&scenarios.list[leader.binding], leader.score - objective.tolerance(leader.score));
        let mut worst = worst_case::quick(objective, &leader.design, hint)?;
        // The costly multi-start search is kept for a design that would otherwise be returned.
        let last_word = worst.value >= bar && !proposer.try_harder();
        if last_word {
            worst = worst_case::thorough(objective, &leader.design, &options.worst_case, Some(hint))?;
        }
        let round = Round { estimate: leader.score, worst_case: worst.value };
        rounds.push(round.clone());
        let stop = observer(Event::Round(round)).is_break() || rounds.len() >= options.max_rounds;
        if worst.value < bar {
            scenarios.list.push(worst.scenario());
            seen = seen.into_iter().map(|known| scenarios.update(known)).collect::<Result<_, _>>()?;
        } else if last_word {
            return Ok(solution(leader.design, worst, true, rounds));
        }
        if stop {
            let best = Scored::best(&seen).expect("one was proposed");
            let worst = worst_case::thorough(
                objective,
                &best.design,
                &options.worst_case,
                Some(&scenarios.list[best.binding]),
            )?;
            return Ok(solution(best.design.clone(), worst, false, rounds));
        }
    }
}
