//! The outer problem. Every method runs in the paper's loop: propose the best design on a finite set of conditions,
//! find where that design does worse, add that condition, and repeat.

mod climb;
mod dropping;
mod exchange;
mod greedy;
mod options;
mod policy;
mod rounds;
mod solution;

use exchange::Exchange;
use greedy::Greedy;
pub use options::{Method, PolicyOptions, SearchOptions};
use policy::PolicyGradient;
pub(crate) use rounds::{Proposer, run_rounds};
pub use solution::{PolicyStep, Round, SearchStop, Solution};

use crate::conditions::Conditions;
use crate::{DesignSpace, Error, Objective, Observer};

/// Looks for the feasible design with the best worst case.
pub fn search(
    objective: &Objective<'_>,
    space: &DesignSpace,
    options: &SearchOptions,
    observer: Observer<'_>,
) -> Result<Solution, Error> {
    objective.check_same_candidates(space)?;
    if options.drops && space.coupling().is_none() {
        return dropping::by_dropping(objective, space, options, observer, search);
    }
    let found = match options.method {
        // The exchange search is the polish, so it needs none.
        Method::Exchange => return by_exchange(objective, space, options, None, observer),
        Method::Greedy => run_rounds(&mut Greedy { space }, Conditions::new(objective), options, observer)?,
        Method::PolicyGradient => by_policy_gradient(objective, space, options, observer)?,
    };
    if !options.polish || found.stop == SearchStop::Observer {
        return Ok(found);
    }
    let polished = by_exchange(objective, space, options, Some(found.design), observer)?;
    let rounds = [found.rounds, polished.rounds].concat();
    Ok(Solution { rounds, policy: found.policy, policy_steps: found.policy_steps, ..polished })
}

/// Runs the exchange search, with `extra_start` as one more design to climb from.
fn by_exchange(
    objective: &Objective<'_>,
    space: &DesignSpace,
    options: &SearchOptions,
    extra_start: Option<Vec<usize>>,
    observer: Observer<'_>,
) -> Result<Solution, Error> {
    let mut exchange = Exchange::new(objective, space, options, extra_start)?;
    let solution = run_rounds(&mut exchange, Conditions::new(objective), options, observer)?;
    Ok(Solution { runners_up: exchange.runners_up(&solution.design), ..solution })
}

/// Runs the policy-gradient search, from the adverse guesses and some random conditions.
fn by_policy_gradient(
    objective: &Objective<'_>,
    space: &DesignSpace,
    options: &SearchOptions,
    observer: Observer<'_>,
) -> Result<Solution, Error> {
    let mut ascent = PolicyGradient::new(space, options)?;
    let mut conditions = Conditions::new(objective);
    conditions.list.extend(ascent.draw_conditions(objective));
    let solution = run_rounds(&mut ascent, conditions, options, observer)?;
    Ok(Solution { policy: ascent.probabilities(), policy_steps: ascent.steps, ..solution })
}
