//! The design for the samples at hand.

use roed::{DesignSpace, WorstCase};

use super::choice::Choice;
use super::proof::Prover;
use super::utilities::Utilities;
use crate::error::Result;
use crate::samples::Job;

/// What a search found, with nothing proven.
pub struct Draft {
    pub own_best: Option<Vec<WorstCase>>,
    pub choice: Choice,
}

/// Goes on from `draft`, if that was found on the same samples. It leaves the scenarios' own best in `utilities`.
pub fn decide(
    job: Job<'_>,
    utilities: &mut Utilities<'_>,
    space: &DesignSpace,
    given: Option<&[usize]>,
    draft: Option<Draft>,
    mut prover: Option<&mut Prover<'_>>,
) -> Result<Choice> {
    // A proof may find a better own best, and so change every relative value.
    let mut choice = match draft.filter(|draft| draft.own_best.is_none() || prover.is_none()) {
        Some(draft) => {
            utilities.own_best = draft.own_best;
            draft.choice
        }
        None => {
            utilities.own_best = own_best(job, utilities, space, prover.as_deref_mut())?;
            let objective = utilities.objective(job)?;
            match given {
                Some(design) => Choice::given(job, &objective, design.to_vec())?,
                None => Choice::searched(job, &objective, space)?,
            }
        }
    };
    if let Some(prover) = prover {
        prover.prove(&utilities.objective(job)?, &mut choice)?;
    }
    choice.design = job.team.follow_leader(&choice.design)?;
    choice.forecasts = utilities.at(&choice.worst).forecast_std(&choice.design, &choice.worst.theta)?;
    Ok(choice)
}

/// Where values are relative, the worst case of each scenario's own best design.
fn own_best(
    job: Job<'_>,
    utilities: &Utilities<'_>,
    space: &DesignSpace,
    mut prover: Option<&mut Prover<'_>>,
) -> Result<Option<Vec<WorstCase>>> {
    if !job.study.problem.keys.utility.relative {
        return Ok(None);
    }
    let mut best = Vec::new();
    for utility in &utilities.scenarios {
        let objective = utility.objective(job)?;
        let mut choice = Choice::best_for(job, &objective, space)?;
        if let Some(prover) = &mut prover {
            prover.prove_premise(&objective, &mut choice)?;
        }
        best.push(choice.worst);
    }
    Ok(Some(best))
}
