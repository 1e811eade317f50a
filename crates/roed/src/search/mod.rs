//! The outer problem. Every method runs in the paper's loop: propose the best design on a finite set of conditions,
//! find where that design does worse, add that condition, and repeat.

mod exchange;
mod greedy;
mod options;
mod policy;
mod rounds;
mod solution;

use exchange::Exchange;
use greedy::Greedy;
pub use options::{Method, PolicyOptions, SearchOptions};
use policy::Policy;
pub(crate) use rounds::{Proposer, grow};
pub use solution::{PolicyStep, Round, SearchStop, Solution};

use crate::conditions::Conditions;
use crate::error::check_length;
use crate::{DesignSpace, Error, Objective, Observer};

/// Looks for the feasible design with the best worst case.
pub fn search(
    objective: &Objective<'_>,
    space: &DesignSpace,
    options: &SearchOptions,
    observer: Observer<'_>,
) -> Result<Solution, Error> {
    check_length("the design space's list of candidates", objective.candidate_count(), space.candidate_count())?;
    let mut conditions = Conditions::new(objective);
    let exchange = |from, observer: Observer<'_>| {
        let mut exchange = Exchange::new(objective, space, options, from)?;
        let solution = grow(&mut exchange, Conditions::new(objective), options, observer)?;
        Ok(Solution { runners_up: exchange.optima_but(&solution.design), ..solution })
    };
    let found = match options.method {
        Method::Exchange => return exchange(None, observer),
        Method::Greedy => grow(&mut Greedy(space), conditions, options, observer)?,
        Method::PolicyGradient => {
            let mut policy = Policy::new(space, options, &mut conditions)?;
            let solution = grow(&mut policy, conditions, options, observer)?;
            Solution { policy: policy.probabilities(), policy_steps: policy.steps, ..solution }
        }
    };
    if !options.polish || found.stop == SearchStop::Observer {
        return Ok(found);
    }
    let polished = exchange(Some(found.design), observer)?;
    let rounds = [found.rounds, polished.rounds].concat();
    Ok(Solution { rounds, policy: found.policy, policy_steps: found.policy_steps, ..polished })
}
