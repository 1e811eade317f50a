//! The loop in which the set of conditions grows.

use super::{Round, SearchOptions, SearchStop, Solution};
use crate::conditions::{Conditions, Scored};
use crate::{Error, Event, Observer, WorstCase, worst_case};

/// A way to look for the best design on a finite set of conditions.
pub(crate) trait Proposer {
    fn propose(&mut self, conditions: &Conditions<'_>) -> Result<Scored, Error>;

    /// Called when no condition is left to add. True if the next proposal will try something new.
    fn try_harder(&mut self) -> bool {
        false
    }
}

pub(crate) fn grow(
    proposer: &mut dyn Proposer,
    mut conditions: Conditions<'_>,
    options: &SearchOptions,
    observer: Observer<'_>,
) -> Result<Solution, Error> {
    let objective = conditions.objective;
    let mut seen: Vec<Scored> = Vec::new();
    let mut rounds = Vec::new();
    let stop = loop {
        let proposal = proposer.propose(&conditions)?;
        if seen.iter().all(|known| known.design != proposal.design) {
            seen.push(proposal);
        }
        let leader = Scored::best(&seen).expect("one was proposed").clone();
        let hint = &conditions.list[leader.binding];
        let bar = leader.score - objective.tolerance(leader.score);
        let mut worst = worst_case::quick(objective, &leader.design, hint)?;
        // The costly search is kept for a design that would otherwise be returned.
        let last_word = worst.score >= bar && !proposer.try_harder();
        if last_word {
            worst = worst_case::unless_below(bar, objective, &leader.design, &options.worst_case, Some(hint))?;
        }
        let round = Round { estimate: leader.score + objective.origin(), worst_case: worst.value };
        rounds.push(round.clone());
        let observer_stops = observer(Event::Round(round)).is_break();
        if worst.score < bar {
            conditions.list.push(worst.condition());
            seen = seen.into_iter().map(|known| conditions.update(known)).collect::<Result<_, _>>()?;
        } else if last_word {
            return Ok(solution(leader.design, worst, SearchStop::Converged, rounds));
        }
        if observer_stops {
            break SearchStop::Observer;
        }
        if rounds.len() >= options.max_rounds {
            break SearchStop::RoundLimit;
        }
    };
    let best = Scored::best(&seen).expect("one was proposed");
    let worst =
        worst_case::thorough(objective, &best.design, &options.worst_case, Some(&conditions.list[best.binding]))?;
    Ok(solution(best.design.clone(), worst, stop, rounds))
}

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
