//! The loop in which the set of conditions grows.

use super::{Round, SearchOptions, SearchStop, Solution};
use crate::conditions::{Conditions, ScoredDesign};
use crate::{Error, Event, Observer, WorstCase, WorstCaseOptions, worst_case};

/// A way to look for the best design on a finite set of conditions.
pub(crate) trait Proposer {
    /// The best design that this method finds on `conditions`.
    fn propose(&mut self, conditions: &Conditions<'_>) -> Result<ScoredDesign, Error>;

    /// Asks for more effort, when no condition is left to add. Returns true if the next proposal will try something new.
    fn try_harder(&mut self) -> bool {
        false
    }
}

/// What a round does once it has looked for the leading design's worst case.
enum Next {
    /// The design does worse at a condition that the set lacks, so that condition is added.
    AddCondition,
    /// No worse condition turned up, but the proposer has more to try.
    ProposeAgain,
    /// The full search found no worse condition, and the proposer has nothing more to try.
    Finish,
}

/// The worst case that a round found for the leading design, and what follows from it.
struct Verdict {
    worst: WorstCase,
    next: Next,
}

/// Takes a proposal, adds a condition at which the best design so far does worse, and repeats until there is none.
pub(crate) fn run_rounds(
    proposer: &mut dyn Proposer,
    mut conditions: Conditions<'_>,
    options: &SearchOptions,
    observer: Observer<'_>,
) -> Result<Solution, Error> {
    let objective = conditions.objective;
    let mut proposals: Vec<ScoredDesign> = Vec::new();
    let mut rounds = Vec::new();
    let stop = loop {
        let proposal = proposer.propose(&conditions)?;
        if !proposal.is_among(&proposals) {
            proposals.push(proposal);
        }
        let leader = ScoredDesign::best(&proposals).expect("one was proposed").clone();
        let Verdict { worst, next } = judge(&leader, &conditions, proposer, &options.worst_case)?;
        let round = Round { estimate: leader.score + objective.origin(), worst_case: worst.value };
        rounds.push(round.clone());
        let observer_stops = observer(Event::Round(round)).is_break();
        match next {
            Next::AddCondition => {
                conditions.list.push(worst.condition());
                proposals = proposals.into_iter().map(|known| conditions.update(known)).collect::<Result<_, _>>()?;
            }
            Next::ProposeAgain => {}
            Next::Finish => return Ok(solution(leader.design, worst, SearchStop::Converged, rounds)),
        }
        if observer_stops {
            break SearchStop::Observer;
        }
        if rounds.len() >= options.max_rounds {
            break SearchStop::RoundLimit;
        }
    };
    let best = ScoredDesign::best(&proposals).expect("one was proposed");
    let hint = &conditions.list[best.worst_condition];
    let worst = worst_case::thorough(objective, &best.design, &options.worst_case, Some(hint))?;
    Ok(solution(best.design.clone(), worst, stop, rounds))
}

/// Looks for a condition at which `leader` does clearly worse than on `conditions`. If a quick search finds none, the
/// proposer is asked to try harder.
fn judge(
    leader: &ScoredDesign,
    conditions: &Conditions<'_>,
    proposer: &mut dyn Proposer,
    options: &WorstCaseOptions,
) -> Result<Verdict, Error> {
    let objective = conditions.objective;
    let hint = &conditions.list[leader.worst_condition];
    let clearly_worse = leader.score - objective.tolerance(leader.score);
    let mut worst = worst_case::quick(objective, &leader.design, hint)?;
    // The costly search is kept for a design that would otherwise be returned.
    let would_be_returned = worst.score >= clearly_worse && !proposer.try_harder();
    if would_be_returned {
        worst = worst_case::thorough_unless_below(clearly_worse, objective, &leader.design, options, Some(hint))?;
    }
    let next = if worst.score < clearly_worse {
        Next::AddCondition
    } else if would_be_returned {
        Next::Finish
    } else {
        Next::ProposeAgain
    };
    Ok(Verdict { worst, next })
}

/// A solution with only the parts that every method has.
fn solution(design: Vec<usize>, worst_case: WorstCase, stop: SearchStop, rounds: Vec<Round>) -> Solution {
    let converged = stop == SearchStop::Converged;
    Solution {
        design,
        worst_case,
        converged,
        stop,
        runners_up: Vec::new(),
        rounds,
        policy: Vec::new(),
        policy_steps: Vec::new(),
    }
}
