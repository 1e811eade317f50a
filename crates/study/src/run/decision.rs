//! The search for a design on the samples at hand.

use super::choice::{Choice, Decision};
use super::context::Run;
use super::proof::Prover;
use super::reported;
use super::targets::{self, Demands};
use super::utilities::{OwnBest, Utilities};
use crate::error::Result;
use crate::estimators::Setting;
use crate::observer::Stage;

/// What an earlier search found on the same samples, with nothing proven.
pub struct Draft {
    own_best: Option<OwnBest>,
    pub choice: Choice,
}

impl From<Decision<'_>> for Draft {
    fn from(decision: Decision<'_>) -> Self {
        Self { own_best: decision.utilities.own_best, choice: decision.choice }
    }
}

/// Finds the design with the best worst case, or the worst case of a design that was given.
pub fn search<'a>(
    run: Run<'_>,
    utilities: Utilities<'a>,
    draft: Option<Draft>,
    prover: &mut Prover<'_>,
) -> Result<Decision<'a>> {
    // A proof may find a better own best for a scenario, and so change every relative value.
    let keeps_scale = !(run.study.spec.is_relative && prover.is_wanted());
    if keeps_scale && let Some(draft) = draft {
        return Decision::new(run, utilities.relative_to(draft.own_best), draft.choice);
    }
    let own_best = own_best(run, &utilities, prover)?;
    let utilities = utilities.relative_to(own_best);
    let choice = match run.given {
        Some(design) => Choice::given(run, &utilities.objective(run)?, design)?,
        None if run.seeks_cheapest() => {
            run.begin(Stage::Searching);
            let demands = Demands::new(utilities.estimators, &Setting::of(run.study))?;
            Choice::of_cheapest(run, &utilities.objective(run)?, demands.cheapest(run, &run.search_options())?)?
        }
        None => Choice::searched(run, &utilities.objective(run)?)?,
    };
    Decision::new(run, utilities, choice)
}

/// Refuses targets that no design was found to meet.
pub fn check_reach(run: Run<'_>, decision: &Decision<'_>) -> Result<()> {
    match &decision.choice.cheapest {
        Some(closest) if !closest.is_met => Err(targets::out_of_reach(run, &closest.design, &decision.targets)),
        Some(_) | None => Ok(()),
    }
}

/// What each scenario's own best design achieves, or `None` unless values are relative to those.
pub fn own_best(run: Run<'_>, utilities: &Utilities<'_>, prover: &mut Prover<'_>) -> Result<Option<OwnBest>> {
    if !run.study.spec.is_relative {
        return Ok(None);
    }
    let mut best = OwnBest { worst: Vec::new(), reported: Vec::new() };
    for scenario in 0..utilities.scenarios.len() {
        let objective = utilities.objective_of(scenario, run)?;
        let choice = Choice::best_for(run, &objective)?;
        let choice = prover.prove_premise(&objective, choice)?;
        best.reported.push(reported::in_scenario(run, utilities, scenario, &choice.design, &choice.worst)?.value);
        best.worst.push(choice.worst);
    }
    Ok(Some(best))
}
